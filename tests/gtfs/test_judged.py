"""Against the independent checker: random feeds, and operators' real ones."""

import csv
import random

import pytest

from gtfs.feeds import check_gtfs, feed_of, imported, inputs_of, table, written
from support.running import statistics, succeed
from support.shared import SHARED, needs_shared
from timvs.algorithms.baseline import input_plan
from timvs.problem.evaluation import evaluate

pytestmark = needs_shared


def random_feed(draw):
    trips = []
    for number in range(14):
        minute, halts = draw.randrange(10, 110), []
        for place, stop in enumerate(
            draw.choices(["A", "A2", "B", "C", "D"], k=draw.randint(2, 4))
        ):
            halts.append(f"{stop}@{minute // 60}:{minute % 60}")
            if place > 1 and draw.random() < 0.2:
                halts[-2] = halts[-2].partition("@")[0]
            minute += draw.choice([0, 3, 5, 8])
        trips.append(f"{number} {draw.choice('rrsst')} {draw.choice('wxyz-')} {' '.join(halts)}")
    feed = feed_of(*trips)
    for halt in feed["stop_times"]:
        halt["pickup_type"], halt["drop_off_type"] = draw.choices("00001", k=2)
    feed["stops"][3]["parent_station"] = feed["stops"][4]["parent_station"] = draw.choice(["", "S"])
    feed["stops"] += table("stop_id,stop_lat,stop_lon | S,50.05,8.5")
    cells = {
        **dict.fromkeys(("from_stop_id", "to_stop_id"), "ABCDS"),
        **dict.fromkeys(("from_route_id", "to_route_id"), ("", "", "r", "s")),
        **dict.fromkeys(("from_trip_id", "to_trip_id"), ("", "", "", "1", "2", "3", "4")),
        "transfer_type": "01122345",
        "min_transfer_time": ("", "0", "240"),
    }
    return feed | {"transfers": [{k: draw.choice(v) for k, v in cells.items()} for _ in range(12)]}


@pytest.mark.parametrize("seed", range(5))
def test_both_judge_a_moved_trip_alike(seed, tmp_path):
    draw = random.Random(seed)
    inputs = imported(tmp_path, random_feed(draw))
    instance = inputs.instance
    routes = input_plan(instance).schedule.routes()
    for shift in (0, draw.choice([-60, 60]), draw.choice([-180, -120, 120, 180])):
        times = instance.input_times.copy()
        times.reshape(-1, 2)[draw.randrange(len(instance.trips))] += shift
        planned = written(inputs, times, routes).planned
        ours, theirs = evaluate(instance, times, routes), check_gtfs(tmp_path / "feed.zip", planned)
        assert theirs["feasible"] == (not ours.faults), (theirs, ours.faults)
        assert ours.faults or theirs["cost"] == ours.figures.cost
        assert shift or not ours.faults


def record_of(name):
    with (SHARED / "gtfs" / "records.csv").open() as file:
        return next(row for row in csv.DictReader(file) if row["feed"] == name)


@pytest.mark.parametrize("name", ["amazon", "redding", "umich"])
def test_the_exact_figures_of_real_feeds(name, tmp_path):
    record, source = record_of(name), SHARED / "gtfs" / f"{name}.zip"
    succeed("tim-vs-from-gtfs", tmp_path, tim_vs_gtfs_feed=source)
    inputs = inputs_of(tmp_path)
    feed, plan = inputs.feed, input_plan(inputs.instance)
    found = (
        f"{feed.date:%Y%m%d}",
        len(feed.trips),
        feed.operator_vehicles or "",
        plan.schedule.vehicles,
    )
    keys = "date", "trips", "vehicles-operator", "vehicles-published-times"
    assert list(map(str, found)) == [record[key] for key in keys]

    planned = written(inputs, plan.times, plan.schedule.routes()).planned
    report = check_gtfs(source, planned, record["date"])
    assert (report["faults"], report["cost"]) == ([], inputs.instance.cost_of(plan))


def test_a_real_feed_is_planned(tmp_path):
    record, source = record_of("island"), SHARED / "gtfs" / "island.zip"
    succeed("tim-vs-from-gtfs", tmp_path, tim_vs_gtfs_feed=source)
    succeed("tim-vs", tmp_path, tim_vs_time_limit=3, tim_vs_threads=1)
    succeed("tim-vs-to-gtfs", tmp_path)
    report, figures = (
        check_gtfs(source, tmp_path / "gtfs/planned.zip", record["date"]),
        statistics(tmp_path),
    )
    assert (report["faults"], str(report["cost"])) == ([], figures["tim_vs_cost"])
    assert figures["tim_vs_input_vehicles"] == record["vehicles-published-times"]
