"""The import's day types, links and guards against those of the independent checkers."""

import datetime
import importlib
import random
import re
from itertools import pairwise

import numpy as np
import pytest

from gtfs.feeds import WEEK, feed_of, imported, inputs_of, table
from support.running import succeed
from support.shared import SHARED, needs_shared
from timvs.problem.constraints import Reason
from timvs.problem.guards import timetable_constraints

pytestmark = needs_shared

BETWEEN_TRIPS = (Reason.SPACING, Reason.CONNECTION, Reason.ALIKE)
SETTINGS = {
    "tim_vs_gtfs_keep_regular": ("false", "true"),
    "tim_vs_gtfs_keep_blocks": ("false", "false", "true"),
    "tim_vs_gtfs_seated_gap": ("-1", "0", "600"),
    "tim_vs_gtfs_rail_gap": ("-1", "0", "900"),
    "tim_vs_gtfs_connection_wait": ("600", "600", "600", "-1"),
}


@pytest.fixture
def checker(monkeypatch):
    monkeypatch.syspath_prepend(SHARED)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    return importlib.import_module("check_dates")


def random_week(draw, names_trips):
    """Trips after midnight at both ends of the day, some as copies or at regular intervals."""
    trips = []
    while len(trips) < 40:
        start = draw.randrange(10, 70, 5) + draw.choice([0, 1440])
        stops = draw.choices(["A", "A2", "B", "C"], k=draw.randint(2, 3))
        minutes = np.cumsum([0, *draw.choices([0, 5, 5, 10], k=len(stops) - 1)])
        route, interval = draw.choice("rrsstx"), draw.choice([0, 10])
        for turn in range(draw.choice([1, 1, 2, 3])):
            times = start + turn * interval + minutes
            halts = " ".join(f"{s}@{t // 60}:{t % 60}" for s, t in zip(stops, times, strict=True))
            trips.append(f"{len(trips)} {route} {draw.choice('uvwyz-')} {halts}")
    feed = feed_of(
        *trips,
        routes="route_id,agency_id,route_type | r,a,3 | s,b,700 | t,a,0 | x,a,1501",
        calendar=f"service_id,{WEEK},start_date,end_date | w,1,1,1,1,1,0,0,20270104,20270117"
        " | e,0,0,0,0,1,1,1,20270104,20270117 | d,1,1,1,1,1,1,1,20270106,20270117",
        calendar_dates="service_id,date,exception_type | w,20270112,2 | x,20270113,1",
    )
    for trip in feed["trips"]:
        trip["service_id"] = draw.choice("wweeddx")
    for halt in feed["stop_times"]:
        halt["pickup_type"], halt["drop_off_type"] = draw.choices("0000000001", k=2)
    feed["stops"][2]["parent_station"] = feed["stops"][3]["parent_station"] = draw.choice(["", "S"])
    feed["stops"] += table("stop_id,stop_lat,stop_lon | S,50.05,8.5")
    feed["transfers"] = []
    for kind in draw.choices("1122445", k=30):
        ids = ["", *map(str, range(3 if kind in "12" and draw.random() < 0.3 else len(trips)))]
        cells = {
            **dict.fromkeys(("from_stop_id", "to_stop_id"), ("A", "B", "C", "S", "")),
            **dict.fromkeys(("from_route_id", "to_route_id"), ("", "", "", "r")),
            **dict.fromkeys(
                ("from_trip_id", "to_trip_id"), ids if names_trips or kind in "45" else [""]
            ),
            "min_transfer_time": ("", "0", "240"),
        }
        feed["transfers"].append(
            {k: draw.choice(v) for k, v in cells.items()} | {"transfer_type": kind}
        )
    return feed


def compare_links(ours, rule, theirs, most=40):
    names, own = ours.trip_names, ours.record.own_links
    assert set(names) == theirs.trips.keys()
    pairs = list(zip(names[own.tail], names[own.head], strict=True))
    gaps = {pair: gap for pair, gap in theirs.own_gaps.items() if pair[0] != pair[1]}
    assert dict(zip(pairs, own.gap.tolist(), strict=True)) == gaps
    seated = {pair for pair, binds in zip(pairs, own.binds, strict=True) if binds}
    assert seated == theirs.seated & gaps.keys()

    tails, heads = np.nonzero(~np.eye(min(len(names), most), dtype=bool))
    links = rule.runs(tails, heads)
    is_free = rule.may_end[tails] & rule.may_start[heads]
    for link in np.flatnonzero(is_free):
        trips = theirs.trips[names[tails[link]]], theirs.trips[names[heads[link]]]
        assert (links.lower[link] if links.exists[link] else np.inf) == theirs.least_gap(*trips)
        assert not links.exists[link] or links.cost[link] == theirs.driving(*trips)


def compare(checker, source, inputs, settings, draw, tries, *, is_stricter_over_night=False):
    """Both find the same pairs of trips at fault, whatever the shifts."""
    feed, dates = inputs.feed, list(checker.day_types(source, source, settings["tim_vs_gtfs_date"]))
    assert [[f"{date:%Y%m%d}" for date in day.dates] for day in feed.days] == sorted(dates)
    days = [
        checker.Day(source, f"{day.date:%Y%m%d}", checker.numbers(settings)) for day in feed.days
    ]
    for ours, instance, theirs in zip(feed.days, inputs.instance.days, days, strict=True):
        compare_links(ours, instance.links, theirs)

    twin = dict(zip(feed.trip_names, feed.record.trips.twin.tolist(), strict=True))
    alike = {(trip.route, trip.calls, twin[trip.id]) for day in days for trip in day.trips.values()}
    assert len(alike) == len({key[:2] for key in alike}) == len({*twin.values()})

    on = {date: day for ours, day in zip(feed.days, days, strict=True) for date in ours.dates}
    nights = {(on[b], on[a]) for a, b in pairwise(sorted(on)) if b - a == datetime.timedelta(1)}
    guards = [
        guard
        for day in days
        for guard in (*day.spacing(), *day.connections(), *day.named_transfers(), *day.regularity())
    ]
    constraints = timetable_constraints(inputs.network, inputs.trips, inputs.guards)
    constraints = constraints[np.isin(constraints.reason, BETWEEN_TRIPS)]
    for _ in range(tries):
        seconds = 60 * np.array(draw.choices(range(-5, 6), k=len(twin)))[feed.record.trips.twin]
        shifts = dict(zip(twin, seconds.tolist(), strict=True))
        by_day = [g[:2] for g in guards if not g.lower <= shifts[g[1]] - shifts[g[0]] <= g.upper]
        faults = [fault for night in nights for fault in checker.night_faults(*night, shifts)]
        by_night = [re.findall(r"(?:trips?|and) (\S+)", fault) for fault in faults]
        theirs = {frozenset(map(twin.get, pair)) for pair in by_day + by_night}
        broken = constraints[constraints.broken_by(feed.published_times + np.repeat(seconds, 2))]
        ours = set(map(frozenset, np.column_stack([broken.tail, broken.head]) // 2))
        assert ours >= theirs if is_stricter_over_night else ours == theirs


@pytest.mark.parametrize("seed", range(12))
def test_random_weeks(seed, checker, tmp_path):
    """The checker knows no change over night that is limited to a trip of the day before."""
    draw, names_trips = random.Random(seed), seed % 3 > 0
    settings = {key: draw.choice(values) for key, values in SETTINGS.items()}
    settings["tim_vs_gtfs_date"] = draw.choice(["all", "20270105..20270113"])
    week = random_week(draw, names_trips)
    if seed % 3 == 1:  # no two dates in a row
        week["calendar_dates"] += [
            {"service_id": service, "date": f"202701{day:02}", "exception_type": "2"}
            for service in "wed"
            for day in range(4, 18, 2)
        ]
    inputs = imported(tmp_path, week, **settings)
    compare(
        checker,
        tmp_path / "feed.zip",
        inputs,
        settings,
        draw,
        8,
        is_stricter_over_night=seed % 3 == 2,
    )


def test_a_real_feed(checker, tmp_path):
    source, settings = SHARED / "gtfs" / "island.zip", {"tim_vs_gtfs_date": "all"}
    succeed("tim-vs-from-gtfs", tmp_path, tim_vs_gtfs_feed=source, **settings)
    compare(checker, source, inputs_of(tmp_path), settings, random.Random(0), 1)
