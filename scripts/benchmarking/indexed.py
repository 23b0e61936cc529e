"""The time-indexed model, handed whole to HiGHS: the best that one would write without timvs.

It has a copy of each trip for each time at which it may run, and a commodity for each fleet. Its
network is the one that timvs builds, with queues at the terminals in place of pairs of copies,
so that only the ways of solving it are compared. It has no bound on the fleet. Where guards join
the trips, HiGHS first solves it with no trip moved, and starts from that plan.
"""

import math
import queue
import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from scipy.sparse import block_array, coo_array, eye_array

from timvs.algorithms.blocking.multi_depot.flow import FleetFlow, plan_of
from timvs.algorithms.blocking.multi_depot.network import build_network
from timvs.algorithms.job import Job
from timvs.models.integer_program import IntegerProgram
from timvs.problem.fleets import Fleets
from timvs.problem.instance import Instance
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan, Schedule
from timvs.problem.reach import Reach
from timvs.problem.terminals import DistanceLinks, OwnLinks
from timvs.problem.trip_copies import TimetableChoices, TripCopies
from timvs.problem.trips import NONE, follow
from timvs.support.arrays import Ints
from timvs.support.errors import InputError, NoPlanError

_MOST_ARCS = 20_000_000
_LEAST_STEP = 30
# With its presolve, HiGHS spends minutes on probing even for 100 trips.
_OPTIONS = {"output_flag": False, "presolve": "off", "mip_rel_gap": 0.0, "mip_lp_solver": "ipm"}


def plain_indexed(job: Job) -> Iterator[Plan | Bound]:
    instance, rule = job.instance, job.instance.links
    choices = TimetableChoices.free(instance)
    if is_guarded := choices is None or not choices.is_complete:
        choices = _every_shift(instance)
        # With links of the operator's, even none, no copy is dropped in favour of its neighbour.
        if isinstance(rule, DistanceLinks) and rule.own is None:
            none = np.zeros(0, dtype=np.int64)
            rule = replace(rule, own=OwnLinks(none, none, none, none.astype(bool)))
    assert choices is not None
    if (network := build_network(rule, choices.copies, _MOST_ARCS)) is None:
        raise NoPlanError("too large")
    flow = FleetFlow.of(replace(instance, fleets=_fleets(instance)), network)
    model = (flow.weighted(0, 1) if instance.counts_vehicles else flow).program()
    start = None
    if is_guarded:
        model = _guarded(model, flow, instance, choices)
        for finding in _findings(_unmoved(model, flow, instance)):
            if not isinstance(finding, Bound):
                yield _plan(instance, choices, flow, start := finding)
    for finding in _findings(model, start):
        if not isinstance(finding, Bound):
            yield _plan(instance, choices, flow, finding)
        elif network.is_complete:
            yield finding


def _every_shift(instance: Instance) -> TimetableChoices:
    """Unlike those of timvs, these choices may break the guards between trips."""
    times, trips, step = instance.input_times, instance.trips, instance.guards.shift_step
    is_rigid = (instance.legs.lower == instance.legs.upper).all()
    has_room = step >= _LEAST_STEP and instance.guards.max_shift is not None
    if not (is_rigid and has_room) or instance.network.activities.passengers.any():
        raise InputError("needs trips that move as a whole, by few steps, and no passengers")
    reach, owner = Reach(instance.constraints, times), np.full(len(times), NONE)
    for trip, run in enumerate(follow(instance.network, trips.first_event, trips.last_event)):
        owner[run] = trip
    earlier, later = (room[trips.first_event, None] for room in (reach.earlier, reach.later))
    shifts = np.arange(-int(earlier.max()), int(later.max()) + 1, step)
    moved, column = np.nonzero((-earlier <= shifts) & (shifts <= later))
    return TimetableChoices(
        times, TripCopies.of(instance, times, moved, shifts[column]), owner, is_complete=True
    )


def _fleets(instance: Instance) -> Fleets:
    if instance.fleets is not None:
        return instance.fleets
    one, everywhere = instance.fleet, np.ones(len(instance.trips), dtype=bool)
    row = 1, one.vehicle_cost, one.limit, one.pull_out, one.pull_in, everywhere
    return Fleets(*(np.array([cell]) for cell in row))


def _guarded(
    model: IntegerProgram, flow: FleetFlow, instance: Instance, choices: TimetableChoices
) -> IntegerProgram:
    """A variable `late` for each copy is 1 if its trip runs then or later. A guard makes one of
    them imply another, which is far tighter than a row on the trips' times.
    """
    copies, step = choices.copies, instance.guards.shift_step
    count, first = len(copies), np.searchsorted(copies.trip, np.arange(len(instance.trips)))
    heads = flow.nodes[flow.arcs.head]
    serving = np.flatnonzero(heads.trip != NONE)
    earliest = first[heads.trip[serving]]
    served = earliest + (heads.departure[serving] - copies.departure[earliest]) // step
    flows = _ones(served, serving, (count, len(flow.arcs)))
    inner = np.flatnonzero(np.diff(copies.trip) == 0)
    falls = eye_array(count) - _ones(inner, inner + 1, (count, count))

    premises, conclusions = _implications(instance, choices, first)
    rows, shape = np.arange(len(premises)), (len(premises), count)
    implied = _ones(rows, premises, shape) - _ones(rows, conclusions, shape)
    return IntegerProgram(
        np.append(model.costs, np.zeros(count)),
        np.append(model.most, np.ones(count)),
        block_array([[model.matrix, None], [-flows, falls], [None, implied]]),
        np.concatenate([model.lower, np.zeros(count), np.full(len(rows), -np.inf)]),
        np.append(model.upper, np.zeros(count + len(rows))),
    )


def _implications(instance: Instance, choices: TimetableChoices, first: Ints) -> Ints:
    """Pairs of copies. Where an arc's head is late by more than its room, so must its tail be."""
    copies, step, times = choices.copies, instance.guards.shift_step, choices.times
    arcs, owner = instance.constraints.arcs(), np.append(choices.owner, NONE)
    tails, heads = owner[arcs.tail], owner[arcs.head]
    joins = (tails != heads) & (tails != NONE) & (heads != NONE)
    tails, heads, room = tails[joins], heads[joins], -arcs.excess(times)[joins] // step
    earliest = (copies.departure[first] - times[instance.trips.first_event]) // step
    counts = np.bincount(copies.trip)
    of_head = np.arange(counts.max())
    of_tail = of_head + (earliest[heads] - room - earliest[tails])[:, None]
    arc, nth = np.nonzero((of_head < counts[heads, None]) & (of_tail > 0))
    return np.unique([first[heads[arc]] + nth, first[tails[arc]] + of_tail[arc, nth]], axis=1)


def _unmoved(model: IntegerProgram, flow: FleetFlow, instance: Instance) -> IntegerProgram:
    heads, most = flow.nodes[flow.arcs.head], model.most.copy()
    published = instance.input_times[instance.trips.first_event[heads.trip]]
    most[np.flatnonzero((heads.trip != NONE) & (heads.departure != published))] = 0
    return replace(model, most=most)


def _ones(rows: Ints, columns: Ints, shape: tuple[int, int]) -> Any:
    return coo_array((np.ones(len(rows)), (rows, columns)), shape)


def _findings(model: IntegerProgram, start: Ints | None = None) -> Iterator[Ints | Bound]:
    """Solutions and bounds as HiGHS finds them, so that it can use the time to the last."""
    highs, news, bound = highspy.Highs(), queue.SimpleQueue[Any](), -math.inf
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    rows, count = model.matrix.tocsr(), len(model.costs)
    highs.addCols(count, model.costs, np.zeros(count), model.most, 0, [], [], [])
    highs.addRows(
        rows.shape[0], model.lower, model.upper, rows.nnz, rows.indptr, rows.indices, rows.data
    )
    highs.changeColsIntegrality(count, np.arange(count), np.ones(count, dtype=np.uint8))
    if start is not None:
        highs.setSolution(count, np.arange(count), start.astype(np.float64))
    highs.cbMipImprovingSolution += lambda event: news.put(np.array(event.data_out.mip_solution))
    highs.cbMipInterrupt += lambda event: news.put(event.data_out.mip_dual_bound)

    def solve() -> None:
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            news.put(np.array(highs.getSolution().col_value))
            news.put(highs.getObjectiveValue())
        news.put(None)

    threading.Thread(target=solve, daemon=True).start()
    while (item := news.get()) is not None:
        if isinstance(item, np.ndarray):
            yield np.rint(item).astype(np.int64)
        elif bound < item < math.inf:
            yield Bound(bound := item)


def _plan(instance: Instance, choices: TimetableChoices, flow: FleetFlow, values: Ints) -> Plan:
    plan = plan_of(instance, choices, flow.paths(values[: len(flow.arcs)]))
    return plan if instance.fleets else Plan(plan.times, Schedule(plan.schedule.successor))
