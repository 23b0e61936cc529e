"""The schedule step for several fleets. It is NP-hard, so it is as thorough as it can afford."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from timvs.algorithms.fleets.copies import Choices
from timvs.algorithms.fleets.descent import Descent
from timvs.algorithms.fleets.layers import Layers
from timvs.algorithms.fleets.ways import ways
from timvs.algorithms.steps import Steps
from timvs.problem.goal import Goal, proves, rounded_up
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan, Schedule
from timvs.problem.schedule_step import may_close_cycle
from timvs.support import limits
from timvs.support.arrays import Ints
from timvs.support.clock import Clock

_SECONDS_PER_ARC, _SECONDS_PER_NODE_AND_TRIP = 2e-6, 2e-7  # to relax, and to dive
_SHORT_DAY = 5  # trips of a vehicle: prices settle more slowly along longer days
_MOST_ARCS = 8_000_000  # memory
_OUTRIGHT_ARCS = 5000
_SMALL_PROOF_NODES = 50
_DESCENT_SHARE, _OUTRIGHT_SHARE, _PROOF_SHARE = 0.5, 0.8, 0.3
_LINKS_PER_SECOND = 1500  # in the Pyomo model, for each fleet
_PAIRS_PER_LINK = 10
_TRIP_ROUNDS = 2000  # of descent, in a quick schedule
_ROUNDS_TO_MEND = 2
_QUICK_TRIPS = 300


@dataclass(frozen=True)
class Effort:
    """`seconds` is not measured but estimated, so that one seed gives one plan. After `patience`
    failures to improve a part of the schedule comes a proof, unless it has more than `arcs`; one
    of at most `few_arcs` is tried at once. With `cores`, the work goes on until the time is up.
    """

    seconds: float
    patience: float = 0
    arcs: float = 0
    nodes: int | None = None
    few_arcs: float = 5000
    cores: int = 0


QUICK, USUAL = Effort(seconds=1, few_arcs=1000), Effort(seconds=15, patience=5)


def quick_schedule(steps: Steps, times: Ints) -> Schedule:
    """For a yardstick, which must not take the time of the run."""
    descent, count = Descent(steps), len(steps.instance.trips)
    plan, rounds = descent.first(times), _TRIP_ROUNDS // count
    if not descent.housing.is_valid(plan.schedule):
        rounds = max(rounds, _ROUNDS_TO_MEND)
    if plan.schedule.vehicles > steps.instance.fleet.limit:  # even when pooled
        return plan.schedule
    if count > _QUICK_TRIPS:
        return descent.improved(plan, Clock(), rounds).schedule
    return [plan, *better_schedules(descent, plan, QUICK, Clock())][-1].schedule


def best_schedule(steps: Steps, times: Ints) -> Schedule:
    """If it finds none within the fleets' rules, one that breaks them as little as it can."""
    plan = (descent := Descent(steps)).first(times)
    return [plan, *better_schedules(descent, plan, USUAL, Clock())][-1].schedule


def better_schedules(descent: Descent, plan: Plan, effort: Effort, clock: Clock) -> Iterator[Plan]:
    """Descent and then routing. A small network needs no descent, unless it has no schedule."""
    if not (is_small := _is_small(descent, plan)):
        yield (plan := descent.improved(plan, clock.share(_DESCENT_SHARE)))
    effort = replace(effort, seconds=min(effort.seconds, clock.left))
    for finding in schedules(descent, plan, effort, clock):
        if isinstance(finding, Plan):
            yield (plan := finding)
    if is_small and not descent.housing.is_valid(plan.schedule):
        yield descent.improved(plan, clock)


def schedules(descent: Descent, plan: Plan, effort: Effort, clock: Clock) -> Iterator[Plan | Bound]:
    """Ever better schedules for the plan's timetable, and bounds on their vehicle objective."""
    is_bounded = False
    if descent.steps.engine.uses_kernels:
        choices = Choices.fixed(descent.steps.instance, plan.times)
        for finding in routed(descent, plan, choices, effort, clock):
            is_bounded |= isinstance(finding, Bound)
            plan = finding if isinstance(finding, Plan) else plan
            yield finding
    if not is_bounded and not clock.expired:
        yield from _modelled(descent, plan, effort, clock)


def routed(
    descent: Descent, plan: Plan, choices: Choices, effort: Effort, clock: Clock
) -> Iterator[Plan | Bound]:
    """The same over a choice of timetables. Bounds come only if the network leaves nothing out."""
    instance, fleets = descent.steps.instance, len(descent.housing.fleets)
    trips = len(instance.trips)
    per_node = _SECONDS_PER_NODE_AND_TRIP * trips
    per_node *= max(trips / plan.schedule.vehicles / _SHORT_DAY, 1)
    if fleets * len(choices.copies) * per_node > effort.seconds:
        return
    most_moves = int(min(effort.seconds / _SECONDS_PER_ARC, _MOST_ARCS)) // fleets
    network = ways(instance.links, choices.copies, most_moves)
    if network is None or fleets * len(network.order) * per_node > effort.seconds:
        return
    is_whole = choices.is_whole and network.is_whole
    fewest = descent.fewest(plan.times) if is_whole and choices.is_fixed else 1
    layers = replace(Layers.of(instance, network), least=fewest)
    for finding in _solved(descent, plan, choices, layers, effort, clock):
        if is_whole or isinstance(finding, Plan):
            yield finding


def _solved(
    descent: Descent, plan: Plan, choices: Choices, layers: Layers, effort: Effort, clock: Clock
) -> Iterator[Plan | Bound]:
    housing, instance = descent.housing, descent.steps.instance
    if layers.least > layers.most:
        yield Bound(math.inf)
        return
    if len(layers.arcs) <= _OUTRIGHT_ARCS:
        from timvs.algorithms.fleets.outright import outright

        for finding in outright(instance, choices, layers, clock.share(_OUTRIGHT_SHARE)):
            if isinstance(finding, Bound):
                yield finding
                value = housing.objective(plan)
                if finding.value == math.inf or (value < math.inf and proves(finding.value, value)):
                    return
            elif housing.rank(finding) < housing.rank(plan):
                yield (plan := finding)
    yield from _priced(descent, plan, choices, layers, effort, clock)


def _priced(
    descent: Descent, plan: Plan, choices: Choices, layers: Layers, effort: Effort, clock: Clock
) -> Iterator[Plan | Bound]:
    from timvs.algorithms.fleets.partners import Partners
    from timvs.algorithms.fleets.routing import Router

    router = Router(descent.housing, choices, layers, plan, descent.steps.engine.seed)

    def stages(partners: Partners) -> Iterator[Iterator[Plan]]:
        router.relax(clock)
        yield iter(())
        yield router.first_dives(clock)
        yield router.prove(effort.few_arcs, _SMALL_PROOF_NODES, clock.share(_PROOF_SHARE))
        yield router.rebuild(effort.patience, clock, partners.news)
        share = _PROOF_SHARE if effort.cores else 1
        yield router.prove(effort.arcs, effort.nodes, clock.share(share))
        if effort.cores:
            yield router.rebuild(math.inf, clock, partners.news)

    with Partners(router, effort.cores, clock) as partners:
        for stage in stages(partners):
            for better in stage:
                partners.tell(better)
                yield better
            yield Bound(router.bound)


def _is_small(descent: Descent, plan: Plan) -> bool:
    instance, most = descent.steps.instance, _OUTRIGHT_ARCS // len(descent.housing.fleets)
    if not descent.steps.engine.uses_kernels or len(instance.trips) > most:
        return False
    network = ways(instance.links, Choices.fixed(instance, plan.times).copies, most)
    return network is not None and len(Layers.of(instance, network).arcs) <= _OUTRIGHT_ARCS


def _modelled(descent: Descent, plan: Plan, effort: Effort, clock: Clock) -> Iterator[Plan | Bound]:
    """For other solvers, and for trips that could form a ring."""
    instance, fleets, times = descent.steps.instance, descent.housing.fleets, plan.times
    trips, most = instance.trips, min(effort.seconds * _LINKS_PER_SECOND, limits.MODEL_VARIABLES)
    if len(trips) ** 2 > _PAIRS_PER_LINK * most:
        return
    links = instance.links.fitting(times)
    if len(links) * len(fleets) > most:
        return
    from timvs.models.fleets import fleet_of, schedule_model
    from timvs.models.integrated import set_goal
    from timvs.models.solver import Stop, rounded

    in_ring = may_close_cycle(links, times[trips.last_event] - times[trips.first_event])
    links = replace(links, cost=instance.links.costs(links, times))
    model = schedule_model(instance.fleet, fleets, links, in_ring)
    moves = instance.timetable_cost(times)
    for counts in (True, False)[not instance.counts_vehicles :]:
        set_goal(model, Goal(counts))
        answer = descent.steps.engine.solver(clock).solve(model)
        if counts == instance.counts_vehicles:
            bound = math.inf if answer.stop is Stop.INFEASIBLE else answer.bound
            yield Bound(rounded_up(bound) if counts and math.isfinite(bound) else bound + moves)
        if not answer.has_solution:
            return
        chosen = links[rounded(model.link) == 1]
        successor = Schedule.of_links(len(trips), chosen.tail, chosen.head).successor
        found = Plan(times, Schedule(successor, fleet_of(model)))
        if descent.housing.rank(found) < descent.housing.rank(plan):
            yield (plan := found)
        model.fleet.setub(found.schedule.vehicles)
