"""Several fleets, from the files through an algorithm to the files."""

import subprocess
import sys

import pytest

import timvs
from support.fleets import FLEETS, VEHICLE_FLEETS
from support.results import QUICK, results
from support.running import rows, snapshot, statistics, succeed
from support.running import timvs as command
from support.shared import check_plan, copy_shared, needs_shared

# Each fleet can run one of the two vehicles that quicker trips need, from its own end of the line.
# Any further vehicle is of fleet 9, which is dearer.
THREE_FLEETS = "4; 1; 1; 5000\n6; 3; 1; 6000\n9; 2; 9; 9000\n"


@pytest.fixture
def depots(shuttle):
    (shuttle / FLEETS).write_text(THREE_FLEETS)
    return shuttle


def test_the_api_gives_each_trips_fleet(depots):
    result = timvs.solve(timvs.read_dataset(depots, **QUICK))
    assert result.cost == 11000
    assert depots / VEHICLE_FLEETS in timvs.write_result(result)
    fleets = result.schedule[["vehicle", "fleet"]].drop_duplicates().astype(str)
    assert fleets.to_numpy().tolist() == rows(depots / VEHICLE_FLEETS)
    assert result.schedule.groupby("fleet").from_stop.first().to_dict() == {4: 1, 6: 3}


def test_a_small_run_loads_no_slow_library_for_its_baseline(depots):
    program = (
        "import sys, timvs; from timvs.algorithms.baseline import input_plan;"
        "input_plan(timvs.read_dataset(sys.argv[1])._instance);"
        "print({'numba', 'scipy.optimize', 'pyomo'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", program, depots], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("set()\n", "")


def test_a_point_of_a_front_is_a_whole_plan_with_its_settings(depots):
    (depots / "out").mkdir()
    (depots / FLEETS).rename(depots / "out/Fleets.giv")
    succeed("tim-vs-pareto", depots, tim_vs_output_dir="out", tim_vs_threads=1)
    point = depots / "out/pareto/point-01"
    succeed("tim-vs-evaluate", depots, tim_vs_preset=point / "tim-vs-settings.cnf")
    assert statistics(point)["tim_vs_cost"] == "11000"


def test_a_batch_brings_the_vehicles_fleets_back(depots):
    succeed("tim-vs-batch", depots, **QUICK, tim_vs_sweep="tim_vs_seed=1")
    [row] = results(depots / "batch/results.csv")
    fleets = rows(depots / row["tim_vs_output_dir"] / "Vehicle_Fleets.vs")
    assert (row["tim_vs_cost"], sorted(fleet for _, fleet in fleets)) == ("11000", ["4", "6"])


@needs_shared
@pytest.mark.parametrize(
    "settings",
    [
        {"tim_vs_algorithm": "alternate", "tim_vs_cost_model": "lintim"},
        {"tim_vs_algorithm": "exact", "vs_model": "TTVS1", "tim_vs_fixed_lines": 1},
        {"tim_vs_weight": 10, "tim_vs_shift_step": 60, "tim_vs_line_change_cost": 50},
    ],
)
def test_the_checker_and_evaluate_agree_with_the_run(depots, settings):
    succeed("tim-vs", depots, tim_vs_threads=1, **settings)
    stated, verdict = statistics(depots), check_plan(depots, **settings)
    assert (verdict["feasible"], verdict["vehicles"]) == (True, 2)
    assert float(stated["tim_vs_cost"]) == pytest.approx(verdict["cost"], abs=1e-3)
    succeed("tim-vs-evaluate", depots, **settings)
    assert statistics(depots)["tim_vs_cost"] == stated["tim_vs_cost"]


@pytest.mark.parametrize(
    ("algorithm", "cause"),
    [
        ("search", "fleet 1 falls short by at least 1 vehicle, since the trips of line 1 need 2"),
        ("sequential", "fleet 1 falls short by 1 vehicle"),
    ],
)
def test_a_fleet_that_is_too_small_is_named(shuttle, algorithm, cause):
    (shuttle / FLEETS).write_text("1; 1; 1; 100; 1\n2; 3; 4; 200; 2\n")
    before, run = snapshot(shuttle), command("tim-vs", shuttle, tim_vs_algorithm=algorithm)
    assert (run.status, snapshot(shuttle)) == (1, before)
    assert cause in run.err


@needs_shared
def test_lintims_own_schedule_costs_what_lintim_says(tmp_path):
    dataset = copy_shared("grid-detailed", tmp_path)
    succeed("tim-vs-evaluate", dataset, tim_vs_cost_model="lintim")
    assert float(statistics(dataset)["tim_vs_cost"]) == pytest.approx(25_552.243, abs=5e-4)


@needs_shared
@pytest.mark.parametrize(
    ("name", "settings", "cost"),
    [
        ("example", {"tim_vs_cost_model": "lintim"}, 11_542.135),
        ("grid", {"vs_cost_factor": 1, "tim_vs_line_change_cost": 300}, 3_615_900),
        ("toy", {"vs_cost_factor": 1, "vs_depot_index": "[2,4]"}, 1_205_700),
    ],
)
def test_known_least_costs_are_proven(tmp_path, name, settings, cost):
    dataset = copy_shared(name, tmp_path)
    succeed("tim-vs", dataset, tim_vs_max_shift=0, **settings)
    assert statistics(dataset)["tim_vs_status"] == "optimal"
    assert float(statistics(dataset)["tim_vs_cost"]) == pytest.approx(cost, abs=5e-4)
