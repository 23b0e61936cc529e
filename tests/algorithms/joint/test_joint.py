"""Joint planning against brute force, and its annealing against the checks in integers."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from gtfs.feeds import EXAMPLE, inputs_of
from support.duty_days import (
    RELIEF_POINTS,
    RIDES,
    STOPS,
    inputs_in,
    joint_job,
    random_trips,
    write_day,
    write_table,
)
from support.running import succeed
from support.shared import CHECKOUT
from support.solving import tune
from timvs.algorithms.joint.annealing import JointAnnealing
from timvs.algorithms.joint.days import cut_days, first_duties
from timvs.algorithms.joint.jobs import StaffedPlan
from timvs.algorithms.joint.main import plan_together
from timvs.algorithms.joint.tuning import TUNING
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.planning.supervision import checked
from timvs.problem.duties import evaluate_duties
from timvs.problem.evaluation import evaluate
from timvs.problem.plan import Plan, Schedule
from timvs.problem.plan_duties import DayDuties, PlanDuties, date_counts
from timvs.support.clock import Clock

SHORT_DAYS = {
    "tim_vs_duty_max_stint": 6000,
    "tim_vs_duty_guarantee": 7200,
    "vs_vehicle_costs": 3000,
    "tim_vs_shift_cost": 1,
}


def partitions(count):
    """Each as the part of every element, with the parts numbered by their first elements."""
    for parts in itertools.product(*(range(k + 1) for k in range(count))):
        if all(part <= max(parts[:k], default=-1) + 1 for k, part in enumerate(parts)):
            yield np.array(parts)


def least_total(joint):
    """Over all shifts of line 1 by a minute, all sets of blocks, and all sets of duties."""
    instance, totals = joint.job.instance, []
    count, movable = len(instance.trips), instance.trips.line == 1
    for shifts in itertools.product(*([-60, 0, 60] if can else [0] for can in movable)):
        times = instance.input_times + np.repeat(shifts, 2)
        order = np.argsort(times[::2])
        for vehicle in partitions(count):
            routes = [order[vehicle[order] == k] for k in range(vehicle.max() + 1)]
            if not (found := evaluate(instance, times, routes)).faults:
                problem = joint.work_of(Plan(times, Schedule.of_routes(count, routes)))[0].problem
                sets = (evaluate_duties(problem, duty_of) for duty_of in partitions(count))
                totals.append(found.figures.cost + min(s.cost for s in sets if s.is_legal))
    return min(totals)


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_optimum_of_tiny_days(tmp_path, seed):
    settings = {
        "tim_vs_max_shift": 60,
        "tim_vs_fixed_lines": 2,
        "vs_depot_index": 1 if seed % 2 else -1,
    }
    folder = write_day(tmp_path, random_trips(seed, 4, hours=5), **SHORT_DAYS, **settings)
    joint = joint_job(inputs_in(folder))
    assert min(map(joint.rank, plan_together(joint)))[-1] == least_total(joint)


def quickly_cut(joint):
    return StaffedPlan(joint.plan, first_duties(joint.cutting(joint.plan, Clock())))


def test_a_trip_moves_to_make_a_break(tmp_path):
    """Two trips of 3 hours are 29 minutes apart. A minute more is a break, and saves a driver."""
    trips = [(1, 1, 21600, 2, 32400), (2, 2, 34140, 1, 44940)]
    joint = joint_job(inputs_in(write_day(tmp_path, trips, tim_vs_shift_cost=2)))
    *_, last = plan_together(joint)
    assert quickly_cut(joint).duty_of[0].tolist() == [0, 1]
    assert last.duty_of[0].tolist() == [0, 0]
    assert abs(joint.job.instance.shifts(last.plan.times)).sum() == 60


def with_returns(duties):
    """Their cost if a return to a vehicle that another has driven were a change of vehicle."""

    def returns(day):
        legs = (day.work.problem.legs[duty.legs] for duty in day.duties)
        return sum(
            ((np.diff(own.vehicle) == 0) & (np.diff(own.position) > 1)).sum() for own in legs
        )

    return duties.figures.total + 1800 * duties.mean([*map(returns, duties.days)])


def annealed(joint, seed=0):
    """The annealing, its start and its result, which must keep all but the duties' limits."""
    start = quickly_cut(joint)
    annealing = JointAnnealing(joint, start, [seed])
    plan, duty_of = annealing.run(Clock())
    days = [*map(DayDuties, joint.work_of(plan), duty_of)]
    duties = PlanDuties(days, date_counts(joint.job.instance))
    assert not [fault for day in days for fault in day.faults()]
    return annealing, start, plan, duties


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"vs_depot_index": "[1,4]", "tim_vs_waiting_cost": 0.25, "tim_vs_line_change_cost": 300},
        {"tim_vs_relief_points_file": RELIEF_POINTS, "tim_vs_rides_file": RIDES},
        {"tim_vs_given_compatibilities": "true", "vs_depot_index": 2},
        {"vs_model": "TTVS1", "vs_vehicle_costs": 0, "vs_max_distance": 7200},
        {"vs_vehicle_costs": 10, "vs_number_vehicles": 9, "tim_vs_duty_rules": "eu"},
    ],
    ids=["plain", "depots and prices", "relief points", "given links", "TTVS1", "cheap vehicles"],
)
def test_the_annealing_counts_as_the_checks_do(tmp_path, monkeypatch, settings):
    tune(monkeypatch, TUNING, moves_per_leg=(1200, 1200))
    files = {"tim_vs_relief_points_file": "", "tim_vs_rides_file": ""}
    folder = write_day(tmp_path, random_trips(1, 50), tim_vs_shift_cost=2, **files | settings)
    write_table(folder / RELIEF_POINTS, [(1, 300, 0), (2, 900, 600), (4, 0, 60)])
    write_table(
        folder / RIDES, [(a, b, 700 if a < b else -1) for a in STOPS for b in (1, 4) if a != b]
    )
    if "tim_vs_given_compatibilities" in settings:
        succeed("compatibilities", folder, tim_vs_given_compatibilities="false")
    joint = joint_job(inputs_in(folder))
    annealing, start, plan, duties = annealed(joint)

    figures = checked(joint.job.instance, plan)
    assert annealing.totals().cost == pytest.approx(figures.cost + with_returns(duties))
    assert figures.cost + duties.figures.total < joint.rank(start)[-1]
    assert figures.vehicles <= joint.plan.schedule.vehicles or "vs_model" not in settings
    assert plan.key == annealed(joint)[2].key != annealed(joint, seed=1)[2].key


def test_all_dates_share_the_timetable(tmp_path, monkeypatch):
    tune(monkeypatch, TUNING, moves_per_leg=(800, 800))
    feed = tmp_path / "feed"
    feed.mkdir()
    for path in EXAMPLE.iterdir():
        (feed / path.name).write_bytes(path.read_bytes())
    header, *rows = (feed / "trips.txt").read_text(encoding="utf-8").splitlines()
    service = rows[0].split(",")[header.split(",").index("service_id")]
    rows[::3] = [row.replace(f",{service},", ",some,") for row in rows[::3]]
    (feed / "trips.txt").write_text("\n".join([header, *rows]), encoding="utf-8")
    calendar = (feed / "calendar.txt").read_text().splitlines()
    some = ",".join(["some", *"1100000", *calendar[1].split(",")[-2:]])
    (feed / "calendar.txt").write_text("\n".join([*calendar, some]))
    succeed("tim-vs-from-gtfs", tmp_path / "plan", tim_vs_gtfs_feed=feed, tim_vs_gtfs_date="all")

    joint = joint_job(inputs_of(tmp_path / "plan"))
    annealing, start, plan, duties = annealed(joint)
    instance = joint.job.instance
    figures = checked(instance, plan)
    running = figures.cost - figures.vehicles * instance.standing_cost
    assert len(duties.days) == 2
    assert instance.shifts(plan.times).any()
    assert annealing.totals().cost == pytest.approx(running + with_returns(duties))
    assert figures.vehicles <= instance.vehicles(start.plan.schedule)


def test_the_plans_to_beat_stand_in_for_a_poor_annealing(tmp_path, monkeypatch):
    """This annealing gives each trip a vehicle of its own."""
    joint = joint_job(inputs_in(write_day(tmp_path, random_trips(2, 8))))
    poor = Plan(joint.plan.times, Schedule.of_routes(8, np.arange(8)[:, None]))
    monkeypatch.setattr(JointAnnealing, "run", lambda *_, **__: (poor, [np.arange(8)]))
    *_, last = plan_together(joint)
    *_, (vehicles_first,) = cut_days(joint.cutting(joint.plan, Clock()))
    assert last.plan.key == joint.plan.key
    assert last.solutions[0].cost == vehicles_first.cost == vehicles_first.bound


def test_with_little_time_the_duties_are_cut_first(tmp_path, monkeypatch):
    """It then has the plan for vehicles alone with its best duties, and only gains from there."""
    tune(monkeypatch, TUNING, small_legs=0, moves_per_leg=(1200, 1200))
    tune(monkeypatch, TIME_BUDGET, hot_start_seconds=1e9)
    joint = joint_job(inputs_in(write_day(tmp_path, random_trips(4, 9))))
    *_, (vehicles_first,) = cut_days(joint.cutting(joint.plan, Clock()))
    found = [*plan_together(replace(joint, job=replace(joint.job, clock=Clock(1e6))))]
    ranks = [*map(joint.rank, found)]
    assert ranks == sorted(ranks, reverse=True)
    assert ranks[-1] < joint.rank(StaffedPlan(joint.plan, [vehicles_first])) in ranks


def test_trips_that_take_no_time_stay_in_blocks(tmp_path, monkeypatch):
    """Each could follow the other, and two that did so would be in no block."""
    tune(monkeypatch, TUNING, moves_per_leg=(1200, 1200))
    trips = [
        (1, 1 + n % 2, 30000 + 600 * (n // 4), 2 - n % 2, 30000 + 600 * (n // 4)) for n in range(12)
    ]
    folder = write_day(tmp_path, trips, vs_turn_over_time=0, tim_vs_duty_change_time=0)
    joint = joint_job(inputs_in(folder))
    plan, _ = JointAnnealing(joint, quickly_cut(joint), [0]).run(Clock())
    assert sorted(np.concatenate(plan.schedule.routes())) == [*range(12)]
    assert checked(joint.job.instance, plan).vehicles <= joint.plan.schedule.vehicles


def test_distances_may_come_from_the_edges(tmp_path, monkeypatch):
    """Their matrix is then laid out by columns."""
    tune(monkeypatch, TUNING, moves_per_leg=(200, 200))
    joint = joint_job(inputs_in(CHECKOUT / "datasets/region"))
    _, start, plan, duties = annealed(joint)
    figures = checked(joint.job.instance, plan)
    assert joint.job.goal.admits(figures)
    assert figures.cost + duties.figures.total <= joint.rank(start)[-1]


def test_passengers_keep_their_travel_time(tmp_path):
    """The minute that would make a break is one that 50 passengers would have to wait."""
    folder = write_day(tmp_path, [(1, 1, 21600, 2, 32400), (2, 2, 34140, 1, 44940)])
    with (folder / "delay-management/Activities-expanded.giv").open("a") as activities:
        activities.write("3; 3; change; 2; 3; 60; 3600; 50\n")
    for slack, duties in ((0, 2), (4, 1)):
        joint = joint_job(inputs_in(folder, tim_vs_travel_slack=slack))
        *_, last = plan_together(joint)
        assert last.duty_of[0].max() + 1 == duties
        assert joint.job.goal.admits(checked(joint.job.instance, last.plan))
