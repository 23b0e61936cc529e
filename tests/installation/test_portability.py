"""The command and the API without the names that Python lacks on Windows."""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil

from support.programs import start_a_program
from support.running import statistics
from support.shared import CHECKOUT
from timvs.support.locks import locked
from timvs.support.worker import Worker

WITHOUT_POSIX = """
import os, signal, sys
import psutil  # on Windows it has other means
sys.modules.update(fcntl=None, resource=None, termios=None)
for name in ("killpg", "getpgid", "setsid", "fork", "sched_getaffinity"):
    vars(os).pop(name, None)
"""
SCRIPT = """
import timvs
from timvs.commands.cli import main

assert main(["gtfs", "feed", "-C", "plan", "tim_vs_results_file=results.csv"]) == 0
assert main(["tim-vs-apply", "-C", "shuttle"]) == 2, "there is no plan yet"
timvs.write_result(timvs.solve(timvs.read_dataset("shuttle")))
assert main(["tim-vs-apply", "-C", "shuttle"]) == main(["tim-vs-restore", "-C", "shuttle"]) == 0
"""


def test_a_feed_and_a_dataset_are_planned_without_posix(shuttle, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(WITHOUT_POSIX)
    shutil.copytree(CHECKOUT / "datasets/feed", tmp_path / "feed")
    path = os.pathsep.join([str(tmp_path), str(CHECKOUT / "src")])
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    assert statistics(tmp_path / "plan")["tim_vs_vehicles"] == "6"
    assert len((tmp_path / "plan/results.csv").read_text().splitlines()) == 2
    assert not list(tmp_path.rglob("*.lock"))


def test_holders_of_a_lock_take_turns_and_leave_no_file(tmp_path):
    counter = tmp_path / "counter"
    counter.write_text("0")

    def count(_):
        with locked(counter):
            seen = int(counter.read_text())
            time.sleep(0.001)
            counter.write_text(str(seen + 1))

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(count, range(40)))
    assert counter.read_text() == "40"
    assert list(tmp_path.iterdir()) == [counter]


def test_a_worker_takes_the_programs_that_it_started_with_it():
    with Worker(start_a_program) as worker:
        solver = psutil.Process(worker.receive())
        assert solver.is_running()
    for _ in range(600):
        if has_ended(solver):
            break
        time.sleep(0.05)
    assert has_ended(solver)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
