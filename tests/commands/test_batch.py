import shutil
import signal
import subprocess

import pytest

from support.results import QUICK, results
from support.running import script, snapshot, statistics, succeed, timvs
from support.shared import LINTIM, check_plan, needs_shared
from support.shuttle import FILES, change_cell, write_shuttle
from timvs.batch import runs
from timvs.commands.cli import main


def batch(dataset, sweep, **settings):
    return succeed("tim-vs-batch", dataset, **QUICK | settings, tim_vs_sweep=sweep)


def test_every_combination_once_and_then_only_what_is_missing(shuttle):
    file, sweep = shuttle / "batch" / "results.csv", "tim_vs_max_shift=0 vs_number_vehicles=3..5"
    run = batch(shuttle, sweep)
    assert "3/3" in run.err
    none, four, five = results(file)
    assert [row["vs_number_vehicles"] for row in (none, four, five)] == ["3", "4", "5"]
    assert (none["tim_vs_status"], four["tim_vs_vehicles"]) == ("no-plan", "4")
    assert "needs 4 vehicles" in none["reason"]
    assert statistics(shuttle / four["tim_vs_output_dir"]).items() <= four.items()

    before = snapshot(shuttle)
    assert "0 are to do" in batch(shuttle, "vs_number_vehicles=5,4,3", tim_vs_max_shift=0).out
    assert snapshot(shuttle) == before

    shutil.rmtree(shuttle / four["tim_vs_output_dir"])
    file.write_text("".join(file.read_text().splitlines(keepends=True)[:-1]))
    assert "1 are to do" in batch(shuttle, sweep).out
    assert [row["vs_number_vehicles"] for row in results(file)] == ["3", "4", "5"]
    assert results(file)[2] == five

    change_cell(shuttle / FILES["activities"], 2, 7, 99)
    assert "1 are to do" in batch(shuttle, "tim_vs_max_shift=0 vs_number_vehicles=4").out
    assert results(file)[3]["tim_vs_travel_time"] != four["tim_vs_travel_time"]


def test_saved_settings_repeat_a_run(shuttle):
    batch(shuttle, "tim_vs_start=IS2 tim_vs_seed=7", tim_vs_algorithm="alternate")
    [folder] = (shuttle / "batch").glob("shuttle-IS2-7-*")
    config = str(folder / "tim-vs-settings.cnf")
    assert main(["tim-vs", "-C", str(shuttle), config, "tim_vs_output_dir=again"]) == 0
    for name in ("Timetable.tim", "Vehicle_Schedules.vs"):
        assert (shuttle / "again" / name).read_bytes() == (folder / name).read_bytes()


def test_several_datasets_of_which_one_is_broken_and_then_mended(shuttle, tmp_path):
    other = write_shuttle(tmp_path / "Süd, 2")
    (other / FILES["config"]).write_text("vs_vehicle_costs; 7\n")
    change_cell(other / FILES["events"], 3, 3, "soon")
    before, sweep = snapshot(shuttle), "dataset=shuttle,'Süd, 2'"
    batch(tmp_path, sweep, tim_vs_results_file="r.csv", tim_vs_max_shift=0)
    good, bad = results(tmp_path / "r.csv")
    assert (good["tim_vs_cost"], bad["dataset"]) == ("400000", "Süd, 2")
    assert bad["reason"].startswith(f"{other / FILES['events']}, line 3")

    change_cell(other / FILES["events"], 3, 3, 30000)
    assert "1 are" in batch(tmp_path, sweep, tim_vs_results_file="r.csv", tim_vs_max_shift=0).out
    assert results(tmp_path / "r.csv")[-1]["tim_vs_cost"] == "28"
    assert snapshot(shuttle) == before


def test_a_failure_is_tried_again_and_stays_one_row(shuttle):
    for _ in range(2):
        run = timvs("tim-vs-batch", shuttle, tim_vs_budget=1, tim_vs_sweep="tim_vs_weight=1")
        assert (run.status, "1 are to do" in run.out) == (1, True)
    [row] = results(shuttle / "batch" / "results.csv")
    assert "exclude each other" in row["reason"]


@pytest.mark.parametrize(
    ("sweep", "processes", "threads"),
    [("tim_vs_seed=1..9", 6, {"1"}), ("tim_vs_threads=2,3", 2, {"2", "3"})],
)
def test_the_cores_are_shared_out(shuttle, monkeypatch, sweep, processes, threads):
    seen = []

    def note(function, tasks, processes):
        seen.append((processes, {request.config["tim_vs_threads"].text for request, _ in tasks}))
        return ((position, RuntimeError("lost")) for position in range(len(tasks)))

    monkeypatch.setattr(runs, "run_locally", note)
    timvs("tim-vs-batch", shuttle, tim_vs_sweep=sweep, tim_vs_threads=6)
    assert seen == [(processes, threads)]
    assert results(shuttle / "batch" / "results.csv")[0]["reason"] == "RuntimeError: lost"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_batch_that_is_stopped_goes_on_where_it_was(shuttle, tmp_path, monkeypatch, number):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    words = [f"{key}={value}" for key, value in QUICK.items()]
    command = [*script("tim-vs-batch"), *words, "tim_vs_sweep=tim_vs_seed=1..3"]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=shuttle, text=True, **pipes) as process:
        assert any("1/3" in line for line in process.stderr)
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()
    kept = results(shuttle / "batch" / "results.csv")
    batch(shuttle, "tim_vs_seed=1..3")
    rows = results(shuttle / "batch" / "results.csv")
    assert [row["tim_vs_seed"] for row in rows] == ["1", "2", "3"]
    assert kept
    assert rows[: len(kept)] == kept


@pytest.mark.parametrize(
    ("sweep", "cause"),
    [
        ("", "is not set"),
        ("tim_vs_seed", "name=value"),
        ("tim_vs_sed=1", "Did you mean tim_vs_seed"),
        ("vs_modl=TTVS1", "Did you mean vs_model"),
        ("tim_vs_start=IS1,IS9", "cannot be 'IS9'"),
        ("tim_vs_output_dir=a,b", "whole batch"),
        ("tim_vs_preset=none,nothing", "cannot be 'nothing'"),
        ("dataset=.,nowhere", "nowhere is no dataset"),
    ],
)
def test_a_slip_is_found_before_any_run(shuttle, sweep, cause):
    run = timvs("tim-vs-batch", shuttle, tim_vs_sweep=sweep)
    assert run.status == 2
    assert cause in run.err
    assert not (shuttle / "batch").exists()


@needs_shared
def test_the_checker_accepts_each_runs_plan(tmp_path):
    toy = LINTIM / "toy"
    batch(toy, "vs_model=TTVS1,TTVS2", tim_vs_algorithm="alternate", tim_vs_output_dir=tmp_path)
    rows = results(tmp_path / "batch" / "results.csv")
    assert len(rows) == 2
    for row in rows:
        report = check_plan(toy, tim_vs_output_dir=row["tim_vs_output_dir"])
        assert report["feasible"]
        assert report["vehicles"] == int(row["tim_vs_vehicles"])
