"""The targets distances, tim-vs-trips and compatibilities."""

import pytest

from support.running import rows, succeed
from support.shared import LINTIM, needs_shared
from support.shuttle import FILES, change_cell

REAL = sorted(path.parents[1].name for path in LINTIM.glob("*/delay-management/Trips.giv"))


def written(target, dataset, name, folder, **settings):
    succeed(target, dataset, tim_vs_output_dir=folder, **settings)
    return [[float(cell) for cell in row] for row in rows(folder / name)]


def test_distances_follow_directed_edges_and_round_up_the_sum(shuttle, tmp_path):
    settings = {"ptn_is_undirected": False, "time_units_per_minute": 400}
    table = written("distances", shuttle, "Station_Distances.vs", tmp_path, **settings)
    assert table == [[1, 1, 0], [1, 2, 2], [1, 3, 3], [2, 2, 0], [2, 3, 2], [3, 3, 0]]


def test_trips_follow_drives_and_waits(shuttle):
    path = shuttle / FILES["trips"]
    expected = rows(path)
    path.unlink()
    succeed("tim-vs-trips", shuttle)
    assert rows(path) == expected


@pytest.mark.parametrize("all_pairs", [True, False])
def test_links_have_the_bounds_and_cost_of_the_empty_run(shuttle, tmp_path, all_pairs):
    settings = {"vs_turn_over_time": 0.51, "vs_max_distance": 900, "vs_cost_factor": 0.25}
    settings["tim_vs_all_compatibilities"] = all_pairs
    table = written("compatibilities", shuttle, "Compatibilities.vs", tmp_path, **settings)
    trips = range(1, 9)
    drives = {(a, b): 1080 * ((a < 5) == (b < 5)) for a in trips for b in trips if a != b}
    links = [[*pair, d + 31, d + 900, d / 4] for pair, d in drives.items() if all_pairs or not d]
    assert table == [[number, *link] for number, link in enumerate(links, start=1)]


def test_given_links_count_and_need_no_stops(shuttle):
    succeed("compatibilities", shuttle, tim_vs_all_compatibilities=False)
    path = shuttle / "vehicle-scheduling/Compatibilities.vs"
    assert rows(path)[1][:4] == ["2", "1", "6", "0"]
    change_cell(path, 3, 3, -60)  # trip 6 may leave a minute before trip 1 arrives
    change_cell(path, 3, 5, -7.5)
    for name in ("stops", "edges"):
        (shuttle / FILES[name]).unlink()
    settings = {"tim_vs_given_compatibilities": True, "tim_vs_max_shift": 0}
    succeed("tim-vs", shuttle, tim_vs_algorithm="sequential", **settings)
    assert rows(shuttle / "statistic/obj.res")[-1][2:4] == ["4", "399992.5"]


@needs_shared
@pytest.mark.parametrize("name", REAL)
def test_distances_and_trips_are_lintims(tmp_path, name):
    dataset = LINTIM / name
    succeed("tim-vs-trips", dataset, tim_vs_output_dir=tmp_path)
    with_length = [row for row in rows(dataset / FILES["trips"]) if row[0] != row[4]]
    assert rows(tmp_path / "Trips.giv") == sorted(with_length, key=lambda row: int(row[0]))
    if (expected := dataset / "expected/Station_Distances.vs").exists():
        table = written("distances", dataset, expected.name, tmp_path)
        assert table == sorted([float(cell) for cell in row] for row in rows(expected))
