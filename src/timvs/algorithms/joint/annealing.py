"""Simulated annealing on shifts, blocks and duties together.

Timetable and blocks stay feasible throughout. A duty may break its limits, at a penalty that is
adjusted so that ever fewer do.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from timvs.algorithms.job import Job
from timvs.algorithms.joint.encoding import Encoding
from timvs.algorithms.joint.jobs import JointJob, StaffedPlan
from timvs.algorithms.joint.tuning import TUNING, JointCooling
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.kernels.duties.records import Indices
from timvs.kernels.joint import moves
from timvs.kernels.joint.state import JointState
from timvs.problem.plan import Plan
from timvs.support.arrays import Ints, Mask
from timvs.support.clock import Clock

_LEGS_AT_ONCE = 128
_NO_CAP = 1e30


class AnnealingTotals(NamedTuple):
    cost: float
    duties: float
    illegal: float
    breaches: float


class JointAnnealing:
    """The search from one plan and its duties. The penalty and the temperatures are in units of
    `second`, which is what a second of a duty costs.
    """

    def __init__(self, joint: JointJob, start: StaffedPlan, seed: Sequence[int]) -> None:
        job, days, plan = joint.job, joint.days, start.plan
        self._encoding, self._rng = Encoding(job.instance, days, plan), np.random.default_rng(seed)
        self._state = state = self._encoding.state(start.duty_of, TUNING.most_moved)
        state.random[0] = self._rng.integers(1, 2**63)
        self._start = self.totals()
        self._second = _cost_of_a_second(state)
        self._set_prices(job, plan)
        self._kinds = _kinds_of_move(job, state)
        self._candidates = _candidates(state, self._rng)
        # A day type gets moves by the root of its share, which is where they gain the most in all.
        self._day_weights = np.sqrt(state.trips["share"] / state.trips["share"].max())
        self._legs_of_a_day = max(len(day.instance.trips) for day in days)

    @property
    def freedom(self) -> float:
        """The share of its time that it needs: that of the legs whose time or block is free."""
        free = 1.0 if moves.SHIFT in self._kinds else self._state.trips["is_free_after"].mean()
        return float(max(free, TUNING.least_freedom))

    def run(self, clock: Clock, cooling: JointCooling = TUNING.hot) -> tuple[Plan, list[Ints]]:
        """Cool down once, faster if the clock requires it. A few duties may end up illegal."""
        scalars, skipped = self._state.scalars, cooling.skipped
        least = cooling.least_penalty * self._second
        penalty, progress = TUNING.first_penalty * self._second, skipped
        for done, repeats in self._stages(clock.share(TIME_BUDGET.joint_cooling), 1 - skipped):
            before, progress = progress, skipped + (1 - skipped) * done
            cap = _between(TUNING.fixed_caps, progress / TUNING.capped_share) * self._second
            scalars["fixed_cap"] = cap if progress < TUNING.capped_share else _NO_CAP
            self._set_penalty(max(penalty, least))
            is_drawn = self._rng.random(len(self._day_weights)) < self._day_weights
            totals = self._stage(is_drawn, repeats, _between(TUNING.temperatures, progress))
            # Where time allows only a few stages, each counts for several.
            step = TUNING.penalty_step ** np.clip((progress - before) * TUNING.stages, 1, 5)
            allowed = totals.duties * _between(TUNING.illegal_shares, progress)
            penalty = scalars["penalty"] * (step if self._unwanted(totals) > allowed else 1 / step)
        self._descend(clock)
        return self._encoding.plan(self._state), self._encoding.duty_of(self._state)

    def _stages(self, clock: Clock, share: float) -> Iterator[tuple[float, int]]:
        """Yield for each stage the share of the moves or of the time that is used, whichever is
        more, and the moves for each leg. All stages make this `share` of a whole cooling.
        """
        least, most = TUNING.moves_per_leg
        whole = max(TUNING.moves_per_pair * self._legs_of_a_day, least)
        per_leg = share * (min(whole, most) if clock.limit is None else whole)
        repeats, done, tried = 1, 0.0, 0
        while done < 1 and not clock.expired:
            began = clock.elapsed
            yield done, repeats
            tried += repeats
            done, wanted = tried / per_leg, per_leg / TUNING.stages
            if clock.limit is not None:
                done = max(done, clock.elapsed / clock.limit)
                seconds = max(clock.elapsed - began, 1e-6) / repeats
                wanted = min(wanted, clock.limit / TUNING.stages / seconds)
            repeats = max(int(wanted), TUNING.least_repeats)

    def _descend(self, clock: Clock) -> None:
        """Take only gains: mend the illegal duties, and then take back each needless shift."""
        scalars, legs, repeats = self._state.scalars, self._state.legs, TUNING.descent_repeats
        scalars["fixed_cap"] = _NO_CAP
        for _ in range(TUNING.mending_stages):
            self._set_penalty(2 * max(scalars["penalty"], self._second))
            if not self._unwanted(self._stage(legs["has_excess"] > 0, repeats)) or clock.expired:
                break
        if moves.SHIFT in self._kinds:
            has_moved = self._state.shifts["shift"][self._state.trips["trip"]] != 0
            self._stage(has_moved, repeats, kinds=np.array([moves.SHIFT], np.int32))

    def _stage(
        self, is_visited: Mask, repeats: int, temperature: float = 0.0, kinds: Indices | None = None
    ) -> AnnealingTotals:
        """Try so many moves from each of some legs."""
        visits = self._rng.permutation(np.flatnonzero(is_visited)).astype(np.int32)
        kinds = self._kinds if kinds is None else kinds
        moves.anneal(
            self._state, visits, self._candidates, kinds, repeats, temperature * self._second
        )
        return self.totals()

    def totals(self) -> AnnealingTotals:
        moves.rate_all(self._state, totals := np.zeros(len(AnnealingTotals._fields)))
        return AnnealingTotals(*totals.tolist())

    def _unwanted(self, totals: AnnealingTotals) -> float:
        """A breach is legal, but the search must not save by making one."""
        return totals.illegal + max(totals.breaches - self._start.breaches, 0)

    def _set_penalty(self, penalty: float) -> None:
        self._state.scalars["penalty"] = min(penalty, TUNING.most_penalty * self._second)
        self.totals()

    def _set_prices(self, job: Job, plan: Plan) -> None:
        scalars, shifts, second = self._state.scalars, self._state.shifts, self._second
        grid, travel_time = job.instance.guards.shift_step, job.instance.network.travel_time
        scalars["step"] = -(-TUNING.least_step // grid) * grid
        scalars["illegal_seconds"], scalars["fixed_cap"] = TUNING.illegal_seconds, _NO_CAP
        scalars["most_detour"] = TUNING.most_detour
        scalars["vehicle_change"] = TUNING.vehicle_change * second
        scalars["travel_room"] = max(job.goal.travel_limit - travel_time(plan.times), 0)
        scalars["travel_price"] = TUNING.tie_break * second / max(abs(shifts["travel"]).mean(), 1)
        shifts["price"] = np.where(shifts["price"], shifts["price"], TUNING.tie_break * second)
        self.totals()


def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** share


def _cost_of_a_second(state: JointState) -> float:
    """Of a duty that is as long as the rules allow, and has one change of vehicle."""
    rules = state.rules
    longest = min(rules["max_work"], rules["max_spread"], 86_400)
    fixed = (rules["cost"] + rules["change_cost"]) / longest
    return float(rules["paid_cost"] + rules["spread_cost"] + fixed) or 1.0


def _kinds_of_move(job: Job, state: JointState) -> Indices:
    """Under a limit on journey time no trip moves, since only routing could tell its effect."""
    can_shift = (state.shifts["latest"] - state.shifts["earliest"] >= state.scalars["step"]).any()
    counts = {
        moves.CUT: TUNING.cuts,
        moves.TAILS: TUNING.tails,
        moves.MIDDLES: TUNING.middles,
        moves.BLOCKS: TUNING.blocks,
        moves.FOLLOW: TUNING.follows,
        moves.SHIFT: TUNING.shifts if can_shift and job.instance.journeys is None else 0,
    }
    return np.repeat([*counts], [*counts.values()]).astype(np.int32)


def _candidates(state: JointState, rng: np.random.Generator) -> Indices:
    """For each leg some of the same base and day type that could come next, or -1.

    They are ranked by the wait and the way to them. The first are the nearest, and the others have
    random ranks, of which the low ones are likelier.
    """
    legs, trips, nearest = state.legs, state.trips, TUNING.nearest_candidates
    candidates = np.full((len(legs), TUNING.candidates), -1, dtype=np.int32)
    slack = 2 * state.scalars["step"]
    order = np.lexsort((legs["departure"], legs["base"], trips["day"]))
    is_new = np.diff(legs["base"][order]) | np.diff(trips["day"][order])
    for heads in np.split(order, np.flatnonzero(is_new) + 1):
        departures, by_arrival = legs["departure"][heads], np.argsort(legs["arrival"][heads])
        for tails in np.array_split(heads[by_arrival], 1 + len(heads) // _LEGS_AT_ONCE):
            first = np.searchsorted(departures, legs["arrival"][tails[0]] - slack)
            later = heads[first : first + TUNING.later_trips]
            rides = state.rides[trips["last_stop"][tails, None], trips["first_stop"][later]]
            runs = state.ways["run"][trips["source"][tails, None], trips["target"][later]]
            way = np.minimum(rides, runs)
            gaps = legs["departure"][later] - legs["arrival"][tails, None]
            fits = gaps + slack >= way
            scores = np.where(fits, gaps + TUNING.ride_weight * way.astype(np.int64), 2**40)
            count = fits.sum(axis=1, keepdims=True)
            far = (count / nearest) ** rng.random((len(tails), TUNING.candidates - nearest)) ** 2
            ranks = np.hstack([np.tile(np.arange(nearest), (len(tails), 1)), nearest * far])
            if len(later):
                ranks = ranks.astype(np.int64) % np.maximum(count, 1)
                # Sorting keys that hold their positions is several times quicker than argsort.
                keys = np.sort(scores * len(later) + np.arange(len(later)))
                chosen = later[np.take_along_axis(keys, ranks, axis=1) % len(later)]
                candidates[tails] = np.where(count > 0, chosen, -1)
    return candidates
