import re
from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prepare import networks
from prepare.networks import (
    AS_ATTRIBUTE,
    END_EVENTS,
    EXPANDED_ACTIVITIES,
    EXPANDED_EVENTS,
    TIMETABLE,
    WITH_HEADWAYS,
    line_concepts,
    periodic_network,
    write_fork,
    write_network,
    write_table,
)
from support.running import rows, snapshot, succeed, timvs
from support.shared import LINTIM, copy_shared, needs_shared
from support.shuttle import change_cell


def write_timetable(folder, first_departure=lambda line: 7 * line):
    """Everything at its lower bound, which is feasible as long as there are no headways."""
    events, activities = periodic_network(folder)
    before = {a[2]: a for a in activities if a[0] in ("drive", "wait", "sync")}
    times = {}
    for number, event in events.items():
        if activity := before.get(number):
            times[number] = times[activity[1]] + activity[3]
        else:
            times[number] = first_departure(event[2])
    write_table(folder / TIMETABLE, [(number, time % 60) for number, time in times.items()])
    return {number: time % 60 for number, time in times.items()}


@pytest.fixture
def fork(tmp_path):
    succeed("tim-vs-ean", write_fork(tmp_path))
    write_timetable(tmp_path)
    return tmp_path


def expanded(events_file, activities_file):
    """Both tables without their numbering: an event is its periodic id and its time."""
    events = {r[0]: (int(r[1]), int(r[3])) for r in rows(events_file)}
    return (
        Counter((*events[r[0]], r[2], round(float(r[4]), 6), *r[5:]) for r in rows(events_file)),
        Counter(
            (r[2], events[r[3]], events[r[4]], round(float(r[-1]), 6), *map(int, r[5:-1]))
            for r in rows(activities_file)
        ),
    )


def expanded_in(folder):
    return expanded(folder / EXPANDED_EVENTS, folder / EXPANDED_ACTIVITIES)


def by_the_rules(folder, times, frequency, once, unit, window, whole, keep_changes):
    """The rollout in plain loops."""
    events, activities = periodic_network(folder)
    copies = {}
    for number, event in events.items():
        count = frequency[event[2]] if once else 1
        moments = (
            unit * (times[number] + 60 * k) + i * 60 * unit // count
            for k, i in product(range(-2, window[1] // (60 * unit) + 1), range(count))
        )
        copies[number] = sorted(t for t in moments if window[0] <= t <= window[1])
    rolled = []
    for kind, tail, head, lower, upper, passengers in activities:
        if kind == "sync" or (kind == "change" and not passengers and not keep_changes):
            continue
        for start in copies[tail]:
            if later := [t for t in copies[head] if t >= start + unit * lower]:
                share = round(passengers / frequency[events[tail][2]], 6)
                bounds = unit * lower, max(unit * upper, later[0] - start)
                rolled.append((kind, (tail, start), (head, later[0]), share, *bounds))
    if not whole:
        return {end for row in rolled for end in row[1:3]}, Counter(rolled)
    legs = [a for a in activities if a[0] in ("drive", "wait")]
    onward, kept = {r[1]: r[2] for r in rolled if r[0] in ("drive", "wait")}, set()
    for first in events.keys() - {leg[2] for leg in legs}:
        for start in copies[first]:
            trip = [(first, start)]
            while trip[-1] in onward:
                trip.append(onward[trip[-1]])
            if all(leg[1] != trip[-1][0] for leg in legs):
                kept.update(trip)
    return kept, Counter(row for row in rolled if {row[1], row[2]} <= kept)


@settings(max_examples=30)
@given(
    line_concepts(),
    st.sampled_from([1, 6, 60]),
    st.integers(0, 200),
    st.integers(160, 250),
    st.tuples(st.booleans(), st.booleans(), st.booleans()),
)
def test_any_lines_roll_out_by_the_rules(tmp_path_factory, concept, unit, start, length, flags):
    (arguments, _), (once, whole, keep_changes) = concept, flags
    window = unit * start + start % 2, unit * (start + length)
    folder = write_network(
        tmp_path_factory.mktemp("lines"),
        **arguments,
        **(AS_ATTRIBUTE if once else {}),
        period_length=60,
        time_units_per_minute=60 // unit,
        ean_default_minimal_waiting_time=1,
        DM_earliest_time=window[0],
        DM_latest_time=window[1],
        rollout_whole_trips=whole,
        rollout_discard_unused_change_edges=not keep_changes,
    )
    succeed("tim-vs-ean", folder)
    times = write_timetable(folder)
    succeed("tim-vs-rollout", folder)
    frequency = {line: f for line, (f, _) in enumerate(arguments["lines"], 1)}
    events, activities = expanded_in(folder)
    assert ({event[:2] for event in events}, activities) == by_the_rules(
        folder, times, frequency, once, unit, window, whole, keep_changes
    )


def test_a_time_unit_that_is_no_whole_second_keeps_all_bounds(fork):
    succeed("tim-vs-rollout", fork, time_units_per_minute=7, period_length=60)
    activities = expanded_in(fork)[1]
    assert {row[4:] for row in activities if row[0] == "wait"} == {(8, 26)}
    assert all(lower <= b[1] - a[1] <= upper for _, a, b, _, lower, upper in activities)
    assert max(b[1] - a[1] for kind, a, b, *_ in activities if kind == "wait") == 9


def test_headways_join_all_copies_in_both_orders(tmp_path):
    write_network(tmp_path, [(1, 2, 5, 5)], [(1, [1]), (1, [1])], [(1, 2, 1)], 3)
    succeed("tim-vs-ean", tmp_path, ptn_is_undirected=False, **WITH_HEADWAYS)
    write_timetable(tmp_path)
    with (tmp_path / networks.ACTIVITIES).open("a") as file:
        file.write('9; "headway"; 1; 3; 2; 50; 0\n')
    succeed("tim-vs-rollout", tmp_path, DM_earliest_time=0, DM_latest_time=7200)
    first, second = [(1, 420), (1, 4020)], [(3, 840), (3, 4440)]
    assert Counter(row for row in expanded_in(tmp_path)[1].elements() if row[0] == "headway") == {
        # One way, the parallel [2, 50] has the least lower bound; the other way it is [10, 58].
        ("headway", a, b, 0, *((120, 3000) if a in first and b in second else (180, 3420))): 1
        for a, b in product(first + second, repeat=2)
        if a != b
    }


def write_two_lines(folder, frequency=1, **settings):
    """Both drive one edge with a headway of 3 minutes, at 7 and 14 minutes past the hour."""
    lines = [(frequency, [1]), (1, [1])]
    write_network(folder, [(1, 2, 5, 5)], lines, [(1, 2, 1)], 3, ptn_is_undirected=False)
    succeed("tim-vs-ean", folder, **WITH_HEADWAYS, **settings)
    write_timetable(folder)
    return folder


def headway_bounds(folder):
    return Counter(row[4:] for row in expanded_in(folder)[1].elements() if row[0] == "headway")


def shift_headways(folder, *offsets):
    """Put a headway for each offset in the place of each."""
    shifted = [
        (kind, tail, head, int(lower) + offset, int(upper) + offset, passengers)
        for _, kind, tail, head, lower, upper, passengers in rows(folder / networks.ACTIVITIES)
        for offset in (offsets if kind == "headway" else [0])
    ]
    write_table(folder / networks.ACTIVITIES, [(i, *row) for i, row in enumerate(shifted, 1)])


@pytest.mark.parametrize("offsets", [[60], [180], [-60], [0, 30], [90, 60]])
def test_offsets_in_headways_count_modulo_the_period(tmp_path, offsets):
    # A line that runs twice an hour gets a second headway from LinTim, half an hour later.
    succeed("tim-vs-rollout", write_two_lines(tmp_path, 2, **AS_ATTRIBUTE))
    expected = expanded_in(tmp_path)
    shift_headways(tmp_path, *offsets)
    succeed("tim-vs-rollout", tmp_path)
    assert expanded_in(tmp_path) == expected
    assert set(headway_bounds(tmp_path)) == {(180, 3420)}


@needs_shared
def test_lintims_headways_may_be_a_period_longer(tmp_path):
    toy = copy_shared("toy-headways", tmp_path)
    shift_headways(toy, 60)
    succeed("tim-vs-rollout", toy)
    assert headway_bounds(toy) == {(120, 3480): 4084}


def test_without_a_record_the_target_model_says_whether_there_are_headways(fork):
    (fork / networks.STATE).unlink()
    succeed("tim-vs-rollout", fork)
    assert not headway_bounds(fork)
    succeed("tim-vs-rollout", fork, **WITH_HEADWAYS)
    assert set(headway_bounds(fork)) == {(120, 3480)}
    succeed("tim-vs-ean", fork)
    succeed("tim-vs-rollout", fork, **WITH_HEADWAYS)
    assert not headway_bounds(fork)


@needs_shared
def test_a_headway_file_alone_makes_no_headways(tmp_path):
    toy = copy_shared("toy", tmp_path)
    (toy / networks.STATE).unlink()
    write_table(toy / networks.HEADWAYS, [(edge[0], 2) for edge in rows(toy / networks.EDGES)])
    succeed("tim-vs-rollout", toy)
    assert expanded_in(toy) == expanded_in(LINTIM / "toy")


def cut_to_five_columns(folder):
    write_table(folder / networks.EVENTS, [row[:5] for row in rows(folder / networks.EVENTS)])
    (folder / networks.STATE).unlink()


@pytest.mark.parametrize("keeps_syncs", [True, False])
def test_copies_of_lines_are_noticed_without_their_numbers(fork, keeps_syncs):
    succeed("tim-vs-rollout", fork)
    expected = expanded_in(fork)
    cut_to_five_columns(fork)
    activities = [
        row for row in rows(fork / networks.ACTIVITIES) if keeps_syncs or row[1] != "sync"
    ]
    write_table(fork / networks.ACTIVITIES, activities)
    run = succeed("tim-vs-rollout", fork, ean_model_frequency="FREQUENCY_AS_ATTRIBUTE")
    assert "has copies of its lines" in run.err
    assert expanded_in(fork) == expected


@needs_shared
def test_lintims_network_in_five_columns_has_as_many_trips(tmp_path):
    toy = copy_shared("toy", tmp_path)
    cut_to_five_columns(toy)
    assert "has copies of its lines" in succeed("tim-vs-rollout", toy).err
    succeed("tim-vs-trips", toy)
    assert len(rows(toy / networks.TRIPS)) == 109


def test_each_line_without_a_trip_is_named(tmp_path):
    edges = [(1, 2, 5, 5), (2, 3, 250, 250)]
    write_network(tmp_path, edges, [(1, [1, 2]), (1, [1]), (1, [2]), (0, [1])], [(1, 2, 1)])
    succeed("tim-vs-ean", tmp_path)
    write_timetable(tmp_path)
    assert "no trip of line 1, line 3, so" in succeed("tim-vs-rollout", tmp_path).err
    assert not succeed("tim-vs-rollout", tmp_path, DM_latest_time=50400).err


@needs_shared
def test_a_line_of_lintims_that_is_longer_than_the_window_is_named(tmp_path):
    toy = copy_shared("toy", tmp_path)
    run = succeed("tim-vs-rollout", toy, DM_latest_time=29700)
    succeed("tim-vs-trips", toy)
    running = {row[0] for row in rows(toy / networks.LINES) if int(row[3])}
    lost = running - {trip[8] for trip in rows(toy / networks.TRIPS)}
    assert lost
    assert set(re.findall(r"line (\d+)", run.err)) == lost


def test_for_aperiodic_timetabling_other_files_get_the_headways_that_are_met(tmp_path):
    succeed("tim-vs-rollout", write_two_lines(tmp_path))
    (events, activities), before = expanded_in(tmp_path), snapshot(tmp_path / "delay-management")
    succeed("tim-vs-rollout", tmp_path, rollout_for_nonperiodic_timetabling=True)
    forward = Counter(row for row in activities.elements() if row[1][1] < row[2][1])
    files = (tmp_path / f"timetabling/{name}-nonperiodic.giv" for name in ("Events", "Activities"))
    assert expanded(*files) == (events, forward)
    succeed(
        "tim-vs-rollout", tmp_path, rollout_for_nonperiodic_timetabling=True, DM_latest_time=36000
    )
    assert snapshot(tmp_path / "delay-management") == before


def test_the_recorded_model_holds_over_the_configuration(tmp_path):
    write_fork(tmp_path, ean_model_frequency="FREQUENCY_AS_MULTIPLICITY")
    succeed("tim-vs-ean", tmp_path, **AS_ATTRIBUTE)
    write_timetable(tmp_path)
    succeed("tim-vs-rollout", tmp_path)
    twice_an_hour = sum(event[0] == 1 for event in expanded_in(tmp_path)[0])
    run = succeed("tim-vs-rollout", tmp_path, ean_model_frequency="FREQUENCY_AS_MULTIPLICITY")
    assert "has each line once" in run.err
    assert (twice_an_hour, sum(event[0] == 1 for event in expanded_in(tmp_path)[0])) == (8, 4)


def test_lintims_global_defaults_do_not_spoil_a_network_without_a_state_file(fork):
    succeed("tim-vs-rollout", fork)
    expected = expanded_in(fork)
    (fork / networks.STATE).unlink()
    (fork / networks.HEADWAYS).unlink()
    run = succeed(
        "tim-vs-rollout",
        fork,
        ean_model_frequency="FREQUENCY_AS_ATTRIBUTE",
        ean_model_headway="PRODUCT_OF_FREQUENCIES",
        ean_construction_target_model_headway="LCM_OF_FREQUENCIES",
    )
    assert "has copies of its lines" in run.err
    assert expanded_in(fork) == expected


@pytest.mark.parametrize(
    ("name", "line", "column", "value", "words"),
    [
        (TIMETABLE, 3, 1, 30, "Timetable-periodic.tim, line 3: the drive 1 from event 1 to"),
        (TIMETABLE, 3, 0, 1, "Timetable-periodic.tim, line 3: event-id 1 is a duplicate"),
        (TIMETABLE, 3, 0, 99, "Timetable-periodic.tim, line 3: event-id 99 is not in"),
        (networks.EVENTS, 2, 1, "halt", "Events-periodic.giv, line 2: the type 'halt'"),
        (networks.EVENTS, 2, 3, 9, "Line-Concept.lin: line 9 is missing"),
        (networks.ACTIVITIES, 2, 3, 99, "Activities-periodic.giv, line 2: head-event 99"),
        (networks.ACTIVITIES, 2, 4, 8, "line 2: the lower bound 8 is above the upper bound 7"),
        (networks.ACTIVITIES, 3, 2, 1, "line 3: a second drive or wait"),
    ],
)
def test_a_bad_cell_is_named(fork, name, line, column, value, words):
    change_cell(fork / name, line, column, value)
    run = timvs("tim-vs-rollout", fork)
    assert run.status == 2
    assert words in run.err


def test_a_misspelt_type_draws_a_warning(fork):
    change_cell(fork / networks.ACTIVITIES, 2, 1, "drvie")
    assert "line 2: the type 'drvie'" in succeed("tim-vs-rollout", fork).err


@pytest.mark.parametrize(
    ("name", "words"), [(TIMETABLE, "has no time"), (networks.ACTIVITIES, "has no activity")]
)
def test_a_file_that_is_cut_off_is_noticed(fork, name, words):
    write_table(fork / name, rows(fork / name)[:5])
    run = timvs("tim-vs-rollout", fork)
    assert run.status == 2
    assert words in run.err


@pytest.mark.parametrize(
    ("latest", "words"),
    [(29400, "too short for any trip"), (0, "ends before it starts"), (10**10, "over the limit")],
)
def test_a_window_that_will_not_do_is_refused(fork, latest, words):
    run = timvs("tim-vs-rollout", fork, DM_latest_time=latest)
    assert run.status == 2
    assert words in run.err


@needs_shared
@pytest.mark.parametrize(
    "name",
    [
        *("toy", "toy-headways", "harbour", "grid", "grid-2013"),
        *("athens", "example", "grid-detailed", "goevb"),
    ],
)
def test_the_rollout_is_lintims(tmp_path, name):
    def end_events(folder):
        events = {r[0]: (r[1], r[3]) for r in rows(folder / "Events-expanded.giv")}
        return sorted(events[r[0]] for r in rows(folder / "end-events-of-trips.giv"))

    succeed("tim-vs-rollout", LINTIM / name, tim_vs_output_dir=tmp_path)
    ours = expanded(tmp_path / "Events-expanded.giv", tmp_path / "Activities-expanded.giv")
    if name == "grid-2013":  # it has neither stops nor upper bounds
        ours = tuple(Counter(row[:-1] for row in table.elements()) for table in ours)
    assert ours == expanded_in(LINTIM / name)
    if (LINTIM / name / END_EVENTS).exists():
        assert end_events(tmp_path) == end_events(LINTIM / name / "delay-management")
