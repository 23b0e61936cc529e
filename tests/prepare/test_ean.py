import heapq
from collections import Counter, defaultdict
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prepare import networks
from prepare.networks import (
    ACTIVITIES,
    AS_ATTRIBUTE,
    EVENTS,
    WITH_HEADWAYS,
    line_concepts,
    periodic_network,
    write_fork,
    write_network,
)
from support.running import rows, snapshot, succeed, timvs
from support.shared import LINTIM, needs_shared
from support.shuttle import change_cell


def kinds(folder):
    return Counter(activity[0] for activity in periodic_network(folder)[1])


def test_a_fork_has_the_activities_that_one_counts_by_hand(tmp_path):
    succeed("tim-vs-ean", write_fork(tmp_path), **WITH_HEADWAYS)
    # Six runs of two drives. At stop 2, each of line 1's two copies has three changes to line 2
    # and three from it. Both lines are on edge 1, in both directions.
    assert kinds(tmp_path) == {"drive": 12, "wait": 6, "sync": 4, "change": 12, "headway": 4}
    bounds = {(kind, lower, upper) for kind, _, _, lower, upper, _ in periodic_network(tmp_path)[1]}
    assert bounds == {
        *{("drive", 5, 7), ("drive", 10, 12), ("drive", 8, 8), ("wait", 1, 3)},
        *{("sync", 30, 30), ("change", 3, 62), ("headway", 2, 58)},
    }


def test_as_an_attribute_each_line_is_there_once(tmp_path):
    succeed("tim-vs-ean", write_fork(tmp_path), **AS_ATTRIBUTE)
    assert kinds(tmp_path) == {"drive": 8, "wait": 4, "change": 6}


def test_defaults_follow_the_time_unit(tmp_path):
    succeed("tim-vs-ean", write_fork(tmp_path, time_units_per_minute=10))
    bounds = {activity[0]: activity[3:5] for activity in periodic_network(tmp_path)[1]}
    assert (bounds["wait"], bounds["change"], bounds["sync"]) == ((10, 30), (30, 629), (300, 300))


def test_syncs_spread_the_remainder_of_the_period(tmp_path):
    write_network(tmp_path, [(1, 2, 5, 5)], [(7, [1])], [(1, 2, 7)], ptn_is_undirected=False)
    succeed("tim-vs-ean", tmp_path)
    gaps = [activity[3] for activity in periodic_network(tmp_path)[1] if activity[0] == "sync"]
    assert gaps == [8, 9, 8, 9, 8, 9]


def test_a_circular_line_ends_where_it_starts(tmp_path):
    edges = [(1, 2, 5, 5), (2, 3, 5, 5), (3, 1, 5, 5)]
    write_network(
        tmp_path, edges, [(1, [1, 2, 3])], [(2, 1, 4), (3, 2, 9)], ptn_is_undirected=False
    )
    run = succeed("tim-vs-ean", tmp_path)
    assert [event[1] for event in periodic_network(tmp_path)[0].values()] == [1, 2, 2, 3, 3, 1]
    assert kinds(tmp_path) == {"drive": 3, "wait": 2}
    assert "4 of 13 passengers routed" in run.out
    assert "9 passengers have no route" in run.err
    assert "3 to 2" in run.err


DRIVES = {
    "AVERAGE_DRIVING_TIME": lambda lower, upper: (lower + upper) / 2,
    "MINIMAL_DRIVING_TIME": lambda lower, upper: lower,
    "MAXIMAL_DRIVING_TIME": lambda lower, upper: upper,
    "EDGE_LENGTH": lambda lower, upper: 10 - lower % 7,
}
WAITS = {
    "AVERAGE_WAITING_TIME": 2,
    "MINIMAL_WAITING_TIME": 1,
    "MAXIMAL_WAITING_TIME": 3,
    "ZERO_COST": 0,
}
CHANGES = {
    "FORMULA_1": lambda f, g: 60 / f + 60 / g,
    "FORMULA_2": lambda f, g: 60 / (2 * f * g),
    "FORMULA_3": lambda f, g: 60 / (2 * g),
    "MINIMAL_CHANGING_TIME": lambda f, g: 3,
}


def shortest_ways(origin, events, arcs):
    """The least cost from a stop to each other, by a plain Dijkstra on the written network."""
    queue = [(0, i) for i, event in events.items() if event[:2] == ("departure", origin)]
    seen, to_stop = set(), {}
    while queue:
        cost, event = heapq.heappop(queue)
        if event not in seen:
            seen.add(event)
            if events[event][0] == "arrival":
                to_stop.setdefault(events[event][1], cost)
            for head, length in arcs[event]:
                heapq.heappush(queue, (cost + length, head))
    return to_stop


@settings(max_examples=40)
@given(
    line_concepts(), st.booleans(), *(st.sampled_from(list(m)) for m in (DRIVES, WAITS, CHANGES))
)
def test_lines_are_followed_and_passengers_take_shortest_paths(
    tmp_path_factory, concept, once, drive, wait, change
):
    arguments, walks = concept
    folder = write_network(tmp_path_factory.mktemp("lines"), **arguments)
    succeed(
        "tim-vs-ean",
        folder,
        ean_model_weight_drive=drive,
        ean_model_weight_wait=wait,
        ean_model_weight_change=change,
        ean_change_penalty=1,
        **(AS_ATTRIBUTE if once else {}),
    )
    events, activities = periodic_network(folder)
    frequency = {line: f for line, (f, _) in enumerate(arguments["lines"], 1)}

    assert Counter(
        (events[tail][2], events[tail][1], events[head][1])
        for kind, tail, head, *_ in activities
        if kind == "drive"
    ) == Counter(
        (line, *ends)
        for line, walk in enumerate(walks, 1)
        for way in ([walk, walk[::-1]] if arguments["ptn_is_undirected"] else [walk])
        for ends in list(pairwise(way)) * (1 if once else frequency[line])
    )

    arcs, balance, total = defaultdict(list), Counter(), 0
    for kind, tail, head, lower, upper, passengers in activities:
        if kind != "sync":
            cost = {
                "drive": DRIVES[drive](lower, upper),
                "wait": WAITS[wait],
                "change": CHANGES[change](*(frequency[events[e][2]] for e in (tail, head))) + 1,
            }[kind]
            arcs[tail].append((head, cost))
            balance[head] += passengers
            balance[tail] -= passengers
            total += cost * passengers
    least, net = 0, Counter()
    for origin, destination, passengers in arguments["demand"]:
        if origin != destination and destination in (ways := shortest_ways(origin, events, arcs)):
            least += passengers * ways[destination]
            net["departure", origin] -= passengers
            net["arrival", destination] += passengers
    assert total == pytest.approx(least, abs=1e-4)
    for number, (kind, stop, *_, alighting) in events.items():
        net[kind, stop] -= balance[number]
        assert alighting == pytest.approx(max(balance[number], 0), abs=1e-6)
    assert max(map(abs, net.values())) < 1e-6


def test_the_models_are_recorded_beside_the_state_of_others(tmp_path):
    write_fork(tmp_path)
    networks.write_table(tmp_path / networks.STATE, [("lc_done", 1), ("ean_model_headway", "X")])
    succeed("tim-vs-ean", tmp_path, **AS_ATTRIBUTE, **WITH_HEADWAYS)
    assert sorted(rows(tmp_path / networks.STATE)) == [
        ["ean_model_change", "SIMPLE"],
        ["ean_model_frequency", "FREQUENCY_AS_ATTRIBUTE"],
        ["ean_model_headway", "SIMPLE"],
        ["lc_done", "1"],
    ]


def test_rows_may_come_in_any_order_and_encoding(tmp_path):
    clean, saved = write_fork(tmp_path / "clean"), write_fork(tmp_path / "saved")
    for name in (networks.LINES, networks.DEMAND, networks.HEADWAYS, networks.EDGES):
        lines = (saved / name).read_text().replace("; ", "\t").splitlines()
        (saved / name).write_bytes("\r\n".join(lines[::-1]).encode("utf-16"))
    for folder in (clean, saved):
        succeed("tim-vs-ean", folder, **WITH_HEADWAYS)
    assert periodic_network(saved) == periodic_network(clean)


@pytest.mark.parametrize(
    ("name", "line", "column", "value", "words"),
    [
        (networks.EDGES, 3, 1, 4, "Line-Concept.lin, line 3: the edges of line 1 do not join up"),
        (networks.LINES, 3, 2, 9, "Line-Concept.lin, line 3: edge-id 9 is not in Edge.giv"),
        (networks.LINES, 3, 1, 1, "line 3: line-id 1, edge-order 1 is a duplicate"),
        (networks.LINES, 3, 3, 5, "line 3: line 1 has the frequency 5 here, but 2"),
        (networks.LINES, 2, 3, -1, "line 2: frequency -1 is negative"),
        (networks.EDGES, 2, 2, 9, "Edge.giv, line 2: right-stop 9 is not in Stop.giv"),
        (networks.DEMAND, 2, 1, 9, "OD.giv, line 2: destination 9 is not in Stop.giv"),
        (networks.DEMAND, 2, 2, "nan", "OD.giv, line 2: passengers 'nan'"),
        (networks.HEADWAYS, 2, 0, 9, "Headway.giv, line 2: edge-id 9 is not in Edge.giv"),
        (networks.HEADWAYS, 2, 1, 31, "Headway.giv, line 2: the headway 31 is over half"),
    ],
)
def test_a_bad_cell_is_named_and_nothing_is_written(tmp_path, name, line, column, value, words):
    change_cell(write_fork(tmp_path) / name, line, column, value)
    before = snapshot(tmp_path)
    run = timvs("tim-vs-ean", tmp_path, **WITH_HEADWAYS)
    assert run.status == 2
    assert words in run.err
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("ean_construction_target_model_headway", "LCM_OF_FREQUENCIES", "LCM_OF_FREQUENCIES"),
        ("ean_default_minimal_waiting_time", 4, "ean_default_maximal_waiting_time = 3"),
        ("ptn_is_undirected", "false", "Edges are one-way"),
        ("time_units_per_minute", 6000, "longer than the limit"),
        ("period_length", 0, "period_length cannot be"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, key, value, words):
    run = timvs("tim-vs-ean", write_fork(tmp_path), **{key: value})
    assert run.status == 2
    assert words in run.err


@pytest.mark.parametrize(("frequency", "words"), [(0, "no line runs"), (20000, "over the limit")])
def test_frequencies_that_make_no_network_are_refused(tmp_path, frequency, words):
    lines = [(frequency, [1]), (frequency, [2])]
    write_network(tmp_path, [(1, 2, 5, 5), (2, 3, 5, 5)], lines, [(1, 3, 1)])
    run = timvs("tim-vs-ean", tmp_path)
    assert run.status == 2
    assert words in run.err


@needs_shared
@pytest.mark.parametrize(
    "name", ["toy", "toy-headways", "harbour", "grid", "grid-2013", "athens", "goevb"]
)
def test_the_network_is_lintims(tmp_path, name):
    def described(events, activities):
        named = [(a[0], events[a[1]][:5], events[a[2]][:5], *a[3:5]) for a in activities]
        alighting = round(sum(event[5] for event in events.values()))
        return Counter(event[:5] for event in events.values()), Counter(named), alighting

    succeed("tim-vs-ean", LINTIM / name, tim_vs_output_dir=tmp_path)
    ours = periodic_network(tmp_path, *(file.split("/")[1] for file in (EVENTS, ACTIVITIES)))
    assert described(*ours) == described(*periodic_network(LINTIM / name))
