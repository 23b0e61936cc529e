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

    def course(self, vehicles: int | None) -> Course | None:
        """None while the limit is so loose that it needs no steering."""
        if (odds := self._odds_at(vehicles)) <= TUNING.odds_range[0]:
            return None
        odds *= self.steering.rng.lognormal(0, TUNING.worth_noise)
        jump_seconds = log_uniform(self.steering.rng, *TUNING.jump_seconds)
        return Course(self.steering, odds / (1 + odds), jump_seconds)

    def start(self, peers: Iterable[Found], course: Course | None, worth: float) -> Found:
        """The best plan by the attempt's own weights, or the nearest to the goal. No weights
        might favour that one, since the plans do not lie on a convex curve.
        """

        def blend(found: Found) -> float:
            figures = found.figures
            time = figures.travel_time + worth * figures.cost
            return course.blend(time, figures.journey_time or 0) if course else time

        def distance(found: Found) -> tuple[float, ...]:
            return max(*self._excesses(found.figures), 0), *self.goal.rank(found.figures)

        by_goal = self.steering.rng.random() < TUNING.nearest_start_share
        return min(peers, key=distance) if by_goal else min(peers, key=blend)

    def learn(self, vehicles: int | None, figures: Figures, *, seeks_fewer: bool) -> None:
        """Where travel time is to be least, journey time is to be just at its limit. Where both
        are only limits, the odds turn against the one that is further beyond its own.
        """
        travel, journey = self._excesses(figures)
        is_a_limit = travel > -math.inf and (seeks_fewer or not self.goal.counts_vehicles)
        if is_a_limit and travel < journey <= 0:
            return
        step = TUNING.odds_step ** (1 if journey > (travel if is_a_limit else 0) else -1)
        least, most = TUNING.odds_range
        self._odds[vehicles or 0] = min(max(self._odds_at(vehicles) * step, least), most)

    def _odds_at(self, vehicles: int | None) -> float:
        nearest = min(self._odds, key=lambda size: abs(size - (vehicles or 0)), default=None)
        return TUNING.first_odds if nearest is None else self._odds[nearest]

    def _excesses(self, figures: Figures) -> tuple[float, float]:
        """Of travel time and journey time over their limits, both in units of travel time."""
        journey = (figures.journey_time or 0) - self.goal.journey_limit
        return figures.travel_time - self.goal.travel_limit, self.steering.exchange * journey
