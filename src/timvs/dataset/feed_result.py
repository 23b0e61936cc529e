"""A plan of an imported feed as a feed again, with the files that go with it."""

import logging
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from timvs.dataset.feed import Feed
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.gtfs.operations import (
    DEADHEAD,
    PULL_BACK,
    PULL_OUT,
    DaySchedule,
    Deadheads,
    Operations,
    RunEvent,
)
from timvs.gtfs.planned import PlannedFeed
from timvs.gtfs.sheets import render_changes, render_schedule
from timvs.gtfs.tods import OperationalData
from timvs.lintim.schedule import numbered
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.problem.plan_duties import DayDuties, PlanDuties, Task
from timvs.problem.trips import NONE
from timvs.support.arrays import Ints
from timvs.support.errors import InputError, place
from timvs.support.files import check_writable, write_files

log = logging.getLogger(__name__)

CHANGES = "changes.csv"


class ResultPaths(NamedTuple):
    planned: Path
    changes: Path
    schedule: Path
    tods: Path

    @classmethod
    def inside(cls, folder: Path) -> Self:
        return cls(
            *(folder / name for name in ("planned.zip", CHANGES, "schedule.csv", "tods.zip"))
        )


def result_paths(dataset: Dataset) -> ResultPaths:
    return ResultPaths.inside(dataset.target(dataset.paths.tim_vs_planned_feed_dir))


def feed_of(inputs: Inputs) -> Feed:
    if inputs.feed is None:
        raise InputError(
            f"{place(inputs.dataset.source(inputs.dataset.paths.tim_vs_import_file))} is missing, "
            "so this dataset is not made from a GTFS feed. Import one with tim-vs-from-gtfs."
        )
    return inputs.feed


def check_spares(feed: Path, paths: Iterable[Path]) -> None:
    for path in paths:
        if Path(os.path.realpath(path)).is_relative_to(feed):
            raise InputError(
                f"{place(path)} would be written, but the feed, {place(feed)}, must stay as it is. "
                "Move the feed, or write to another folder."
            )


def write_results(feed: Feed, operations: Operations, paths: Sequence[Path]) -> None:
    """Write all or none of the `ResultPaths`. A single path takes the planned feed alone."""
    check_spares(Path(feed.record.sources["tim_vs_gtfs_feed"]), paths)
    check_writable(paths)
    planned = PlannedFeed(feed.service(all_columns=True), operations)
    warnings = planned.given.archive.warnings
    warnings_of_import = len(warnings)
    renderers: tuple[Callable[[], bytes], ...] = (
        planned.zipped,
        partial(render_changes, operations, with_dates=not feed.span.is_one_day),
        partial(render_schedule, operations),
        OperationalData(planned).zipped,
    )
    write_files({path: render() for path, render in zip(paths, renderers, strict=False)})
    for warning in warnings[warnings_of_import:]:
        log.warning("%s", warning)
    _warn_of_parted_trips(operations)


def changes_of(inputs: Inputs, plan: Plan) -> bytes:
    return render_changes(operations_of(inputs, plan), with_dates=bool(inputs.day_types))


def operations_of(inputs: Inputs, plan: Plan, duties: PlanDuties | None = None) -> Operations:
    schedules = [each.schedule for each in inputs.instance.day_plans(plan)]
    return operations_on(inputs, plan.times, [(s.routes(), s.fleet_of) for s in schedules], duties)


def operations_on(
    inputs: Inputs,
    times: Ints,
    days: Sequence[tuple[Sequence[Ints], Ints | None]],
    duties: PlanDuties | None = None,
) -> Operations:
    """From the routes of each day type, and the fleet of each of its trips if there are several."""
    feed = feed_of(inputs)
    schedules = [_day_schedule(inputs, index, times, *day) for index, day in enumerate(days)]
    if duties is not None:
        schedules = [
            replace(schedule, duties=_run_events(day, its_duties))
            for schedule, day, its_duties in zip(schedules, feed.days, duties.days, strict=True)
        ]
    return Operations(feed.record, feed.shifts(times), schedules)


def _day_schedule(
    inputs: Inputs, index: int, times: Ints, routes: Sequence[Ints], fleet_of: Ints | None
) -> DaySchedule:
    """Its vehicles are in the order of the schedule file."""
    day, instance = feed_of(inputs).days[index], inputs.instance.days[index]
    routes = numbered(instance.trips, times, routes)
    fleets = np.array([0 if fleet_of is None else fleet_of[r[0]] for r in routes], dtype=np.int64)
    on_feed = [day.positions[route] for route in routes]
    runs = Deadheads.join(
        _empty_runs(day, instance, times, routes), _depot_runs(inputs, times, on_feed, fleets)
    )
    own = day.record.own_links
    seated = np.column_stack([own.tail, own.head])[own.binds & ~own.is_listed]
    return DaySchedule(
        day.dates,
        on_feed,
        day.positions[seated],
        runs[np.argsort(runs.start, kind="stable")],
        inputs.fleet_list.ids[fleets] if len(inputs.fleet_list) > 1 else None,
    )


def _run_events(day: Feed, duties: DayDuties) -> list[list[RunEvent]]:
    rows = {stop: row for row, stop in enumerate(day.stop_numbers.tolist())}
    positions = day.positions.tolist()

    def event(task: Task) -> RunEvent:
        kind = PULL_BACK if task.kind == "pull-in" else task.kind
        trip = NONE if task.trip == NONE else positions[task.trip]
        return RunEvent(kind, trip, rows[task.source], rows[task.target], task.start, task.end)

    return [[*map(event, duties.tasks(duty))] for duty in duties.duties]


def _empty_runs(day: Feed, instance: Instance, times: Ints, routes: Sequence[Ints]) -> Deadheads:
    """Each begins on arrival, and the vehicle then waits at its next trip's first stop."""
    tails, heads = Schedule.of_routes(len(instance.trips), routes).pairs
    trips, start = day.record.trips, times[instance.trips.last_event[tails]]
    end = start + instance.links.drives(tails, heads)
    kind = np.full(len(tails), DEADHEAD, dtype=object)
    places = trips.last_stop[tails], trips.first_stop[heads]
    return Deadheads(kind, day.positions[tails], *places, start, end)[end > start]


def _depot_runs(inputs: Inputs, times: Ints, routes: Sequence[Ints], fleets: Ints) -> Deadheads:
    """Those of the vehicles that have a depot and can get there. Each has one of the `fleets`."""
    feed, trips = feed_of(inputs), inputs.trips
    stops = [-1 if entry.depot is None else entry.depot for entry in inputs.fleet_list.entries]
    depots = pd.Index(feed.stop_numbers).get_indexer(pd.Index(stops))[fleets]
    firsts, lasts = (np.array([route[end] for route in routes], np.int64) for end in (0, -1))
    seconds = np.nan_to_num(inputs.depot_runs.seconds, posinf=0).astype(np.int64)
    start, end = times[trips.first_event[firsts]], times[trips.last_event[lasts]]
    out, back = (np.full(len(routes), kind, dtype=object) for kind in (PULL_OUT, PULL_BACK))
    first_stops, last_stops = (
        feed.record.trips.first_stop[firsts],
        feed.record.trips.last_stop[lasts],
    )
    has_depot = (depots >= 0) & feed.runs_empty[firsts]
    return Deadheads.join(
        Deadheads(out, firsts, depots, first_stops, start - seconds[0, fleets, firsts], start),
        Deadheads(back, lasts, last_stops, depots, end, end + seconds[1, fleets, lasts]),
    )[np.tile(has_depot, 2)]


def _warn_of_parted_trips(operations: Operations) -> None:
    blocks = operations.blocks[operations.seated]
    if len(parted := operations.seated[blocks[:, 0] != blocks[:, 1]]):
        log.warning(
            "Trips %r and %r stay on one vehicle, but cannot share a block_id: on another date, "
            "that block would be on two vehicles (pairs like that: %d).",
            *operations.record.trips.id[parted[0]],
            len(parted),
        )
