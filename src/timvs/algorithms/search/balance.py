"""Under a limit on journey time: how much it weighs against travel time, and where to start."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from timvs.algorithms.search.kicks import log_uniform
from timvs.algorithms.search.steering import Course, Steering
from timvs.algorithms.search.tuning import TUNING
from timvs.problem.goal import Goal
from timvs.problem.plan import Figures, Found


@dataclass
class Balance:
    """The odds of journey time against travel time are the limit's Lagrange multiplier. Each size
    of fleet has its own, and a new size starts with those of the nearest.
    """

    steering: Steering
    goal: Goal
    _odds: dict[int, float] = field(default_factory=dict)

    def aim(
        self, peers: Iterable[Found], vehicles: int | None, worth: float
    ) -> tuple[Found, Course | None]:
        """An attempt's start and course; no course while the limit is too loose to need one.

        The plans do not lie on a convex curve, so no odds might favour those within both limits.
        Some attempts therefore start from a plan near them, and lean against the limit it passes.
        """
        rng, odds = self.steering.rng, self._odds_at(vehicles)
        is_steered = odds > TUNING.odds_range[0]
        odds *= rng.lognormal(0, TUNING.odds_noise)
        if rng.random() < TUNING.nearest_start_share:
            start = min(peers, key=lambda found: self._distance(found.figures, odds))
            travel, journey = self._excesses(start.figures)
            side = (journey > 0) - (travel > 0)
            odds *= log_uniform(rng, *TUNING.lean) ** side
            is_steered |= journey > 0
        else:
            start = min(peers, key=lambda found: self._blend(found.figures, odds, worth))
        course = Course(self.steering, odds / (1 + odds), log_uniform(rng, *TUNING.jump_seconds))
        return start, course if is_steered else None

    def learn(self, vehicles: int | None, figures: Figures, *, seeks_fewer: bool) -> None:
        """Where travel time is to be least, journey time is to be just at its limit. Where both
        are only limits, the odds turn against the one that is further beyond its own.
        """
        travel, journey = self._excesses(figures)
        has_travel_limit = self.goal.travel_limit < math.inf
        are_both_limits = has_travel_limit and (seeks_fewer or not self.goal.counts_vehicles)
        if are_both_limits and travel < journey <= 0:
            return
        is_to_rise = journey > (travel if are_both_limits else 0)
        step = TUNING.odds_step ** (1 if is_to_rise else -1)
        least, most = TUNING.odds_range
        self._odds[vehicles or 0] = min(max(self._odds_at(vehicles) * step, least), most)

    def _odds_at(self, vehicles: int | None) -> float:
        nearest = min(self._odds, key=lambda size: abs(size - (vehicles or 0)), default=None)
        return TUNING.first_odds if nearest is None else self._odds[nearest]

    def _blend(self, figures: Figures, odds: float, worth: float) -> float:
        return figures.travel_time + worth * figures.cost + odds * self._excesses(figures)[1]

    def _distance(self, figures: Figures, odds: float) -> tuple[float, ...]:
        travel, journey = self._excesses(figures)
        return max(travel, odds * journey, 0), *self.goal.rank(figures)

    def _excesses(self, figures: Figures) -> tuple[float, float]:
        """Of travel time and journey time over their limits, both in units of travel time."""
        journey = (figures.journey_time or 0) - self.goal.journey_limit
        return figures.travel_time - self.goal.travel_limit, self.steering.exchange * journey
