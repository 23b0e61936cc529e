"""One run of simulated annealing: from a timetable and weights to a locally best timetable."""

import math
from collections.abc import Generator, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from timvs.algorithms.periodic.blocks import Blocks
from timvs.algorithms.periodic.contraction import Contraction
from timvs.algorithms.periodic.selection import AnnealingRun
from timvs.algorithms.periodic.tighten import tighten
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING as TUNING
from timvs.kernels.periodic.annealing import NO_TURNS, Cooling, MoveMix, anneal
from timvs.kernels.periodic.graph import Graph, Records
from timvs.kernels.periodic.turns import Assignment, new_assignment, with_concavity
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.periodic.pesp import Pesp
from timvs.support.arrays import Floats, Ints

_FLOW_WORK = 1000
"""That of a minimum-cost flow, for each arc."""


class _Stage(NamedTuple):
    """A part of a run, in which the prices stay and the temperature falls from `hot` to `cold`.
    Penalties are multiples of the `unit`.
    """

    graph: Graph
    turns: Assignment
    unit: float
    hot: float
    cold: float
    work: float


class Annealer:
    """It works on a contracted problem, and takes and gives the times of the whole."""

    def __init__(self, contraction: Contraction, instance: PeriodicInstance | None) -> None:
        self._contraction, self._period = contraction, contraction.pesp.period
        self.blocks = blocks = Blocks(contraction.pesp)
        self._block_of_node = blocks.block_of[blocks.events]
        self._travel_unit = self._unit_of(blocks.arcs)
        self._fleet = None if instance is None else _FleetArcs(contraction, blocks, instance)

    def run(
        self, start: Ints, run: AnnealingRun, arcs: Records, rng: np.random.Generator
    ) -> Generator[float, None, Ints]:
        """Yield the work that is done, now and then, and return the times. The `arcs` are those of
        `blocks`, with any weights, and perhaps further ones.

        After cooling, a minimum-cost flow shifts all events at once, which no local move does.
        """
        times = self._contraction.restrict(start)[self.blocks.events]
        random = rng.integers(1, 2**63, 1, dtype=np.uint64)
        for stage in self._stages(run, arcs):
            yield from self._cool(stage, times, TUNING.least_penalty, random)
        work, frozen = TUNING.quench_share * run.work, TUNING.frozen * stage.cold
        stage = stage._replace(hot=stage.cold, cold=frozen, work=min(work, TUNING.pause_work))
        yield from self._cool(stage, times, TUNING.last_penalty, random)
        times = _tightened(stage.graph, times)
        yield _FLOW_WORK * len(stage.graph.arcs)
        stage = stage._replace(hot=frozen, work=stage.work / 2)
        yield from self._cool(stage, times, TUNING.last_penalty, random)
        return self._contraction.expand(times[self.blocks.node_of])

    def _stages(self, run: AnnealingRun, arcs: Records) -> Iterator[_Stage]:
        """First without vehicles. Then with a concave price on the turns' slack, which flattens
        step by step, and last with the true price.
        """
        unit = self._unit_of(arcs)
        if run.heat:
            graph = self.blocks.graph(arcs, arcs[:0])
            yield _Stage(graph, NO_TURNS, unit, run.heat * unit, TUNING.cold * unit, run.work)
        if self._fleet is None:
            return
        vehicles, cost = (weight * self._travel_unit for weight in run.weights[:2])
        graph, linear = self._fleet.priced(arcs, vehicles, cost)
        price = vehicles + cost
        cold = min(TUNING.cold_with_vehicles * unit, TUNING.vehicle_cold * price)
        hot = max(run.vehicle_heat * price, 2 * cold)
        packed = min(max(TUNING.packing_cold * price, cold), hot)
        temperatures = [*np.geomspace(hot, packed, TUNING.concave_stages + 1).tolist(), cold]
        concavities = [*np.linspace(*run.concavity, TUNING.concave_stages).tolist(), 0.0]
        for (first, last), concavity in zip(pairwise(temperatures), concavities, strict=True):
            turns = with_concavity(graph, linear, concavity)
            work = run.work * math.log(first / last) / math.log(hot / cold)
            yield _Stage(graph, turns, unit + price, first, last, work)

    def _cool(
        self, stage: _Stage, times: Ints, least_penalty: float, random: np.ndarray
    ) -> Iterator[float]:
        """Change the times, with pauses in which the caller can look at the clock."""
        parts, mix = math.ceil(stage.work / TUNING.pause_work), self._mix(stage.turns)
        penalties = least_penalty * stage.unit, TUNING.most_penalty * stage.unit
        for hot, cold in pairwise(np.geomspace(stage.hot, stage.cold, parts + 1).tolist()):
            cooling = Cooling(hot, cold, stage.work / parts, *penalties)
            yield anneal(stage.graph, times, stage.turns, cooling, mix, random)

    def _unit_of(self, arcs: Records) -> float:
        """What the arcs that leave a typical block cost at random times. Where none has passengers,
        the mean of all weights stands in.
        """
        crossing = self._block_of_node[arcs["tail"]] != self._block_of_node[arcs["head"]]
        weight = arcs["weight"][crossing].sum() or arcs["weight"].sum() / max(len(arcs), 1) or 1
        return float(weight) * self._period / len(self.blocks)

    def _mix(self, turns: Assignment) -> MoveMix:
        alone = turns is NO_TURNS
        return MoveMix(
            retiming=TUNING.retiming_share if alone else TUNING.retiming_share_with_vehicles,
            turns=TUNING.turn_share if turns.curvature else TUNING.turn_share_at_true_price,
            flexible_share=min(1.0, math.sqrt(TUNING.tabulated_period / self._period)),
            cluster_growth=TUNING.cluster_growth,
            hope=TUNING.hope * turns.slope * turns.unit * self._period,
            tight_turn_share=TUNING.tight_turn_share,
            shifts_per_cluster=TUNING.shifts_per_cluster,
            turn_batch=TUNING.turn_batch,
        )


class _FleetArcs:
    """The trips and turns of an instance, among the nodes of its contracted problem."""

    def __init__(
        self, contraction: Contraction, blocks: Blocks, instance: PeriodicInstance
    ) -> None:
        self._blocks, self._prices, self._period = blocks, instance.prices, instance.period
        first, last = instance.trips.first_event, instance.trips.last_event
        self._rides = contraction.weights(instance.pesp.in_vehicle.astype(np.float64))
        self._lower = contraction.lower(last[:, None], first, instance.turns.lower)
        self._turns = blocks.arcs_between(contraction.event[last], contraction.event[first], 0)

        has_link = np.isfinite(instance.turns.cost)
        self._least_turn = np.where(has_link, instance.turns.lower, np.inf)
        self._cost: Floats = np.where(has_link, instance.turns.cost, 0.0)
        self._typical_cost = instance.typical_turn_cost or 1.0

    def priced(self, arcs: Records, vehicle: float, cost: float) -> tuple[Graph, Assignment]:
        """For the price of a vehicle and that of a typical turn's cost, return the graph with them
        on its drives and waits, and the turns, which are yet to be assigned.
        """
        per_time, per_cost, arcs = vehicle / self._period, cost / self._typical_cost, arcs.copy()
        running = per_time + per_cost * self._prices.running
        arcs["weight"][: len(self._rides)] += running * self._rides
        costs = per_time * self._least_turn + per_cost * self._cost
        weight = per_time + per_cost * self._prices.waiting
        graph = self._blocks.graph(arcs, self._turns)
        return graph, new_assignment(graph, self._lower, costs, weight)


def _tightened(graph: Graph, times: Ints) -> Ints:
    """The turns are among the arcs, so the number of vehicles stays."""
    tail, head, lower, span = (
        graph.arcs[name].astype(np.int64) for name in ("tail", "head", "lower", "span")
    )
    no_legs = np.full(len(tail), -1)
    pesp = Pesp(graph.period, len(times), tail, head, lower, span, graph.arcs["weight"], no_legs)
    return times if pesp.broken(times).any() else tighten(pesp, times)
