"""Fleets, fixed lines, fronts and batches for an imported feed."""

import pytest

from support.fleets import FLEETS, inputs_of
from support.results import QUICK, results
from support.running import rows, succeed
from timvs import NoPlanError

# The bus back leaves one minute too early for the layover of the bus out.
TRIPS = {
    "out": ("Red Line", "quay", "8:00:00", "hill", "8:20:00"),
    "back": ("Red Line", "hill", "8:24:00", "quay", "8:44:00"),
    "tram": ("Red", "quay", "12:00:00", "hill", "12:10:00"),
}
TABLES = {
    "agency": "agency_name,agency_url,agency_timezone\nA,https://example.org,UTC",
    "calendar_dates": "service_id,date,exception_type\nday,20240102,1",
    "routes": "route_id,route_short_name,route_type\nRed Line,R,3\nRed,T,0",
    "stops": "stop_id,stop_name,stop_lat,stop_lon\nquay,Q,50,8\nhill,H,50.05,8\nyard,Y,50.01,8",
    "trips": "route_id,service_id,trip_id\n"
    + "\n".join(f"{route},day,{trip}" for trip, (route, *_) in TRIPS.items()),
    "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    + "\n".join(
        f"{trip},{start},{start},{first},1\n{trip},{end},{end},{last},2"
        for trip, (_, first, start, last, end) in TRIPS.items()
    ),
}


@pytest.fixture
def imported(tmp_path):
    (tmp_path / "feed").mkdir()
    for name, text in TABLES.items():
        (tmp_path / "feed" / f"{name}.txt").write_text(f"{text}\n")
    succeed("tim-vs-from-gtfs", tmp_path / "plan", tim_vs_gtfs_feed=tmp_path / "feed")
    return tmp_path / "plan"


def test_fleets_and_fixed_lines_go_by_the_feeds_ids(imported):
    """The yard is 1.1 km from the quay and 4.4 km from the hill: 3 and 12 minutes."""
    (imported / FLEETS).write_text("1; yard; 5; 10; Red Line\n2; yard; 5; 10; Red Red Line\n")
    inputs = inputs_of(imported, tim_vs_fixed_lines="Red Line")
    order = [[*inputs.feed.trip_names].index(name) for name in TRIPS]
    fleets = inputs.instance.fleets
    assert fleets.may_serve[:, order].tolist() == [[True, True, False], [True, True, True]]
    assert fleets.pull_out[1, order].tolist() == [180, 720, 0]
    assert inputs.guards.fixed_lines == (inputs.trips.line[order[0]],)
    (imported / FLEETS).write_text("1; yard; 5; 10; Red\n")
    with pytest.raises(NoPlanError, match="no fleet may serve line Red Line"):
        inputs_of(imported).instance  # noqa: B018


def test_the_smallest_fleet_of_a_front_lists_the_trip_that_moves(imported):
    succeed("tim-vs-pareto", imported, tim_vs_threads=1)
    published, point = rows(imported / "pareto/front.csv")
    assert (published[1], *published[7:]) == ("3", "0", "0")
    assert (point[1], *point[7:]) == ("2", "1", "1")
    changes = (imported / "pareto" / point[6] / "changes.csv").read_text().splitlines()
    assert [line.split(",")[0] for line in changes[1:]] in (["out"], ["back"])


def test_a_batch_carries_the_feeds_rules(imported):
    """Without them, a tram would be a bus, and there would be no layover."""
    succeed("tim-vs-batch", imported, **QUICK, tim_vs_sweep="tim_vs_max_shift=0")
    assert results(imported / "batch/results.csv")[0]["tim_vs_vehicles"] == "3"
