"""One line of search: attempt after attempt, each from a plan of its archive."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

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


class Explorer:
    """It works in rounds of so many steps, so that its course does not depend on the clock."""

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
            self._goal = orders.goal
            self._strategy = Strategy(
                self._archive, orders.goal, orders.fewest_vehicles, self._usual_worth
            )
            self._balance = self._new_balance(orders.goal)
            self._progress = self._attempts()
        self._strategy.fewest_vehicles = orders.fewest_vehicles
        for _ in range(orders.steps):
            self._step_count += 1
            next(self._progress)
        new, self._new = self._new, []
        return new

    def _take_pool(self, pool: Pool) -> None:
        """Measure the instance, so that prices and worth start at its own scale."""
        instance = self._steps.instance
        start = next(iter(self._archive.all()))
        self._pool, self._goal = pool, None
        self._repairer = Repairer(self._steps, pool, start.plan.times, self._rng)
        activities, fleet = instance.network.activities, instance.fleet
        between_trips = activities.passengers[~on_board(activities)].sum()
        self._usual_price = float(between_trips or activities.passengers.sum() / 100 or 1) / len(
            instance.trips
        )
        depot = fleet.pull_in[np.isfinite(fleet.pull_in)]
        self._usual_cost = float(np.abs(pool.links.cost).sum() + depot.sum()) / (
            len(pool.links) + 1
        )
        self._usual_cost += 60 * (instance.shift_cost + instance.links.waiting_cost)
        self._usual_worth = self._usual_price * 60 / (self._usual_cost or 1)

    def _new_balance(self, goal: Goal) -> Balance | None:
        instance = self._steps.instance
        if instance.journeys is None or goal.journey_limit == math.inf:
            return None
        return Balance(Steering(instance, instance.journeys, self._rng), goal)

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
        worth = self._strategy.worth(vehicles) * rng.lognormal(
            0, TUNING.worth_noise * (self._strategy.goal.weight is None)
        )
        if self._balance:
            start, course = self._balance.aim(self._archive.of_size(vehicles), vehicles, worth)
        else:
            start, course = self._archive.best_of_size(vehicles, worth), None
        is_new_size = vehicles not in (None, start.figures.vehicles)
        cost_price = worth * self._usual_cost / TUNING.seconds_per_link_cost
        unit = self._usual_price + (course.blend(cost_price, 0) if course else cost_price)
        unit *= log_uniform(rng, *(TUNING.steered_price_range if course else TUNING.price_range))
        everywhere = is_new_size or rng.random() < TUNING.restart_share
        prices = start_prices(self._pool, start.plan.times, unit, rng, everywhere=everywhere)
        if course and not everywhere and rng.random() < TUNING.held_share:
            prices = np.full_like(prices, TUNING.hold * unit)
        ceiling = np.inf
        if not is_new_size and worth == 0 and not course:
            overshoot = TUNING.overshoot * 60 * self._usual_price * len(self._pool.trips)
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
