"""Signals, kills and disks."""

import os
import resource
import signal
import subprocess
import sys
import time

import pytest

from support.running import script, snapshot, succeed, timvs
from support.shared import CHECKOUT
from timvs.support.errors import InputError
from timvs.support.files import write_files

# Python loads this at its start, so the solving process finds its first plan and then hangs.
HANG = """
import os, time
if "TIMVS_WORKER" in os.environ:
    from timvs.algorithms import alternate
    alternate.better_timetable = lambda *_: time.sleep(600)
"""
MAKE = ["make", "-f", str(CHECKOUT / "config/tim-vs.mk"), "tim-vs"]


@pytest.mark.parametrize(
    ("command", "send", "number"),
    [
        (script("tim-vs"), os.kill, signal.SIGTERM),
        (MAKE, os.killpg, signal.SIGINT),  # as a terminal does
        (MAKE, os.kill, signal.SIGTERM),
    ],
)
def test_a_signal_writes_the_best_plan_so_far(shuttle, tmp_path, command, send, number):
    (tmp_path / "sitecustomize.py").write_text(HANG)
    paths = os.pathsep.join([str(tmp_path), str(CHECKOUT / "src")])
    with subprocess.Popen(
        [*command, "tim_vs_algorithm=alternate"],
        cwd=shuttle,
        env={"PATH": os.environ["PATH"], "PYTHONPATH": paths, "TIMVS_PYTHON": sys.executable},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        next(line for line in process.stdout if "4 vehicles" in line)
        send(process.pid, number)
        assert "Interrupted" in process.stdout.read()
    assert "The plan is feasible" in succeed("tim-vs-evaluate", shuttle).out


def test_a_closed_pipe_does_not_cost_the_result(shuttle):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*script("tim-vs"), "tim_vs_algorithm=sequential"]
    subprocess.run(command, cwd=shuttle, stdout=writer, check=True)
    os.close(writer)
    assert "The plan is feasible" in succeed("tim-vs-evaluate", shuttle).out


def test_a_disk_that_fills_up_leaves_the_last_plan(shuttle):
    succeed("tim-vs", shuttle, tim_vs_algorithm="sequential", tim_vs_max_shift=0)
    before = snapshot(shuttle)
    done = subprocess.run(
        [*script("tim-vs"), "tim_vs_algorithm=sequential"],
        cwd=shuttle,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        # The timetable fits, but not all of the files after it.
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, "cannot be written" in done.stderr) == (2, True)
    assert snapshot(shuttle) == before


def test_an_unwritable_folder_is_found_before_solving(shuttle):
    (shuttle / "statistic").write_text("a file in the folder's place, which stops even root")
    run = timvs("tim-vs", shuttle)
    assert (run.status, run.out) == (2, "")
    assert "cannot be written" in run.err


def test_a_kill_leaves_the_old_file_and_a_draft_that_is_cleared_later(tmp_path):
    path = tmp_path / "Plan [1].tim"
    path.write_text("old")
    program = (
        "import os, sys, pathlib; from timvs.support.files import write_files\n"
        "def text(): yield 'new' * 9999; os.kill(os.getpid(), 9)\n"
        "write_files({pathlib.Path(sys.argv[1]): text()})"
    )
    subprocess.run([sys.executable, "-c", program, path], cwd=CHECKOUT / "src", check=False)
    assert path.read_text() == "old"
    (draft,) = tmp_path.glob(".*")
    write_files({path: "new"})
    assert draft.exists()
    os.utime(draft, (0, time.time() - 7200))
    write_files({path: "newer"})
    assert snapshot(tmp_path) == {path: b"newer"}


def test_a_folder_in_a_files_place_changes_nothing(tmp_path):
    (tmp_path / "b").mkdir()
    with pytest.raises(InputError, match="b: cannot be written"):
        write_files({tmp_path / "a": "new", tmp_path / "b": "new"})
    assert not snapshot(tmp_path)
