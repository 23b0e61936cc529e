"""The day types, links and guards of random weeks, against the independent checker."""

import random

import numpy as np
import pytest

from gtfs.feeds import WEEK, check_dates, feed_of, imported, table, written
from gtfs.plans import store_searched_plan
from support.running import succeed
from support.shared import needs_shared
from support.solving import tune
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.dataset.stored_plan import read_plan
from timvs.problem.evaluation import evaluate

pytestmark = needs_shared

SETTINGS = {
    "tim_vs_gtfs_keep_regular": ("false", "true"),
    "tim_vs_gtfs_keep_blocks": ("false", "false", "true"),
    "tim_vs_gtfs_seated_gap": ("-1", "0", "600"),
    "tim_vs_gtfs_rail_gap": ("-1", "0", "900"),
    "tim_vs_gtfs_connection_wait": ("600", "600", "600", "-1"),
}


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


@pytest.mark.parametrize("seed", range(6))
def test_both_judge_a_plan_and_a_further_move_alike(seed, tmp_path, monkeypatch):
    """The checker knows no change over night that is limited to a trip of the day before, so a
    week in which changes name trips has no two dates in a row.
    """
    tune(monkeypatch, TUNING, saving_rounds=(1, 2), polishing_rounds=(1, 1))
    draw, names_trips = random.Random(seed), seed % 2 > 0
    settings = {key: draw.choice(values) for key, values in SETTINGS.items()}
    settings["tim_vs_gtfs_date"] = draw.choice(["all", "20270105..20270113"])
    week = random_week(draw, names_trips)
    week["calendar_dates"] += [
        {"service_id": service, "date": f"202701{day:02}", "exception_type": "2"}
        for service in "wed" * names_trips
        for day in range(4, 18, 2)
    ]
    inputs = imported(tmp_path, week, **settings)
    warnings = succeed("tim-vs-to-gtfs", root := store_searched_plan(inputs)).err

    def judged():
        """Where the random blocks contradict each other between dates, we warn and it objects."""
        report = check_dates(tmp_path / "feed.zip", root / "gtfs", **settings)
        excused = "must share a block" if "cannot share a block_id" in warnings else None
        return report["cost"], [f for f in report["faults"] if not (excused and excused in f)]

    plan, twin = read_plan(inputs), inputs.feed.record.trips.twin
    assert judged() == (pytest.approx(plan.evaluation.figures.cost, abs=1e-3), [])
    for shift in draw.sample([-120, -60, 60, 120], 2):
        times = plan.times + np.repeat(shift * (twin == draw.choice(twin)), 2)
        written(inputs, times, *(day.routes for day in plan.days))
        ours, (_, theirs) = evaluate(inputs.instance, times, plan.routes).faults, judged()
        assert bool(ours) == bool(theirs), (ours, theirs)
