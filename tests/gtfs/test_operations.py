"""Blocks over several dates, and the stays that they cut, against their definitions."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from timvs.gtfs.operations import DaySchedule, Operations
from timvs.gtfs.stays import Stays

TRIPS = 7


def operations_of(days, seated=()):
    """Each day has a vehicle for each trip, or 0 where it does not run. Trip k starts at k."""
    schedules = [
        DaySchedule(
            (),
            [np.flatnonzero(np.equal(day, vehicle)) for vehicle in sorted(set(day) - {0})],
            np.array(seated, dtype=int).reshape(-1, 2),
            None,
        )
        for day in days
    ]
    times = np.arange(len(days[0]))
    record = SimpleNamespace(trips=SimpleNamespace(start=times, end=times))
    return Operations(record, 0 * times, schedules)


vehicles = st.lists(st.integers(0, 2), min_size=TRIPS, max_size=TRIPS)
weeks = st.lists(vehicles, min_size=1, max_size=3).filter(lambda days: np.any(days, axis=0).all())


@given(weeks)
def test_trips_share_a_block_if_they_follow_each_other_whenever_either_runs(days):
    operations = operations_of(days)
    links = [{pair for route in day.routes for pair in pairwise(route)} for day in operations.days]
    expected = list(range(TRIPS))
    for first, second in sorted(set().union(*links)):
        runs = [bool(day[first] or day[second]) for day in days]
        if runs == [(first, second) in today for today in links]:
            expected[second] = expected[first]
    blocks = operations.blocks
    assert (np.equal.outer(blocks, blocks) == np.equal.outer(expected, expected)).all()


@given(weeks, st.lists(st.tuples(*[st.integers(0, TRIPS - 1)] * 2), max_size=4))
def test_no_block_is_on_two_vehicles_whatever_is_bound(days, seated):
    blocks = operations_of(days, seated).blocks
    for day in days:
        on_vehicles = {
            (block, vehicle) for block, vehicle in zip(blocks, day, strict=True) if vehicle
        }
        assert len(on_vehicles) == len(dict(on_vehicles))


def test_a_bound_link_joins_trips_that_run_on_different_dates():
    days = [[1, 0, 1], [1, 1, 1]]
    assert operations_of(days).blocks.tolist() == [1, 3, 2]
    assert operations_of(days, [(0, 1)]).blocks.tolist() == [1, 1, 2]


@given(
    st.lists(st.tuples(*[st.integers(0, 3)] * 4), min_size=5, max_size=5),
    st.sets(st.tuples(st.integers(0, 4), st.integers(0, 4)).filter(lambda p: p[0] < p[1])),
)
def test_stays_are_cut_until_no_pair_overlaps_and_only_then(steps, pairs):
    early, gap, length, late = np.array(steps).T
    end = np.cumsum(gap + length)
    stays = Stays(end - length - early, end - length, end, end + late)
    tails, heads = np.array(sorted(pairs), dtype=int).reshape(-1, 2).T

    def overlaps(each):
        is_shared = (each.end[tails] == each.arrival[heads]) & (
            each.departure[tails] == each.start[heads]
        )
        return (each.departure[tails] > each.arrival[heads]) & ~is_shared

    cut = stays.cut(tails, heads)
    assert not overlaps(cut).any()
    assert ((stays.arrival <= cut.arrival) & (cut.arrival <= cut.start)).all()
    assert ((cut.end <= cut.departure) & (cut.departure <= stays.departure)).all()
    is_cut = (cut.arrival != stays.arrival) | (cut.departure != stays.departure)
    assert is_cut.any() == overlaps(stays).any()
    assert set(np.flatnonzero(is_cut)) <= {*tails, *heads}
