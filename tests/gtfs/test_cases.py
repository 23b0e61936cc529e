"""The shared feeds with a known right answer, from the import to the summary.

Each result must also satisfy the independent checker and both validators.
"""

from typing import NamedTuple

import pytest

from gtfs.feeds import check_dates, check_gtfs, column, inputs_of, moved, tables_of
from gtfs.plans import cells, sheet, store_searched_plan
from gtfs.validators import faults_of_results
from support.running import statistics, succeed, timvs
from support.shared import SHARED, needs_shared
from timvs.dataset.feed_result import result_paths
from timvs.dataset.inputs import Inputs

pytestmark = [needs_shared, pytest.mark.usefixtures("brief_search")]

CASES = SHARED / "gtfs" / "cases"
ALL = {"tim_vs_gtfs_date": "all"}


class Case(NamedTuple):
    """The `feed` is the planned one, and `vehicle` and `shift` are by the trip's id."""

    inputs: Inputs
    warnings: str
    summary: str
    feed: dict
    fleet: int
    vehicle: dict[str, str]
    shift: dict[str, int]

    @property
    def answer(self):
        return self.summary.splitlines()[-1]

    def allows(self, **shifts):
        return not self.inputs.instance.constraints.broken_by(moved(self.inputs, shifts)).any()


@pytest.fixture
def plan(tmp_path):
    def planned(name, **settings):
        source = CASES / name
        imported = succeed("tim-vs-from-gtfs", tmp_path, tim_vs_gtfs_feed=source, **settings)
        inputs = inputs_of(tmp_path, tim_vs_threads=1)
        written = succeed("tim-vs-to-gtfs", store_searched_plan(inputs))
        paths = result_paths(inputs.dataset)
        if inputs.day_types:
            report = check_dates(source, paths.planned.parent, **settings)
        else:
            report = check_gtfs(source, paths.planned, f"{inputs.feed.date}", **settings)
        assert report["faults"] == faults_of_results(source, paths) == []
        assert report["cost"] == pytest.approx(float(statistics(tmp_path)["tim_vs_cost"]), abs=1e-3)
        rows = sheet(paths.schedule)
        return Case(
            *(inputs, imported.err + written.err, written.out, tables_of(paths.planned)),
            fleet=report["vehicles"],
            vehicle={row["trip_id"]: row["vehicle"] for row in rows},
            shift={row["trip_id"]: int(row["shift_seconds"]) for row in rows},
        )

    return planned


def test_a_stay_at_a_terminal_is_cut_for_the_next_trip(plan):
    case = plan("terminal-dwell")
    times = cells(case.feed["stop_times"], "arrival_time", "departure_time")
    assert (case.fleet, times[1:3]) == (1, ["10:00:00 10:06:00", "10:06:00 10:10:00"])


def test_published_empty_runs_are_left_out_and_counted(plan):
    case = plan("deadheads")
    assert (case.fleet, case.shift) == (1, {"a": 0, "b": 0})
    assert "own empty runs, on which nobody can board and alight: 2 trips." in case.summary


def test_a_timed_transfer_holds_on_one_route(plan):
    case = plan("timed-transfer")
    assert case.fleet == 2
    assert case.shift["t1"] == case.shift["t2"] < 0


def test_no_part_of_a_train_leaves_before_it_arrives(plan):
    case = plan("split-train")
    assert (case.allows(t2=-60), case.allows(t2=-120)) == (True, False)
    assert (case.allows(t3=-180), case.allows(t3=-240)) == (True, False)
    assert "split from or couple with others" in case.warnings


def test_a_linked_trip_goes_before_its_block(plan):
    vehicle = plan("linked-trip").vehicle
    assert vehicle["t1"] == vehicle["t3"] != vehicle["t2"]


def test_a_link_into_the_next_day_is_no_overlap_and_holds_over_night(plan):
    assert not plan("next-day").warnings
    case = plan("next-day", **ALL)
    assert not case.warnings
    assert (case.allows(n2=-120), case.allows(n2=-180)) == (True, False)


def test_a_loop_that_is_cut_is_counted_unless_it_binds(plan):
    case = plan("loop-seated")
    assert ("It cuts 1 link" in case.summary) == (case.vehicle["out"] != case.vehicle["back"])
    case = plan("loop-seated", tim_vs_gtfs_seated_gap=0)
    assert case.vehicle["out"] == case.vehicle["back"]
    assert "It cuts" not in case.summary


def test_the_runs_of_a_loop_keep_their_block(plan):
    case = plan("frequency-loop")
    assert (case.fleet, len(case.vehicle)) == (1, 12)


def test_each_agency_has_its_own_block_ids(plan):
    case = plan("block-two-agencies")
    assert case.answer.startswith("2 buses as published, and no trip moves")
    assert (case.answer.endswith("The operator has 2 buses."), case.warnings) == (True, "")


def test_a_taxi_runs_empty(plan):
    assert plan("taxis").fleet == 1


def test_a_tram_passes_through_its_depot_if_asked(plan):
    case = plan("tram-depot")
    assert case.fleet == 2
    assert "The operator has 1 vehicle. Warning: the plan needs more" in case.answer
    assert "tim_vs_gtfs_rail_gap" in case.answer
    assert plan("tram-depot", tim_vs_gtfs_rail_gap=3600).fleet == 1


def test_a_day_of_two_blocks_gives_no_saving(plan):
    answer = plan("block-pieces").answer
    assert answer.endswith("has 1 bus. So the plan saves none: the layover makes the difference.")


def test_a_stop_at_zero_is_refused(tmp_path):
    run = timvs("tim-vs-gtfs", tmp_path / "plan", tim_vs_gtfs_feed=CASES / "null-island")
    assert (run.status, (tmp_path / "plan").exists()) == (2, False)
    assert "stops.txt, line 4: stop_lat and stop_lon are 0" in run.err


def test_duplicates_are_counted(plan):
    assert "(copies like that: 2)" in plan("duplicates").warnings


def test_a_trip_on_call_is_planned_and_counted(plan):
    case = plan("on-call")
    assert "c1" in case.vehicle
    assert "run only if booked: 1 trip." in case.summary


def test_the_day_with_the_most_trips_need_not_set_the_fleet(plan):
    case = plan("festival-day")
    assert (case.fleet, "covers 1 of 20 dates" in case.summary) == (1, True)
    assert plan("festival-day", **ALL).fleet == 2


def test_a_feeder_moves_later_only_with_the_night_bus(plan):
    case = plan("night-connection", **ALL)
    assert (case.allows(feeder=60), case.allows(feeder=60, owl=60)) == (False, True)


def test_more_are_out_at_once_where_two_dates_overlap(plan):
    case = plan("round-the-clock", **ALL)
    assert (case.fleet, "2 are out at once" in case.summary) == (1, True)


@pytest.mark.parametrize(("dates", "of_saturday"), [({}, []), (ALL, ["sat"])])
def test_no_row_refers_to_one_that_is_gone(plan, dates, of_saturday):
    feed, runs = plan("references", **dates).feed, ["p_080000", "p_083000"]
    assert column(feed["attributions"], "trip_id") == runs + of_saturday
    assert column(feed["transfers"], "from_trip_id") == runs
    assert column(feed["translations"], "record_id") == runs + ["a2"] * len(of_saturday)


def test_a_booking_rule_keeps_its_days(plan):
    feed = plan("booking").feed
    (service,) = column(feed["booking_rules"], "prior_notice_service_id")
    days = cells(feed["calendar"], "service_id", "monday", "friday", "saturday")
    assert f"{service} 1 1 0" in days
