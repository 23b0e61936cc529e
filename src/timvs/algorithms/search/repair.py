"""Alternation with the links relaxed, which §3.2 proposes and leaves open.

The schedule step may choose links that lack some seconds, and the timetable step may leave them
short, both at a price per second. The price of each link that stays short rises, until either the
timetable gives way or the schedule does without it.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from timvs.algorithms.search.pool import Pool
from timvs.algorithms.steps import Steps
from timvs.problem.fleets import Fleet
from timvs.problem.plan import Plan
from timvs.support.arrays import Floats, Ints

_GROWTH = (1.5, 3.0)
_HIGHEST_RISE = 1e6
_TOLL_SECONDS = 30  # on top of any lack, so that few links are short and not many a little
_COMFORT_SECONDS = 120  # of links that fit, those with this slack leave the timetable most room
_COMFORT_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class Attempt:
    """From `start`, seek the least travel time + `worth` × cost with so many `vehicles`, or any.

    `prices` are in passenger-seconds a second, one for each link of the pool; `unit` is a
    typical one. The attempt is given up after `patience` steps that leave no fewer seconds
    lacking, or when the travel time passes `ceiling`.
    """

    start: Plan
    vehicles: int | None
    worth: float
    prices: Floats
    unit: float
    patience: int
    ceiling: float = np.inf


class Repairer:
    """Its generators pause after each timetable step, and return their result."""

    def __init__(self, steps: Steps, pool: Pool, start: Ints, rng: np.random.Generator) -> None:
        problem = steps.problem(None, start)
        self._instance, self._pool, self._rng = steps.instance, pool, rng
        self._timetabler = steps.engine.timetabler(problem)
        self._matcher = steps.engine.matcher(len(pool.trips), pool.links.tail, pool.links.head)
        self._weights = problem.terms.by_node(len(start) + 1)[:-1]
        self._reference = start, steps.instance.network.travel_time(start)
        self._firm_price = 2 * float(np.abs(problem.terms.weight).sum()) + 1

    def travel_time(self, times: Ints) -> float:
        """Quicker than the network's, and as good but for rounding."""
        return self._reference[1] + float(self._weights @ (times - self._reference[0]))

    def repair(self, attempt: Attempt) -> Generator[None, None, Plan | None]:
        """A plan, with more vehicles if the attempt was given up; None if it passed the ceiling."""
        links, prices = self._pool.links, attempt.prices.copy()
        fleet = self._instance.fleet.valued(attempt.worth, attempt.vehicles)
        highest = _HIGHEST_RISE * attempt.unit
        resistance = np.zeros((2, len(self._pool.trips)))
        times = self._timetable(self._pool.rows_of(attempt.start.schedule), prices)
        slack = self._pool.slack(times)
        least_lack, nearest, waited = np.inf, times, 0
        while least_lack > 0 and waited < attempt.patience:
            yield
            lacking = np.where(slack < 0, prices * (_TOLL_SECONDS - slack), 0)
            chosen = self._matcher.solve(self._costs(attempt, slack) + lacking, fleet)
            times = self._timetable(chosen, prices)
            if self.travel_time(times) > attempt.ceiling:
                return None
            slack = self._pool.slack(times)
            short = chosen[slack[chosen] < 0]
            waited += 1
            if (lack := -slack[short].sum()) < least_lack:
                least_lack, nearest, waited = lack, times, 0

            # Both trips of a short link have withstood its price. Any other link between two
            # trips that have would fare no better at a lower one.
            prices[short] = np.minimum(
                prices[short] * self._rng.uniform(*_GROWTH, len(short)), highest
            )
            for side, ends in zip(resistance, (links.tail[short], links.head[short]), strict=True):
                side[ends] = np.maximum(side[ends], prices[short])
            prices = np.maximum(
                prices, np.minimum(resistance[0][links.tail], resistance[1][links.head])
            )
        return (yield from self._alternate(attempt, fleet, nearest))

    def perfected(self, plan: Plan) -> Plan:
        """The plan with the very best timetable for its schedule, whose links are in the pool."""
        rows = self._pool.rows_of(plan.schedule)
        return Plan(self._timetable(rows, self._firm_price, exactly=True), plan.schedule)

    def _alternate(
        self, attempt: Attempt, fleet: Fleet, times: Ints
    ) -> Generator[None, None, Plan]:
        """Plain alternation within the pool, while it gains."""
        gained = True
        while gained:
            yield
            slack = self._pool.slack(times)
            chosen = self._matcher.solve(
                np.where(slack < 0, np.inf, self._costs(attempt, slack)), fleet
            )
            better = self._timetable(chosen, self._firm_price)
            fits = bool((self._pool.slack(better)[chosen] >= 0).all())
            change = self.travel_time(better) - self.travel_time(times)
            gained = fits and change < -1e-9 * abs(self._reference[1])
            times = better if fits and change <= 0 else times
        return Plan(times, self._pool.schedule(chosen))

    def _costs(self, attempt: Attempt, slack: Ints) -> Floats:
        discomfort = np.clip(_COMFORT_SECONDS - slack, 0, None) ** 2.0 / (2 * _COMFORT_SECONDS)
        return attempt.worth * self._pool.links.cost + _COMFORT_SHARE * attempt.unit * discomfort

    def _timetable(self, rows: Ints, prices: Floats | float, *, exactly: bool = False) -> Ints:
        arcs = self._pool.arcs(rows)
        own = np.broadcast_to(prices, len(self._pool.links))[arcs.row]
        return self._timetabler.solve(arcs, own, exactly=exactly)
