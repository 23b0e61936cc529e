"""What the report of a feed compares: on each day type, the operator, the published times and the
plan.
"""

import math
from dataclasses import replace

import numpy as np

from timvs.commands import feed_words
from timvs.dataset.feed import Feed
from timvs.dataset.feed_findings import SEATED_SECONDS, Findings
from timvs.gtfs.modes import BUS
from timvs.problem.evaluation import evaluate
from timvs.problem.instance import Instance
from timvs.problem.plan import Figures, Plan
from timvs.report.comparison import AllDates, Comparison, Publication
from timvs.report.day import Day
from timvs.report.section import Section
from timvs.report.wording import Wording, tidy
from timvs.support.arrays import Ints


def compare_feed(name: str, findings: Findings) -> Comparison:
    """That of the day type with the most vehicles, and of those with the most dates."""
    days = [_on_day_type(name, findings, index) for index in range(len(findings.feed.days))]
    dates = [len(day.dates) for day in findings.feed.days]
    shown = days[max(range(len(days)), key=lambda k: (days[k].result.figures.vehicles, dates[k]))]
    values = {
        "operator_vehicles": findings.operator,
        "on_the_operator": feed_words.on_the_operator(findings),
        "notes": [*feed_words.notes_on_plan(findings), *feed_words.notes_on_import(findings.feed)],
        "assumptions": feed_words.assumptions(findings),
        "on_the_time_limit": feed_words.on_the_time_limit(findings),
        "kinds": findings.kinds,
        "seated": findings.seated_changes,
        "seated_minutes": SEATED_SECONDS // 60,
    }
    all_dates = None if findings.feed.span.is_one_day else _all_dates(name, findings, days)
    return replace(shown, all_dates=all_dates, sections=[Section(None, values)])


def _on_day_type(name: str, findings: Findings, index: int) -> Comparison:
    feed, instance = findings.feed.days[index], findings.instance.days[index]
    stored, best = findings.stored.days[index], findings.published_schedules[index]
    depot_seconds = findings.inputs.depot_runs.seconds[..., feed.positions]

    figures = stored.evaluation.figures
    if findings.instance is not findings.stored.instance:
        figures = evaluate(instance, stored.times, stored.routes, stored.fleet_of).figures
    result = Day.of(instance, stored.times, stored.routes, figures)
    result, before = result.with_depots(instance, stored.fleet_of, depot_seconds), None
    if best is not None:
        figures = instance.figures(Plan(instance.input_times, best))
        before = Day.of(instance, instance.input_times, best.routes(), figures)
        before = before.with_depots(instance, best.fleet_of, depot_seconds)
    operator = _operator(feed, instance, findings.operator_by_day[index])
    return Comparison(
        name, instance, before, result, _words(feed), feed=_publication(feed, operator)
    )


def _all_dates(name: str, findings: Findings, days: list[Comparison]) -> AllDates:
    feed, instance, operations = findings.feed, findings.instance, findings.operations
    order = operations.by_block
    blocks: list[Ints] = np.split(order, np.flatnonzero(np.diff(operations.blocks[order])) + 1)
    figures = instance.over_all_dates([day.result.figures for day in days])
    result = Day.of(instance, findings.stored.times, blocks, figures)
    result = replace(result, names=[*map(str, operations.blocks[result.ends[0]])])
    whole = Comparison(name, instance, None, result, _words(feed), feed=_publication(feed, None))
    return AllDates(whole, days, findings.published_figures)


def _operator(feed: Feed, instance: Instance, vehicles: int | None) -> Day | None:
    """Each of the few trips that may lack a block is one of its own."""
    if vehicles is None:
        return None
    names = feed.record.trips.block
    blocks = [*feed.operator_blocks.values(), *np.flatnonzero(np.equal(names, ""))[:, None]]
    day = Day.of(instance, instance.input_times, blocks, Figures(0, vehicles, math.nan))
    return replace(day, names=[tidy(name) or "–" for name in names[day.ends[0]]])


def _publication(feed: Feed, operator: Day | None) -> Publication:
    record = feed.record
    is_protected = feed.settings.tim_vs_gtfs_connection_wait is not None or len(record.connections)
    connections = record.connections if is_protected else None
    return Publication(feed.dates, record.trips.block.tolist(), operator, connections)


def _words(feed: Feed) -> Wording:
    words = Wording(
        *(feed.stop_names, feed.line_names, feed.line_ids.by_number, feed.trip_names.tolist()),
        line="route",
        block="block" if feed.rows is None else "vehicle",
        input="best for the published times",
        result="plan",
    )
    has_only_buses = (feed.record.routes.mode == BUS).all()
    return replace(words, vehicle="bus", vehicles="buses") if has_only_buses else words
