"""tim_respect_fixed_times in the periodic timetable and the rollout."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prepare.networks import (
    ACTIVITIES,
    EVENTS,
    EXPANDED_ACTIVITIES,
    EXPANDED_EVENTS,
    LINES,
    TIMETABLE,
    periodic_times,
    write_fork,
    write_network,
    write_table,
)
from support.running import rows, succeed, timvs
from support.shared import copy_shared, needs_shared
from support.shuttle import change_cell

FIXED = "timetabling/Fixed-Timetable-periodic.tim"


def write_line(folder, *fixed):
    """Events 1 to 4: a drive of 10 to 12 minutes, a wait of 1 to 3, and a drive of 70 to 75."""
    edges = [(1, 2, 10, 12), (2, 3, 70, 75)]
    settings = {"ptn_is_undirected": False, "tim_respect_fixed_times": True}
    write_network(folder, edges, [(1, [1, 2])], [(1, 3, 1), (1, 2, 1)], **settings)
    write_table(folder / FIXED, fixed)
    return folder


def expanded_bounds(folder):
    return {int(row[1]): (int(row[5]), int(row[6])) for row in rows(folder / EXPANDED_ACTIVITIES)}


def test_the_timetable_keeps_fixed_times_and_ranges(tmp_path):
    # From 17 to 43 in the next hour at the earliest is 5 more than the least: the last drive,
    # or the wait, takes them, since the first has more passengers.
    run = succeed("tim-vs-prepare", write_line(tmp_path, (1, 17, 17), (4, 43, 50)))
    times = periodic_times(tmp_path)
    assert (times[1], times[2], times[4]) == (17, 27, 43)
    assert "Travel time: 96 " in run.out
    assert not run.err


@pytest.mark.parametrize(
    ("fixed", "widened"),
    [
        ([(1, 55, 55), (2, 3, 3)], {1: (480, 720)}),
        ([(2, 0, 0), (3, 50, 50)], {2: (60, 3000)}),
        ([(3, 60, 60), (4, 8, 8)], {3: (4080, 4500)}),
        ([(3, 0, 0), (4, 20, 20)], {3: (4200, 4800)}),
    ],
)
def test_an_activity_between_two_fixed_events_gives_way(tmp_path, fixed, widened):
    run = succeed("tim-vs-prepare", write_line(tmp_path, *fixed))
    assert "give way to fixed times" in run.err
    assert expanded_bounds(tmp_path) == {1: (600, 720), 2: (60, 180), 3: (4200, 4500)} | widened
    events = {row[0]: (int(row[1]), int(row[3])) for row in rows(tmp_path / EXPANDED_EVENTS)}
    for event, time, _ in fixed:
        assert {at % 3600 for copied, at in events.values() if copied == event} == {time % 60 * 60}
    for _, _, _, tail, head, lower, upper, _ in rows(tmp_path / EXPANDED_ACTIVITIES):
        assert int(lower) <= events[head][1] - events[tail][1] <= int(upper)


def test_fixed_times_that_no_timetable_keeps_are_named(tmp_path):
    run = timvs("tim-vs-prepare", write_line(tmp_path, (1, 0, 0), (3, 30, 30)))
    assert run.status == 1
    assert (
        "drive 1, fixed time of event 1, fixed time of event 3, wait 2 (at stop 1, stop 2)"
        in run.err
    )


@settings(max_examples=6)
@given(
    st.lists(
        st.tuples(st.integers(0, 9), st.integers(0, 5), st.integers(0, 3)), min_size=4, max_size=4
    ),
    st.tuples(st.integers(0, 6), st.integers(0, 6), st.integers(1, 2)),
)
def test_the_optimum_is_that_of_trying_every_timetable(tmp_path_factory, bounds, fixed):
    folder = write_fork(tmp_path_factory.mktemp("ring"), period_length=6)
    ring = [(i, i % 4 + 1, low, low + span, n) for i, (low, span, n) in enumerate(bounds, 1)]
    write_table(folder / EVENTS, [(i, "departure", i, i, 0, ">", 1) for i in range(1, 5)])
    write_table(folder / ACTIVITIES, [(row[0], "change", *row) for row in ring])
    write_table(folder / FIXED, [(1, fixed[0], fixed[0]), (3, fixed[1], fixed[1] + fixed[2])])
    travel_times = {}
    for times in product([fixed[0] % 6], range(6), range(6), range(6)):
        durations = [low + (times[b - 1] - times[a - 1] - low) % 6 for a, b, low, _, _ in ring]
        holds = all(d <= row[3] for d, row in zip(durations, ring, strict=True))
        if holds and (times[2] - fixed[1]) % 6 <= fixed[2]:
            travel_times[times] = sum(d * row[4] for d, row in zip(durations, ring, strict=True))
    run = timvs("tim-vs-timetable", folder, tim_respect_fixed_times=True)
    assert run.status == (0 if travel_times else 1)
    if travel_times:
        assert travel_times[tuple(periodic_times(folder).values())] == min(travel_times.values())


def test_a_timetable_that_misses_a_fixed_time_is_neither_rolled_out_nor_kept(tmp_path):
    succeed("tim-vs-prepare", write_line(tmp_path, (1, 17, 17)))
    write_table(tmp_path / FIXED, [(1, 20, 20)])
    run = timvs("tim-vs-rollout", tmp_path)
    assert run.status == 2
    assert "Timetable-periodic.tim, line 2: event 1 is at 17" in run.err
    succeed("tim-vs-rollout", tmp_path, tim_respect_fixed_times=False)
    succeed("tim-vs-timetable", tmp_path)
    assert periodic_times(tmp_path)[1] == 20


def test_a_file_that_is_empty_or_missing_draws_one_warning(tmp_path):
    assert succeed("tim-vs-prepare", write_line(tmp_path)).err.count("no event is fixed") == 1
    (tmp_path / FIXED).unlink()
    assert succeed("tim-vs-prepare", tmp_path).err.count("no event is fixed") == 1


def test_a_network_whose_ids_change_draws_a_warning(tmp_path):
    succeed("tim-vs-ean", write_line(tmp_path, (1, 17, 17)))
    assert not succeed("tim-vs-ean", tmp_path).err
    write_table(tmp_path / LINES, [(1, 1, 2, 1), (2, 1, 1, 1)])
    assert "now stand for other events" in succeed("tim-vs-ean", tmp_path).err


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [(0, 9, "event-id 9 is not in"), (0, 1, "event-id 1 is a duplicate"), (1, 31, "the earliest")],
)
def test_a_bad_row_is_named(tmp_path, column, value, words):
    change_cell(write_line(tmp_path, (1, 17, 17), (2, 27, 30)) / FIXED, 3, column, value)
    run = timvs("tim-vs-prepare", tmp_path)
    assert run.status == 2
    assert f"Fixed-Timetable-periodic.tim, line 3: {words}" in run.err
    assert not (tmp_path / TIMETABLE).exists()


@needs_shared
def test_an_event_of_lintims_toy_is_fixed(tmp_path):
    toy = copy_shared("toy", tmp_path)
    write_table(toy / FIXED, [(1, 17, 17)])
    for target in ("tim-vs-timetable", "tim-vs-rollout"):
        succeed(target, toy, tim_respect_fixed_times=True, tim_vs_time_limit=0)
    assert periodic_times(toy)[1] == 17
    assert {int(row[3]) % 3600 for row in rows(toy / EXPANDED_EVENTS) if row[1] == "1"} == {1020}
