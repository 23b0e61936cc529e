"""Several fleets, from the files through an algorithm to the files."""

import pytest

import timvs
from support.fleets import FLEETS, VEHICLE_FLEETS
from support.results import QUICK, results
from support.running import rows, statistics, succeed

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
