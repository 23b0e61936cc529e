"""One run of simulated annealing: from a timetable and weights to a locally best timetable."""

import math
from collections.abc import Generator, Iterator
from itertools import pairwise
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
_FLOW_WORK = 1000
"""That of a minimum-cost flow, for each arc."""
_FROZEN = 1e-2
"""The last temperature, as a share of the cold one."""


class AnnealingRun(NamedTuple):
    """A run has a phase without vehicles if it has a `heat`, and then one with them if it has a
    `vehicle_heat`. Each takes so much `work`. See `PeriodicTuning` for the units.
    """

    weights: RunWeights
    work: float
    heat: float = 0.0
    vehicle_heat: float = 0.0
    concavity: float = 0.0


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
        self._travel_unit = self._unit_of(blocks.arcs)

    def run(
        self, start: Ints, run: AnnealingRun, arcs: Records, rng: np.random.Generator
    ) -> Generator[float, None, Ints]:
        """Yield the work of each stage, and return the times. The `arcs` are those of `blocks`,
        with any weights, and perhaps further ones.

        After cooling, a minimum-cost flow shifts all events at once, which no local move does.
        """
        times = self._contraction.restrict(start)[self.blocks.events]
        random = rng.integers(1, 2**63, 1, dtype=np.uint64)
        unit = largest_unit = self._unit_of(arcs)
        cold = TUNING.cold * unit

        def cool(hot: float, cold: float, work: float, penalty: float) -> Iterator[float]:
            limits = penalty * largest_unit, TUNING.most_penalty * largest_unit
            mix, stages = self._mix(turns), math.ceil(work / _STAGE_WORK)
            for first, last in pairwise(np.geomspace(hot, cold, stages + 1).tolist()):
                anneal(
                    graph, times, turns, Cooling(first, last, work / stages, *limits), mix, random
                )
                yield work / stages

        if run.heat:
            graph, turns = self.blocks.graph(arcs, arcs[:0]), _NO_TURNS
            yield from cool(run.heat * unit, cold, run.work, TUNING.least_penalty)
        if self._fleet is not None:
            graph, linear = self._fleet.priced(arcs.copy(), run.weights, self._travel_unit)
            vehicle_unit = (run.weights.vehicles + run.weights.cost) * self._travel_unit
            largest_unit, cold = unit + vehicle_unit, min(cold, TUNING.vehicle_cold * vehicle_unit)
            hot = max(run.vehicle_heat * vehicle_unit, 2 * cold)
            packed = min(max(TUNING.packing_cold * vehicle_unit, cold), hot)
            for concavity, first, last in ((run.concavity, hot, packed), (0.0, packed, cold)):
                turns = _with_concavity(graph, linear, concavity)
                work = run.work * math.log(first / last) / math.log(hot / cold)
                yield from cool(first, last, work, TUNING.least_penalty)
        work, frozen = min(TUNING.quench_share * run.work, _STAGE_WORK), _FROZEN * cold
        yield from cool(cold, frozen, work, TUNING.most_penalty / 10)
        times = _tightened(graph, times)
        yield _FLOW_WORK * len(graph.arcs)
        yield from cool(frozen, frozen, work / 2, TUNING.most_penalty / 10)
        return self._contraction.expand(times[self.blocks.node_of])

    def _unit_of(self, arcs: Records) -> float:
        """What the arcs that leave a typical block cost at random times. Where none has passengers,
        the mean of all weights stands in.
        """
        crossing = self._block_of_node[arcs["tail"]] != self._block_of_node[arcs["head"]]
        weight = arcs["weight"][crossing].sum() or arcs["weight"].sum() / max(len(arcs), 1) or 1
        return float(weight) * self._period / len(self.blocks)

    def _mix(self, turns: Assignment) -> MoveMix:
        has_turns = len(turns.trips) > 0
        retiming = TUNING.retiming_share_with_vehicles if has_turns else TUNING.retiming_share
        hope = TUNING.hope * (turns.weight + turns.curvature * self._period) * self._period
        return MoveMix(
            retiming,
            TUNING.turn_share,
            self._flexible_share,
            TUNING.cluster_growth,
            hope,
            TUNING.tight_turn_share,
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
