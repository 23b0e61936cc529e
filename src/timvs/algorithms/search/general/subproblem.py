"""A move on a whole instance: the two steps on the candidate links, and the repair after them."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from timvs.algorithms.search.general.candidates import CandidateLinks
from timvs.algorithms.search.general.journeys import Blend, Surrogate
from timvs.algorithms.search.general.tuning import TUNING
from timvs.algorithms.search.parts import Iterate
from timvs.algorithms.search.penalties import Penalties, penalised
from timvs.algorithms.steps import Steps
from timvs.problem.constraints import Arcs
from timvs.problem.fleets import Fleet
from timvs.problem.plan import Plan
from timvs.problem.prices import trip_prices, waiting_arcs
from timvs.support.arrays import Floats, Ints
from timvs.support.stopping import NOTABLE_GAIN


@dataclass(frozen=True, eq=False)
class GeneralMove:
    """From `start`, seek the least travel time + `cost_weight` × cost with so many `vehicles`, or
    with any number. A `blend` takes the place of travel time where journey time is limited.

    `penalties` has one for each candidate link, in passenger-seconds a second. They are low in
    the move's neighbourhood and high elsewhere, and `unit` is a typical low one.
    """

    start: Plan
    vehicles: int | None
    cost_weight: float
    penalties: Floats
    unit: float
    patience: int
    blend: Blend | None = None


@dataclass(frozen=True, eq=False)
class ObjectiveWeights:
    """Both steps minimise travel time, or a `surrogate` for it, + `cost` × the plan's cost.

    The `fleet` has its costs weighted so, and the size that is sought.
    """

    cost: float
    fleet: Fleet
    unit: float
    surrogate: Surrogate | None = None


class CandidateSteps:
    """The schedule step and the timetable step on the candidate links.

    Both solvers start from their last solution, so all moves of an explorer share one of these.
    """

    def __init__(self, steps: Steps, candidates: CandidateLinks, start: Ints) -> None:
        instance, problem, links = steps.instance, steps.problem(None, start), candidates.links
        self.instance, self.candidates = instance, candidates
        self._trip_arcs, self._trip_prices = trip_prices(instance)
        self._timetabler = steps.engine.timetabler(problem)
        self._matcher = steps.engine.matcher(len(instance.trips), links.tail, links.head)
        self._travel_terms = self._terms = problem.terms
        self._gradient = problem.terms.by_node(len(start) + 1)[:-1]
        self._start, self.start_travel_time = start, instance.network.travel_time(start)

    def schedule(
        self, weights: ObjectiveWeights, slack: Ints, penalties: Floats | None = None
    ) -> Ints:
        """Return the rows of a best schedule. Without penalties, no link may be violated."""
        costs = self.candidates.links.cost
        if waiting_cost := self.instance.links.waiting_cost:
            costs = costs + waiting_cost * np.maximum(slack, 0)
        costs = penalised(weights.cost * costs, slack, penalties, weights.unit)
        return self._matcher.solve(costs, weights.fleet)

    def timetable(
        self, weights: ObjectiveWeights, chosen: Ints, penalties: Floats | None = None
    ) -> Iterate:
        """Return a nearly best timetable. Without penalties, it violates no link if it can."""
        instance, candidates, surrogate = self.instance, self.candidates, weights.surrogate
        terms = self._travel_terms if surrogate is None else surrogate.terms
        if terms is not self._terms:
            self._terms = terms
            self._timetabler.weigh(terms)
        soft = [] if surrogate is None else [(surrogate.arcs, surrogate.prices)]
        if weights.cost:
            soft.append((self._trip_arcs, weights.cost * self._trip_prices))
        if price := weights.cost * instance.links.waiting_cost:
            waits = waiting_arcs(instance.trips, candidates.links[chosen])
            soft.append((waits, np.full(len(waits), price)))
        links = candidates.arcs(chosen)
        if penalties is None:
            above_all = 2 * (np.abs(terms.weight).sum() + sum(own.sum() for _, own in soft)) + 1
            soft.append((links, np.full(len(links), above_all)))
        else:
            soft.append((links, penalties[links.row]))
        arcs, prices = zip(*soft, strict=True)
        times = self._timetabler.solve(Arcs.join(*arcs), np.concatenate(prices), exactly=False)
        times = candidates.snapped(times)
        return Iterate(times, chosen, candidates.slack(times))

    def travel_time(self, times: Ints) -> float:
        """It is quicker than the network's, and as good but for rounding."""
        return self.start_travel_time + float(self._gradient @ (times - self._start))

    def time_cost(self, times: Ints, chosen: Ints) -> float:
        """The part of a plan's cost that depends on its timetable, but for a constant."""
        instance = self.instance
        if not instance.prices_times:
            return 0.0
        waiting = instance.links.costs(self.candidates.links[chosen], times).sum()
        return float(waiting + instance.timetable_cost(times))


class GeneralSubproblem:
    """One move, as the loop's `Subproblem`. Its work is counted in steps."""

    def __init__(self, steps: CandidateSteps, move: GeneralMove, rng: np.random.Generator) -> None:
        self.move, self.patience, self.work = move, move.patience, 0
        self._steps = steps
        weight = move.blend.value(move.cost_weight, 0) if move.blend else move.cost_weight
        fleet = steps.instance.fleet.valued(weight, move.vehicles)
        self._weights = ObjectiveWeights(weight, fleet, move.unit)
        self._renew_surrogate(move.start.times)
        links, rows = steps.candidates.links, steps.candidates.rows_of(move.start.schedule)
        self.penalties = Penalties(move.penalties, (links.tail, links.head), move.unit, rng)
        self.start = steps.timetable(self._weights, rows, move.penalties)

    def schedule_step(self, iterate: Iterate, penalties: Floats) -> Ints:
        self.work += 1
        if self.move.blend and not self.work % self.move.blend.builder.steps_per_surrogate:
            self._renew_surrogate(iterate.times)
        return self._steps.schedule(self._weights, iterate.slack, penalties)

    def timetable_step(self, chosen: Ints, penalties: Floats) -> Iterate:
        return self._steps.timetable(self._weights, chosen, penalties)

    def distance(self, iterate: Iterate) -> tuple[int, ...]:
        return (iterate.violation,)

    def raise_aim(self, feasible: Iterate) -> bool:
        return False

    def is_hopeless(self, iterate: Iterate) -> bool:
        return False

    def repair(self, nearest: Iterate) -> Generator[int, None, Plan]:
        """Alternate without penalties while that gains."""
        blend = self.move.blend
        times, chosen = yield from (
            self._alternate(nearest) if blend is None else self._descend(nearest, blend)
        )
        return Plan(times, self._steps.candidates.schedule(chosen))

    def _alternate(self, iterate: Iterate) -> Generator[int, None, tuple[Ints, Ints]]:
        """The thesis's alternation, within the candidate links."""
        steps, weights, has_gained = self._steps, self._weights, True
        while has_gained:
            yield self._step()
            chosen = steps.schedule(weights, iterate.slack)
            better = steps.timetable(weights, chosen)
            old, new = (
                steps.travel_time(times) + weights.cost * steps.time_cost(times, chosen)
                for times in (iterate.times, better.times)
            )
            noise = TUNING.rounding_error * max(abs(steps.start_travel_time), 1)
            has_gained = not better.violation and new - old < -noise
            iterate = better if not better.violation and new <= old else iterate
        return iterate.times, chosen

    def _descend(self, iterate: Iterate, blend: Blend) -> Generator[int, None, tuple[Ints, Ints]]:
        """Alternation with a new surrogate for each step. A step counts only if the true blend
        falls; if it does not, the next one is damped more.
        """
        steps, weights, times, vehicles = (
            self._steps,
            self._weights,
            iterate.times,
            self.move.vehicles,
        )

        def true_value(times: Ints) -> float:
            return blend.value(steps.travel_time(times), blend.builder.meter.time(times))

        chosen, value = steps.schedule(weights, iterate.slack), true_value(times)
        has_failed = vehicles is not None and len(steps.instance.trips) - len(chosen) > vehicles
        dampings = [] if has_failed else list(TUNING.dampings)
        while dampings:
            yield self._step()
            damped = replace(weights, surrogate=blend.surrogate(times, dampings[0]))
            trial, gain = steps.timetable(damped, chosen), 0.0
            if not trial.violation:
                old, new = (weights.cost * steps.time_cost(t, chosen) for t in (times, trial.times))
                gain = value - (trial_value := true_value(trial.times)) + old - new
            if gain > 0:
                times, value = trial.times, trial_value
                chosen = steps.schedule(weights, trial.slack)
            if gain <= NOTABLE_GAIN * abs(value):
                dampings.pop(0)
        return times, chosen

    def _renew_surrogate(self, times: Ints) -> None:
        if self.move.blend:
            self._weights = replace(self._weights, surrogate=self.move.blend.surrogate(times))

    def _step(self) -> int:
        self.work += 1
        return 1
