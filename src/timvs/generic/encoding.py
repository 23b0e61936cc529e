"""(TTVS1) and (TTVS2) as (IP1) (Lemma 3.10), and the way back.

π has the time of each event. z has an entry for each link; in (TTVS2) there follow one for each
trip's run from the depot, and one for each trip's run to it.

The cost of z cannot depend on π. But without passengers the first objective is free, and takes
the shift cost: π goes on with the later, and then with the earlier, of each trip's departure and
its input time. The two objectives then add up to the cost.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack, vstack
from scipy.sparse.csgraph import connected_components

from timvs.generic.problem import GenericProblem, Matrix
from timvs.problem.constraints import Arcs
from timvs.problem.instance import Instance
from timvs.problem.links import Links
from timvs.problem.plan import Plan, Schedule
from timvs.problem.schedule_step import may_close_cycle
from timvs.problem.timetable_step import Terms
from timvs.problem.trips import NONE
from timvs.support import limits
from timvs.support.arrays import Floats, Ints, Mask
from timvs.support.errors import InputError


@dataclass(frozen=True, eq=False)
class GenericEncoding:
    """`start` is a plan that the program must be able to express."""

    instance: Instance
    start: Plan

    @cached_property
    def links(self) -> Links:
        """All links, less those that would let trips of no duration close a subtour."""
        links = self.instance.on_grid(Links.join(*self.instance.links.blocks()))
        return links[~_turns_back(self.instance, links, self.start)]

    @cached_property
    def ends(self) -> tuple[Ints, Ints]:
        """The tail trip and the head trip of each entry of z, with NONE for the depot."""
        links, trips = self.links, np.arange(len(self.instance.trips))
        if self.instance.counts_vehicles:
            return links.tail, links.head
        fleet = self.instance.fleet
        firsts, lasts = trips[np.isfinite(fleet.pull_out)], trips[np.isfinite(fleet.pull_in)]
        tails = np.concatenate([links.tail, np.full(len(firsts), NONE), lasts])
        return tails, np.concatenate([links.head, firsts, np.full(len(lasts), NONE)])

    @cached_property
    def problem(self) -> GenericProblem:
        instance, links, fleet = self.instance, self.links, self.instance.fleet
        events = len(instance.input_times)
        arcs, coupled = _timetable_arcs(instance), instance.link_constraints(links)
        gaps = _differences(coupled.tail, coupled.head, events)
        depot = np.append(fleet.vehicle_cost + fleet.pull_out, fleet.pull_in)
        costs = np.append(links.cost, depot[np.isfinite(depot)])
        matrix, bounds = self._schedule_rows()
        trips, prices = instance.trips, np.full(len(instance.trips), instance.running_cost)
        running = Terms(trips.first_event, trips.last_event, prices)  # only without passengers
        problem = GenericProblem(
            c=Terms.join(Terms.travel_time(instance.network.activities), running).by_node(events),
            C=np.full(len(links), -1) if instance.counts_vehicles else costs,
            A=_differences(arcs.tail, arcs.head, events),
            U=arcs.length,
            B=matrix,
            V=bounds,
            D=vstack([gaps, -gaps]),
            W=np.append(links.upper, -links.lower),
        )
        return _with_shifts(problem, instance) if instance.shift_cost else problem

    def pi_of(self, times: Ints) -> Ints:
        if not self.instance.shift_cost:
            return times
        events = self.instance.trips.first_event
        both = times[events], self.instance.input_times[events]
        return np.concatenate([times, np.maximum(*both), np.minimum(*both)])

    def z_of(self, schedule: Schedule) -> Ints:
        tails, heads = self.ends
        starts_route = np.isin(heads, schedule.first_trips)
        is_used = np.where(tails == NONE, starts_route, schedule.successor[tails] == heads)
        return is_used.astype(np.int64)

    def plan_of(self, pi: Ints, z: Ints) -> Plan:
        chosen = self.links[z[: len(self.links)] == 1]
        schedule = Schedule.of_links(len(self.instance.trips), chosen.tail, chosen.head)
        return Plan(self.instance.snapped(pi[: len(self.instance.input_times)]), schedule)

    def _schedule_rows(self) -> tuple[Matrix, Floats]:
        """Each trip is left and entered at most once or, with a depot, once; then the fleet."""
        trips, (tails, heads) = len(self.instance.trips), self.ends
        limit = min(self.instance.fleet.limit, trips)
        once = vstack([_indicator(ends, trips).T for ends in (tails, heads)], format="csr")
        ones = np.ones(2 * trips)
        if self.instance.counts_vehicles:  # each link saves a vehicle
            fleet = csr_array(-np.ones((1, len(tails))))
            seated = self.instance.links.through.tail  # which have no other link to leave by
            matrix = vstack([once, -once[seated], fleet], format="csr")
            return matrix, np.concatenate([ones, -ones[seated], [limit - trips]])
        fleet = csr_array(np.where(tails == NONE, 1.0, 0.0)[None])
        return vstack([once, -once, fleet], format="csr"), np.concatenate([ones, -ones, [limit]])


def check_size(instance: Instance) -> None:
    """Refuse an instance whose matrices are too large to list, before any of them is built."""
    events, trips = len(instance.input_times), len(instance.trips)
    rows_b, depot = (2 * trips + 1, 0) if instance.counts_vehicles else (4 * trips + 1, 2 * trips)
    further = 2 * trips if instance.shift_cost else 0
    events += further
    entries = (len(_timetable_arcs(instance)) + 2 * further) * events + rows_b * depot
    for block in instance.links.blocks():
        entries += len(block) * (2 * events + rows_b)
        if entries > limits.DENSE_ENTRIES:
            raise InputError(
                f"as (IP1), the {trips:,} trips and {events - further:,} events make matrices with "
                f"at least {entries:,} entries, over the limit of {limits.DENSE_ENTRIES:,}. Use "
                "tim_vs_algorithm=alternate, which takes the same steps without them, or set "
                "tim_vs_all_compatibilities=false."
            )


def _with_shifts(problem: GenericProblem, instance: Instance) -> GenericProblem:
    """All new rows are differences too, so the timetable step stays a network problem."""
    departures, count = instance.trips.first_event, len(instance.trips)
    given, origin = instance.input_times[departures], np.full(count, NONE)
    later, earlier = len(problem.c) + np.arange(2 * count).reshape(2, count)
    tails = np.concatenate([later, later, departures, origin])
    heads = np.concatenate([departures, origin, earlier, earlier])
    old, coupling = (
        hstack([matrix, csr_array((matrix.shape[0], 2 * count))], format="csr")
        for matrix in (problem.A, problem.D)
    )
    return GenericProblem(
        c=np.append(problem.c, np.repeat([instance.shift_cost, -instance.shift_cost], count)),
        C=problem.C,
        A=vstack([old, _differences(tails, heads, old.shape[1])], format="csr"),
        U=np.concatenate([problem.U, 0 * given, -given, 0 * given, given]),
        B=problem.B,
        V=problem.V,
        D=coupling,
        W=problem.W,
    )


def _timetable_arcs(instance: Instance) -> Arcs:
    return instance.constraints.merged().arcs()


def _differences(tails: Ints, heads: Ints, events: int) -> Matrix:
    """A row for each time of head − time of tail. The origin's time is 0, and has no column."""
    return _indicator(heads, events) - _indicator(tails, events)


def _indicator(columns: Ints, width: int) -> Matrix:
    """A row for each of some columns, with a 1 there if the matrix has that column."""
    rows = np.flatnonzero((columns >= 0) & (columns < width))
    return csr_array((np.ones(len(rows)), (rows, columns[rows])), shape=(len(columns), width))


def _turns_back(instance: Instance, links: Links, start: Plan) -> Mask:
    """Mark a link of every subtour in which no time need pass.

    Barring just the subtours would take a row of B for each. Instead, the trips that could form
    one must be served in one order, which agrees with the start's routes.
    """
    trips = instance.trips
    in_subtour = may_close_cycle(links, instance.least_durations)
    ends = links.tail[in_subtour], links.head[in_subtour]
    graph = csr_array((np.ones(in_subtour.sum()), ends), shape=(len(trips), len(trips)))
    _, component = connected_components(graph, connection="strong")
    departure, position = start.times[trips.first_event], np.zeros(len(trips))
    for route in start.schedule.routes():
        departure[route], position[route] = (
            np.maximum.accumulate(departure[route]),
            range(len(route)),
        )
    rank = np.lexsort((position, departure)).argsort()
    within = component[links.tail] == component[links.head]
    return in_subtour & within & (rank[links.head] < rank[links.tail])
