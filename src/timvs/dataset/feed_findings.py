"""What a feed's plan amounts to beside the published times and the operator's own blocks."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from timvs.algorithms.baseline import input_plan
from timvs.algorithms.blocking.blocker import choose_blocker
from timvs.algorithms.blocking.day_types import engine_for_days
from timvs.algorithms.engine import Engine
from timvs.dataset.duties import stored_duties
from timvs.dataset.feed import Feed
from timvs.dataset.feed_result import feed_of, operations_on
from timvs.dataset.inputs import Inputs
from timvs.dataset.stored_plan import StoredPlan
from timvs.gtfs.blocks import most_at_once
from timvs.gtfs.operations import DaySchedule, Operations
from timvs.gtfs.traffic import DAY
from timvs.lintim.statistics import read_statistics
from timvs.problem.guards import Guards
from timvs.problem.instance import Instance
from timvs.problem.outcome import Outcome
from timvs.problem.plan import Figures, Plan, Schedule
from timvs.problem.plan_duties import PlanDuties
from timvs.problem.terminals import DistanceLinks
from timvs.settings.basis import Basis
from timvs.settings.problem import VehicleSettings
from timvs.support.arrays import Ints, Mask
from timvs.support.notation import format_value

SEATED_SECONDS = 600
"""A change of route at one stop within this time is one that passengers may sit through."""

_MINUTE = 60


class KindFleets(NamedTuple):
    """The three fleets of one agency and mode, each the most of any date, and its trips."""

    name: str
    runs_empty: bool
    operator: int | None
    published: int | None
    planned: int
    trips: int
    moved: int
    without_block: int


class SeatedChanges(NamedTuple):
    """Counts of the links that trip planners offer as staying seated, since they are in a block.

    The operator has some changes of route at one stop, of which the plan has `ended` some, and it
    makes `new` ones. It also has `cut` some of the operator's links on one route with no gap.
    """

    of_operator: int
    ended: int
    new: int
    cut: int


@dataclass(frozen=True, eq=False)
class Findings:
    """The figures of the summary and the report, each worked out when it is first asked for.

    The `outcome` of the run that has just stored the plan saves solving and reading again.
    """

    inputs: Inputs
    stored: StoredPlan
    outcome: Outcome | None = None

    @property
    def feed(self) -> Feed:
        return feed_of(self.inputs)

    @property
    def figures(self) -> Figures:
        return self.stored.evaluation.figures

    @cached_property
    def duties(self) -> PlanDuties | None:
        return self.outcome.duties if self.outcome else stored_duties(self.inputs, self.stored)

    @cached_property
    def was_cut_short(self) -> bool:
        """Whether the time limit left the search for this very plan little or no time."""
        if self.outcome:
            return self.outcome.was_cut_short and not self.outcome.was_interrupted
        dataset = self.inputs.dataset
        recorded = read_statistics(dataset.source(dataset.paths.default_statistic_file))
        is_its_run = recorded.get("tim_vs_cost") == format_value(self.figures.cost)
        return is_its_run and recorded.get("tim_vs_cut_short") == "true"

    @cached_property
    def operations(self) -> Operations:
        days = [(day.routes, day.fleet_of) for day in self.stored.days]
        return operations_on(self.inputs, self.stored.times, days, self.duties)

    @cached_property
    def instance(self) -> Instance:
        """With the published times as its input, also once tim-vs-apply has moved on from them."""
        instance, times = self.inputs.instance, self.feed.published_times
        if np.array_equal(instance.input_times, times):
            return instance
        network = replace(instance.network, events=replace(instance.network.events, times=times))
        return replace(instance, network=network, guards=Guards())

    @cached_property
    def published(self) -> Plan | None:
        """The published times with their best schedule, unless they are infeasible."""
        if self.outcome and self.instance is self.inputs.instance:
            return self.outcome.input_plan
        return input_plan(self.instance)

    @cached_property
    def published_figures(self) -> Figures | None:
        return self.instance.figures(self.published) if self.published else None

    @cached_property
    def published_schedules(self) -> Sequence[Schedule | None]:
        """For each day type."""
        if self.published is None:
            return [None] * len(self.feed.days)
        return [plan.schedule for plan in self.instance.day_plans(self.published)]

    @cached_property
    def operator_by_day(self) -> list[int | None]:
        """The most blocks under way at once. Where a few trips lack one, the sum over the kinds."""
        counts = []
        for day in self.feed.days:
            kinds = [fleet.vehicles for fleet in day.operator_fleets]
            total = None if None in kinds else sum(filter(None, kinds))
            counts.append(total if day.operator_vehicles is None else day.operator_vehicles)
        return counts

    @property
    def operator(self) -> int | None:
        return _most(self.operator_by_day)

    @cached_property
    def kinds(self) -> list[KindFleets]:
        """The largest first."""
        record, shifts = self.feed.record, self.operations.shifts
        kind_of = record.routes.kind[record.trips.route]
        of_operator = [fleet for day in self.feed.days for fleet in day.operator_fleets]
        planned = [np.array([r[0] for r in day.routes], np.int64) for day in self.operations.days]
        published = [
            None if schedule is None else day.positions[schedule.first_trips]
            for day, schedule in zip(self.feed.days, self.published_schedules, strict=True)
        ]

        def fleets(kind: int, name: str) -> KindFleets:
            is_own = kind_of == kind
            return KindFleets(
                name,
                bool(self.feed.runs_empty[is_own].any()),
                _most([fleet.vehicles for fleet in of_operator if fleet.kind == kind]),
                _most([None if firsts is None else is_own[firsts].sum() for firsts in published]),
                max(int(is_own[firsts].sum()) for firsts in planned),
                int(is_own.sum()),
                int(np.count_nonzero(shifts[is_own])),
                int(np.count_nonzero(record.trips.block[is_own] == "")),
            )

        names = {fleet.kind: fleet.name for fleet in of_operator}
        return sorted(map(fleets, names, names.values()), key=lambda kind: -kind.planned)

    @cached_property
    def sufficient_layover(self) -> int | None:
        """The longest layover in whole minutes, after every trip, at which the published times need
        no more than the plan's fleet. None if the plan saves nothing, or if no layover would do.

        The fleet grows with the layover, so this is a bisection. Only a day type that needs more
        than the plan's fleet as it is can decide, and the busiest mostly does.
        """
        fleet = self.figures.vehicles
        excess = [each.vehicles - fleet if each else 0 for each in self.published_schedules]
        days = [day for day in np.argsort(excess)[::-1].tolist() if excess[day] > 0]
        if not days or not isinstance(self.instance.links, DistanceLinks):
            return None
        engine = engine_for_days(self.instance, Engine())
        with_layover = lru_cache(1)(partial(self._with_layover, self.instance.links))

        def needs_more(day: int, minutes: int) -> bool:
            instance = with_layover(minutes).days[day]
            schedule = choose_blocker(instance, engine).quick_schedule(instance.input_times)
            return schedule.vehicles > fleet

        longest = self.feed.settings.tim_vs_gtfs_layover // _MINUTE
        for day in days:
            if needs_more(day, longest):
                longest = bisect_left(range(longest), True, key=partial(needs_more, day)) - 1
            if longest < 0:
                return None
        return longest * _MINUTE

    @cached_property
    def seated_changes(self) -> SeatedChanges:
        """Over all dates, with each pair of trips once."""
        trips, operations, count = self.feed.record.trips, self.operations, len(self.feed.trips)
        blocks = (day.positions[b] for day in self.feed.days for b in day.operator_blocks.values())
        theirs = _distinct([(block[:-1], block[1:]) for block in blocks], count)
        ours = _distinct([operations.block_links(day) for day in operations.days], count)

        def is_seated(links: Ints, shifts: Ints, longest: int, *, changes_route: bool) -> Mask:
            tails, heads = np.divmod(links, count)
            gaps = trips.start[heads] + shifts[heads] - trips.end[tails] - shifts[tails]
            is_at_one_stop = trips.last_stop[tails] == trips.first_stop[heads]
            fits = (trips.route[tails] != trips.route[heads]) == changes_route
            return is_at_one_stop & fits & (gaps >= 0) & (gaps <= longest)

        unmoved = np.zeros(count, dtype=np.int64)
        before = theirs[is_seated(theirs, unmoved, SEATED_SECONDS, changes_route=True)]
        after = ours[is_seated(ours, operations.shifts, SEATED_SECONDS, changes_route=True)]
        through = theirs[is_seated(theirs, unmoved, 0, changes_route=False)]
        differences = (before, ours), (after, theirs), (through, ours)
        return SeatedChanges(len(before), *(len(np.setdiff1d(*pair)) for pair in differences))

    @cached_property
    def most_out_at_once(self) -> int:
        """The most vehicles under way while one date's last trips meet the next date's first."""
        days = self.operations.days
        day_of = {date.toordinal(): k for k, day in enumerate(days) for date in day.dates}
        nights = {(k, day_of[date + 1]) for date, k in day_of.items() if date + 1 in day_of}
        spans, most = [self._vehicle_spans(day) for day in days], 0
        for evening, morning in nights:
            start, end = np.hstack([spans[evening], spans[morning] + DAY])
            most = max(most, most_at_once(np.arange(len(start)), start, end))
        return most

    def _vehicle_spans(self, day: DaySchedule) -> Ints:
        """Each vehicle's first departure, and in a second row its last arrival."""
        trips, shifts = self.feed.record.trips, self.operations.shifts
        firsts, lasts = (np.array([r[end] for r in day.routes], np.int64) for end in (0, -1))
        return np.array([trips.start[firsts] + shifts[firsts], trips.end[lasts] + shifts[lasts]])

    def _with_layover(self, links: DistanceLinks, minutes: int) -> Instance:
        """Only the size of its fleet is asked for, which is far quicker to find without prices."""
        settings = self.inputs.dataset.settings
        least = settings(VehicleSettings).least_wait(settings(Basis).time_units_per_minute)
        links = replace(
            links,
            least_wait=max(minutes * _MINUTE, least),
            cost_per_second=0,
            cost_per_kilometre=0,
            line_change_cost=0,
            waiting_cost=0,
        )
        return replace(self.instance, links=links, counts_vehicles=True)


def _most(counts: Sequence[int | None]) -> int | None:
    """Unknown if any is."""
    known = [int(count) for count in counts if count is not None]
    return max(known) if len(known) == len(counts) else None


def _distinct(links: Sequence[tuple[Ints, Ints]], trip_count: int) -> Ints:
    """Pairs of trips, each as one number."""
    keys = [tails * trip_count + heads for tails, heads in links]
    return np.unique(np.concatenate([np.empty(0, dtype=np.int64), *keys]))
