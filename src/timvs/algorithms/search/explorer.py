"""One line of search: attempt after attempt, each from a plan of its archive."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.balance import Balance
from timvs.algorithms.search.kicks import log_uniform, start_prices
from timvs.algorithms.search.pool import Pool
from timvs.algorithms.search.repair import Attempt, Repairer
from timvs.algorithms.search.steering import Steering
from timvs.algorithms.search.strategy import Strategy
from timvs.algorithms.search.tuning import TUNING
from timvs.algorithms.steps import Steps
from timvs.problem.goal import Goal
from timvs.problem.instance import Instance
from timvs.problem.plan import Found, Plan
from timvs.problem.trips import on_board


@dataclass(frozen=True)
class Orders:
    """For one round: plans that others found, and any change of goal or pool."""

    steps: int
    news: list[Found]
    goal: Goal
    fewest_vehicles: int
    pool: Pool | None


@dataclass(frozen=True)
class Scale:
    """An instance's usual `price` of a lacking second, in passenger-seconds, and `cost` of a link.
    Attempts start from these, so that no constant of the search has a unit but seconds.
    """

    price: float
    cost: float

    @classmethod
    def of(cls, instance: Instance, pool: Pool) -> Self:
        activities, pull_in = instance.network.activities, instance.fleet.pull_in
        between_trips = activities.passengers[~on_board(activities)].sum()
        passengers = float(between_trips or activities.passengers.sum() / 100 or 1)
        runs = float(np.abs(pool.links.cost).sum() + pull_in[np.isfinite(pull_in)].sum())
        a_minute = 60 * (instance.shift_cost + instance.links.waiting_cost)
        return cls(passengers / len(instance.trips), runs / (len(pool.links) + 1) + a_minute)

    @property
    def worth(self) -> float:
        """Of a unit of cost in travel time: a link costs as much as a lacking minute."""
        return self.price * 60 / (self.cost or 1)


class Explorer:
    """It works in rounds of so many steps, so that its course does not depend on the clock."""

    # Set by the first orders, which bring a pool and a goal.
    _pool: Pool
    _repairer: Repairer
    _scale: Scale
    _strategy: Strategy
    _balance: Balance | None
    _progress: Iterator[None]

    def __init__(self, steps: Steps, seed: tuple[int, int]) -> None:
        self._steps, self._rng = steps, np.random.default_rng(seed)
        self._archive = Archive(steps.instance)
        self._new: list[Found] = []
        self._goal: Goal | None = None
        self._step_count = 0

    def explore(self, orders: Orders) -> list[Found]:
        for found in orders.news:
            self._archive.add(found)
        if orders.pool is not None:
            self._take_pool(orders.pool)
        if orders.goal != self._goal:
            self._take_goal(orders.goal, orders.fewest_vehicles)
        self._strategy.fewest_vehicles = orders.fewest_vehicles
        for _ in range(orders.steps):
            self._step_count += 1
            next(self._progress)
        new, self._new = self._new, []
        return new

    def _take_pool(self, pool: Pool) -> None:
        start = next(iter(self._archive.all()))
        self._pool, self._goal = pool, None
        self._repairer = Repairer(self._steps, pool, start.plan.times, self._rng)
        self._scale = Scale.of(self._steps.instance, pool)

    def _take_goal(self, goal: Goal, fewest_vehicles: int) -> None:
        instance = self._steps.instance
        self._goal, self._balance = goal, None
        self._strategy = Strategy(self._archive, goal, fewest_vehicles, self._scale.worth)
        if instance.journeys is not None and goal.journey_limit < math.inf:
            self._balance = Balance(Steering(instance, instance.journeys, self._rng), goal)
        self._progress = self._attempts()

    def _attempts(self) -> Iterator[None]:
        last_exact = 0
        while True:
            attempt, began = self._next_attempt(), self._step_count
            plan = yield from self._repairer.repair(attempt)
            found = None if plan is None else self._judged(plan)
            is_kept = found is not None and self._keep(found)
            is_due = self._step_count - last_exact >= TUNING.steps_per_exact_solve
            if found and is_kept and is_due and not attempt.course:
                last_exact = self._step_count
                self._keep(self._judged(self._repairer.perfected(found.plan, attempt)))
            figures, size = found.figures if found else None, attempt.vehicles
            if self._balance and figures and (size is None or figures.vehicles <= size):
                self._balance.learn(size, figures, seeks_fewer=self._strategy.seeks_fewer(size))
            self._strategy.learn(size, figures, self._step_count - began, is_kept=is_kept)

    def _next_attempt(self) -> Attempt:
        rng, vehicles = self._rng, self._strategy.next_size()
        noise = TUNING.worth_noise if self._strategy.goal.weight is None else 0
        worth = self._strategy.worth(vehicles) * rng.lognormal(0, noise)
        if self._balance:
            start, course = self._balance.aim(self._archive.of_size(vehicles), vehicles, worth)
        else:
            start, course = self._archive.best_of_size(vehicles, worth), None
        is_new_size = vehicles not in (None, start.figures.vehicles)
        cost_price = worth * self._scale.cost / TUNING.seconds_per_link_cost
        unit = self._scale.price + (course.blend(cost_price, 0) if course else cost_price)
        unit *= log_uniform(rng, *(TUNING.steered_price_range if course else TUNING.price_range))
        everywhere = is_new_size or rng.random() < TUNING.restart_share
        prices = start_prices(self._pool, start.plan.times, unit, rng, everywhere=everywhere)
        if course and not everywhere and rng.random() < TUNING.held_share:
            prices = np.full_like(prices, TUNING.hold * unit)
        ceiling = np.inf
        if not is_new_size and worth == 0 and not course:
            overshoot = TUNING.overshoot * 60 * self._scale.price * len(self._pool.trips)
            ceiling = start.figures.travel_time + overshoot
        patience = int(log_uniform(rng, *(TUNING.steered_patience if course else TUNING.patience)))
        return Attempt(start.plan, vehicles, worth, prices, unit, patience, ceiling, course)

    def _judged(self, plan: Plan) -> Found:
        instance = self._steps.instance
        if (
            plan.schedule.has_cycle
            or not instance.links_of(plan.schedule).fit(instance.trips, plan.times).all()
        ):
            plan = Plan(plan.times, self._steps.best_schedule(plan.times))
        return Found(plan, instance.figures(plan))

    def _keep(self, found: Found) -> bool:
        if is_kept := self._archive.add(found):
            self._new.append(found)
        return is_kept
