"""The target tim-vs-prepare."""

import os
import subprocess
import sys

import pytest

from prepare.networks import STOPS, TRIPS, WITH_HEADWAYS, write_fork
from support.running import rows, snapshot, statistics, succeed, timvs
from support.shared import CHECKOUT, check_plan, needs_shared


def test_four_files_are_enough_for_a_plan(tmp_path):
    dataset, output = write_fork(tmp_path / "fork"), tmp_path / "out"
    before = snapshot(dataset)
    succeed("tim-vs-prepare", dataset, tim_vs_output_dir=output, **WITH_HEADWAYS)
    succeed("tim-vs", dataset, tim_vs_output_dir=output, tim_vs_algorithm="alternate")
    ways = {(trip[8], trip[2], trip[6]) for trip in rows(output / "Trips.giv")}
    assert ways == {("1", "1", "3"), ("1", "3", "1"), ("2", "1", "4"), ("2", "4", "1")}
    assert statistics(output)["tim_vs_feasible"] == "true"
    assert snapshot(dataset) == before


@needs_shared
def test_the_checker_accepts_a_plan_on_prepared_files(tmp_path):
    succeed("tim-vs-prepare", write_fork(tmp_path), **WITH_HEADWAYS)
    succeed("tim-vs", tmp_path, tim_vs_algorithm="alternate")
    assert check_plan(tmp_path)["feasible"]


@pytest.mark.parametrize(
    "settings",
    [
        {"DM_latest_time": 0},
        {"rollout_whole_trips": "maybe"},
        {"default_trips_file": f"{STOPS}/x"},
        {"rollout_passenger_paths": True},
        {"rollout_for_nonperiodic_timetabling": True},
        {"tim_concept": "aperiodic"},
    ],
)
def test_what_a_later_step_would_refuse_stops_the_first(tmp_path, settings):
    run = timvs("tim-vs-prepare", write_fork(tmp_path), **settings)
    assert (run.status, run.out) == (2, "")
    assert not (tmp_path / TRIPS).exists()


def test_the_steps_without_a_solver_import_none(tmp_path):
    code = (
        "import sys; from timvs.commands.cli import main\n"
        "for target in 'tim-vs-rollout', 'tim-vs-ean': assert main([target, *sys.argv[1:]]) == 0\n"
        "print(sorted({'pyomo', 'highspy'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", code, "-C", CHECKOUT, f"tim_vs_output_dir={tmp_path}"]
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT / "src")}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.endswith("[]\n")
