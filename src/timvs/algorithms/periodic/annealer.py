"""One run of simulated annealing: from a timetable and weights to a locally best timetable."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from timvs.algorithms.periodic.archive import RunWeights
from timvs.algorithms.periodic.blocks import Blocks
from timvs.algorithms.periodic.contraction import Contraction
from timvs.algorithms.periodic.tighten import tighten
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING as TUNING
from timvs.kernels.periodic.annealing import Cooling, MoveMix, anneal
from timvs.kernels.periodic.graph import TRIP, Assignment, Graph, Records
from timvs.kernels.periodic.turns import FREE
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.periodic.pesp import Pesp
from timvs.support.arrays import Floats, Ints

_STAGE_WORK = 3e7
"""A run pauses after so much, so that its caller can look at the clock."""
_FROZEN = 1e-3
"""The last temperature, as a share of the cold one."""


class AnnealingRun(NamedTuple):
    """What to make of a timetable; see `PeriodicTuning`."""

    weights: RunWeights
    heat: float
    work: float
    concavity: float


class Annealer:
    """It works on a contracted problem, and takes and gives the times of the whole.

    Since vehicles × T is the duration of all trips and turns, a price on vehicles is a weight on
    each drive, wait and turn.
    """

    def __init__(self, contraction: Contraction, instance: PeriodicInstance | None) -> None:
        self._contraction, pesp = contraction, contraction.pesp
        self.blocks = blocks = Blocks(pesp)
        self._period = period = pesp.period
        self._block_of_node = blocks.block_of[blocks.events]
        self._fleet = None if instance is None else _FleetArcs(contraction, blocks, instance)
        self._flexible_share = min(1.0, math.sqrt(TUNING.tabulated_period / period))
        self._least_unit = float(pesp.weight.sum()) / max(len(pesp.weight), 1) or 1.0

    def run(
        self, start: Ints, run: AnnealingRun, arcs: Records, rng: np.random.Generator
    ) -> Generator[float, None, Ints]:
        """Yield the work of each stage, and return the times. The `arcs` are those of `blocks`,
        with any weights, and perhaps further ones.

        It cools; lets a minimum-cost flow shift all events at once, which no local move does; and
        quenches.
        """
        times = self._contraction.restrict(start)[self.blocks.events]
        unit = self.unit_of(arcs)
        if self._fleet is None:
            graph, assignment = self.blocks.graph(arcs, arcs[:0]), _NO_TURNS
        else:
            graph, assignment = self._fleet.priced(arcs.copy(), run.weights, self.unit)
        whole_unit = unit + assignment.weight * self._period
        hot, cold = run.heat * whole_unit, TUNING.cold * min(unit, whole_unit)
        least, most = (share * whole_unit for share in TUNING.penalty)
        random = rng.integers(1, 2**63, 1, dtype=np.uint64)
        work, seeds = run.work, np.arange(len(self.blocks))

        concave = _with_concavity(graph, assignment, run.concavity)
        stages = math.ceil(work / _STAGE_WORK)
        temperatures = np.geomspace(hot, cold, stages + 1).tolist()
        for stage in range(stages):
            cooling = Cooling(
                temperatures[stage], temperatures[stage + 1], work / stages, least, most
            )
            anneal(graph, times, concave, seeds, cooling, self._mix(), random)
            yield cooling.work

        linear = _with_concavity(graph, assignment, 0.0)
        work = min(TUNING.quench_share * work, _STAGE_WORK)
        cooling = Cooling(cold, _FROZEN * cold, work / 2, most / 10, most)
        anneal(graph, times, linear, seeds, cooling, self._mix(), random)
        times = _tightened(graph, times)
        anneal(graph, times, linear, seeds, cooling._replace(hot=cooling.cold), self._mix(), random)
        yield work + 1000 * len(graph.arcs)
        return self._contraction.expand(times[self.blocks.node_of])

    @property
    def unit(self) -> float:
        """That of travel time alone."""
        return self.unit_of(self.blocks.arcs)

    def unit_of(self, arcs: Records) -> float:
        """What the arcs that leave a typical block cost at random times."""
        crossing = self._block_of_node[arcs["tail"]] != self._block_of_node[arcs["head"]]
        weight = float(arcs["weight"][crossing].sum())
        return max(weight * self._period / len(self.blocks), self._least_unit)

    def _mix(self) -> MoveMix:
        return MoveMix(
            *(TUNING.retiming_share, 1 - TUNING.retiming_share, TUNING.turn_share),
            *(self._flexible_share, max(len(self.blocks) / 2, 1.0)),
            *(TUNING.cluster_growth, TUNING.hope),
        )


class _FleetArcs:
    """The trips and turns of an instance, among the nodes of its contracted problem."""

    def __init__(
        self, contraction: Contraction, blocks: Blocks, instance: PeriodicInstance
    ) -> None:
        self._blocks, self._prices, self._period = blocks, instance.prices, instance.period
        first, last = instance.trips.first_event, instance.trips.last_event
        self._rides = contraction.weights(instance.pesp.in_vehicle.astype(np.float64))
        self._lower = contraction.lower(last[:, None], first, instance.turns.lower).astype(np.int32)
        self._turns = blocks.arcs_between(contraction.event[last], contraction.event[first], 0)

        self._has_link = np.isfinite(instance.turns.cost)
        self._least_turn = np.where(self._has_link, instance.turns.lower, np.inf)
        self._cost: Floats = np.where(self._has_link, instance.turns.cost, 0.0)
        per_period = (self._prices.running + self._prices.waiting) * self._period
        self.typical_cost = float(self._cost[self._has_link].mean()) + per_period / 2 or 1.0

    def priced(self, arcs: Records, weights: RunWeights, unit: float) -> tuple[Graph, Assignment]:
        """The graph of some arcs with the fleet's prices added, and turns yet to be assigned."""
        per_time, per_cost = weights.vehicles * unit / self._period, weights.cost * unit
        per_cost /= self.typical_cost
        arcs["weight"][: len(self._rides)] += self._rides * (
            per_time + per_cost * self._prices.running
        )
        self._turns["weight"] = weight = per_time + per_cost * self._prices.waiting
        graph = self._blocks.graph(arcs, self._turns)

        trips = np.zeros(len(self._turns), TRIP)
        trips["first"], trips["last"] = self._turns["head"], self._turns["tail"]
        for name, sign in (("entering_end", 1), ("leaving_end", -1)):
            ends = np.flatnonzero(
                (graph.ends["arc"] >= graph.first_turn) & (graph.ends["sign"] == sign)
            )
            trips[name][graph.ends["arc"][ends] - graph.first_turn] = ends
        cost = per_time * self._least_turn + per_cost * self._cost
        return graph, Assignment(trips, self._lower, cost, weight, 0.0)


_NO_TURNS = Assignment(np.empty(0, TRIP), np.empty((0, 0), np.int32), np.empty((0, 0)), 0.0, 0.0)


def _with_concavity(graph: Graph, assignment: Assignment, concavity: float) -> Assignment:
    """Change the price of the turns' slack, which leaves all of them to be assigned anew."""
    weight = (1 - concavity) * assignment.weight
    curvature = concavity * assignment.weight / graph.period
    turns = graph.arcs[graph.first_turn :]
    turns["weight"], turns["curvature"] = weight, curvature
    for name in ("departure", "arrival", "successor", "predecessor"):
        assignment.trips[name] = FREE
    return assignment._replace(weight=weight, curvature=curvature)


def _tightened(graph: Graph, times: Ints) -> Ints:
    """The turns are among the arcs, so the number of vehicles stays."""
    columns = (graph.arcs[name].astype(np.int64) for name in ("tail", "head", "lower", "span"))
    no_legs = np.full(len(graph.arcs), -1)
    pesp = Pesp(graph.period, len(times), *columns, graph.arcs["weight"], no_legs)  # type: ignore[call-arg]
    return times if pesp.broken(times).any() else tighten(pesp, times)
