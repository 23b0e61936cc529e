import pytest

from support.running import NO_GUARDS, statistics, succeed, timvs
from support.shuttle import FILES, TIMETABLE, change_cell
from timvs.support import limits

DISTANCES = "vehicle-scheduling/Station_Distances.vs"


def refused(dataset, status=2, **settings):
    run = timvs("tim-vs", dataset, tim_vs_algorithm="alternate", **settings)
    assert run.status == status, run.err
    assert not (dataset / TIMETABLE).exists()
    return run.err


def append(path, row):
    path.write_text(f"{path.read_text()}{row}\n")


@pytest.mark.parametrize(
    ("file", "line", "column", "value", "message"),
    [
        ("events", 3, 0, 1, "duplicate of line 2. Remove"),
        ("events", 3, 2, "halt", "Write arrival or departure"),
        ("events", 3, 3, 10**15, "over the limit"),
        ("activities", 4, 0, 1, "duplicate of line 2"),
        ("activities", 4, 4, 9001, "head-event 9001 is not in Events-expanded.giv. Both"),
        ("activities", 4, 3, 1, "cannot fork"),
        ("activities", 2, 7, "NaN", "not a finite number"),
        ("activities", 2, 7, "Infinity", "not a finite number"),
        ("activities", 2, 7, -0.5, "is negative"),
        ("activities", 2, 7, 1e300, "over the limit"),
        ("activities", 2, 5, 721, "lower bound 721 is above the upper bound 720"),
        ("activities", 2, 6, 2**62, "over the limit"),
        ("trips", 3, 0, 99, "start-event 99 is not in"),
        ("trips", 3, 0, 1, "a second trip starts"),
        ("trips", 3, 4, 12, "no drives and waits lead"),
        ("trips", 3, 2, 2, "start-stop is 2, but the events file has 1"),
        ("trips", 3, 3, 30601, "start-time is 30601"),
        ("trips", 3, 7, 100, "ends before it starts"),
        ("edges", 3, 2, 7, "right-stop 7 is not in Stop.giv"),
        ("edges", 3, 4, -1, "is negative"),
        ("stops", 3, 0, 1, "duplicate"),
    ],
)
def test_a_bad_cell(shuttle, file, line, column, value, message):
    change_cell(shuttle / FILES[file], line, column, value)
    error = refused(shuttle)
    assert f"{FILES[file]}, line {line}: " in error
    assert message in error


@pytest.mark.parametrize(
    ("file", "step"), [("events", "tim-vs-rollout"), ("trips", "tim-vs-trips")]
)
def test_a_missing_or_empty_file_names_its_step(shuttle, file, step):
    (shuttle / FILES[file]).write_text("")
    assert step in refused(shuttle)
    (shuttle / FILES[file]).unlink()
    assert step in refused(shuttle)


@pytest.mark.parametrize("file", ["events", "activities", "trips"])
@pytest.mark.parametrize("at_line_end", [False, True])
def test_a_cut_off_file(shuttle, file, at_line_end):
    path = shuttle / FILES[file]
    text = path.read_text()[:-12]
    path.write_text(text.rpartition("\n")[0] if at_line_end else text)
    error = refused(shuttle)
    assert "cut off" in error or "whole" in error


def test_no_dataset(tmp_path):
    assert "Config.cnf is missing" in refused(tmp_path)
    assert "is not a folder" in refused(tmp_path / "none")


def test_without_guards_stale_trip_times_warn_but_a_reversed_trip_is_refused(shuttle):
    change_cell(shuttle / FILES["trips"], 3, 3, 30601)
    assert "Trips.giv, line 3" in succeed("compatibilities", shuttle, **NO_GUARDS).err
    change_cell(shuttle / FILES["trips"], 3, 7, 100)
    assert "ends before it starts" in refused(shuttle, **NO_GUARDS)


def test_a_depot_that_is_unknown_or_out_of_reach(shuttle):
    append(shuttle / FILES["stops"], "4; D; Island; 5; 5")
    assert "vs_depot_index = 9, is not in Stop.giv" in refused(shuttle, vs_depot_index=9)
    assert "no way leads from stop 4" in refused(shuttle, vs_depot_index=4)
    succeed("distances", shuttle)
    assert "is not in Station_Distances.vs" in refused(shuttle, vs_depot_index=9)
    assert "no way leads from stop 4" in refused(shuttle, vs_depot_index=4)


def test_a_distances_file_that_lacks_a_stop_draws_a_warning(shuttle):
    succeed("distances", shuttle)
    assert not succeed("compatibilities", shuttle).err
    (shuttle / DISTANCES).write_text("1; 1; 0\n1; 2; 540\n1; 3; 1080\n")
    assert "stop 3" in succeed("compatibilities", shuttle).err


def test_activities_that_have_lost_their_passengers_draw_a_warning(shuttle):
    for line in range(2, 26):
        change_cell(shuttle / FILES["activities"], line, 7, "")
    assert "has seven columns" in succeed("compatibilities", shuttle).err


def test_compatibilities_of_other_trips(shuttle):
    succeed("compatibilities", shuttle)
    path = shuttle / FILES["trips"]
    path.write_text("\n".join(reversed(path.read_text().splitlines())))
    assert "belongs to other trips" in refused(shuttle, tim_vs_given_compatibilities=True)
    (shuttle / "vehicle-scheduling/Compatibilities.vs").write_text("1; 1; 9; 0; 60; 0")
    assert "line 1: head-trip 9" in refused(shuttle, tim_vs_given_compatibilities=True)


def test_too_many_links_stops_or_trips(shuttle, monkeypatch):
    monkeypatch.setattr(limits, "LINKS", 55)
    run = timvs("compatibilities", shuttle)
    assert (run.status, "56 links, over the limit" in run.err) == (2, True)
    monkeypatch.setattr(limits, "LINKS", 8)
    assert "3 stops make more than the limit" in timvs("distances", shuttle).err
    (shuttle / FILES["trips"]).write_text("1; 1; 1; 0; 4; 4; 3; 9; 1\n" * (limits.TRIPS + 1))
    assert "Trips.giv: the file is over the limit" in refused(shuttle)


def test_a_solver_that_is_not_installed(shuttle):
    assert "not installed" in refused(shuttle, tim_vs_solver="nonesuch")


def test_an_infeasible_input_names_the_activity_and_the_way_out(shuttle):
    change_cell(shuttle / FILES["activities"], 3, 5, 100)
    error = refused(shuttle)
    assert "activity 2 from event 2 to event 3 is 60 s" in error
    assert "tim_vs_max_shift=-1" in error


@pytest.mark.parametrize("guards", [{}, NO_GUARDS])
def test_where_no_timetable_exists_the_cycle_is_named(shuttle, guards):
    append(shuttle / FILES["activities"], '77; 9; "change"; 1; 3; 0; 500; 1')
    error = refused(shuttle, status=1, **guards)
    assert all(f"activity {number} from" in error for number in (1, 2, 77))
    assert "activity 3 from" not in error


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_numbers_at_their_limits_do_not_overflow(shuttle, solver):
    for line in range(2, 26):
        change_cell(shuttle / FILES["activities"], line, 6, limits.SECONDS)
        change_cell(shuttle / FILES["activities"], line, 7, limits.PASSENGERS)
    prices = {"vs_vehicle_costs": limits.COST, "vs_max_distance": limits.SECONDS}
    succeed("tim-vs", shuttle, tim_vs_algorithm="sequential", tim_vs_solver=solver, **prices)
    figures = statistics(shuttle)
    assert float(figures["tim_vs_travel_time"]) == 16 * 540 * limits.PASSENGERS
    assert float(figures["tim_vs_cost"]) == int(figures["tim_vs_vehicles"]) * limits.COST
