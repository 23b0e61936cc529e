"""A feed and its plan in a scheduler's words. The terminal and the report say the same."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from timvs.commands.console import tabulated
from timvs.dataset.feed import Feed
from timvs.dataset.feed_findings import SEATED_SECONDS, Findings
from timvs.dataset.feed_result import ResultPaths
from timvs.gtfs.modes import BUS, TAXI
from timvs.report.wording import counted, tidy, weekdays
from timvs.support.arrays import Ints
from timvs.support.errors import place

_MOST_ROWS = 12
_MOST_IN_A_SENTENCE = 3


def describe_import(feed: Feed) -> str:
    dates, record = feed.dates, feed.record
    when = f"{feed.date:%A}, {feed.date}"
    if not feed.span.is_one_day:
        when = (
            f"{counted(len(dates), 'date')} from {dates[0]} to {dates[-1]}, in "
            f"{counted(len(feed.days), 'day type')}"
        )
    size = f"{counted(len(record.trips), 'trip')} on {counted(len(record.routes), 'route')}"
    return f"{when}: {size}."


def notes_on_import(feed: Feed) -> Iterator[str]:
    """Which dates and trips the plan leaves out, and which it treats otherwise than the feed."""
    counts, is_one_day = feed.record.counts, feed.span.is_one_day
    if not counts.feed_dates:  # an import of format 1 has not counted them
        yield "The planned feed covers only the dates like this. tim_vs_gtfs_date=all plans all."
    elif not feed.span.is_all:
        yield (
            f"The planned feed covers {counts.dates:,} of {counted(counts.feed_dates, 'date')} of "
            "the feed. tim_vs_gtfs_date=all plans the whole feed."
        )
    if counts.left_out:
        yield (
            "Left out, for want of two stops with a first and a last time: "
            f"{counted(counts.left_out, 'trip')}."
            + ("" if is_one_day else " The planned feed has them as they were, without a block.")
        )
    if counts.empty_runs:
        yield (
            "Left out as the operator's own empty runs, on which nobody can board and alight: "
            f"{counted(counts.empty_runs, 'trip')}."
        )
    if counts.on_call:
        yield (
            "Planned like any other, though on call and run only if booked: "
            f"{counted(counts.on_call, 'trip')}."
        )
    if counts.inexact_runs:
        yield (
            "The planned feed gives exact times where frequencies.txt gave only a headway: "
            f"{counted(counts.inexact_runs, 'run')}."
        )


def notes_on_plan(findings: Findings) -> Iterator[str]:
    """What a reader should know before trusting the three fleets."""
    feed, fleet = findings.feed, findings.figures.vehicles
    if without := sum(kind.without_block for kind in findings.kinds if kind.operator is not None):
        yield (
            "The operator's count leaves out the trips without a block_id, which may need more: "
            f"{counted(without, 'trip')}."
        )
    if (layover := findings.sufficient_layover) is not None:
        yield (
            f"With a layover of {counted(layover // 60, 'minute')} after every trip, the published "
            f"times would need no more than {_fleet(feed, fleet)} either "
            f"(tim_vs_gtfs_layover={layover} tim_vs_gtfs_layover_percent=0)."
        )
    elif findings.published_figures and fleet < findings.published_figures.vehicles:
        yield "No shorter layover would give the published times so small a fleet."
    if (most := findings.most_out_at_once) > fleet:
        yield (
            f"Vehicles are counted for each date apart, but where two dates overlap, {most:,} are "
            "out at once."
        )


def on_seated_passengers(findings: Findings) -> Iterator[str]:
    changes = findings.seated_changes
    if not (changes.ended or changes.new or changes.cut):
        return
    yield "Trip planners tell passengers to stay seated within a block."
    kind = f"at one stop within {SEATED_SECONDS // 60} minutes"
    if changes.of_operator:
        yield (
            f"Of the operator's {counted(changes.of_operator, 'change')} of route {kind}, the plan "
            f"ends {changes.ended:,}, and it makes {counted(changes.new, 'new one')}."
        )
    elif changes.new:
        yield f"The plan makes {counted(changes.new, 'new change')} of route {kind}."
    if changes.cut:
        yield (
            f"It cuts {counted(changes.cut, 'link')} by which a route goes on from one stop with "
            "no gap, as a loop does."
        )
    if changes.ended or changes.cut:
        gap = SEATED_SECONDS if changes.ended else 0
        yield f"tim_vs_gtfs_seated_gap={gap} keeps the operator's."


def on_the_operator(findings: Findings) -> str:
    """The operator's count, with a warning where the plan needs more. Empty if it is unknown."""
    feed, own, fleet = findings.feed, findings.operator, findings.figures.vehicles
    known = [kind for kind in findings.kinds if kind.operator is not None]
    sentences = []
    if own is not None:
        sentences.append(f"The operator has {_fleet(feed, own)}.")
    elif known:
        counts = _listed([f"{kind.operator:,} ({tidy(kind.name)})" for kind in known])
        sentences.append(f"The operator has {counts}.")

    before = findings.published_figures
    if fleet == own and before and before.vehicles > fleet:
        is_layover = findings.sufficient_layover is not None
        sentences.append(
            f"So the plan saves none{': the layover makes the difference' * is_layover}."
        )
    if excesses := _excesses(findings):
        sentences.append(f"Warning: the plan needs more than the operator ({_listed(excesses)}).")
    is_on_rails = any(not k.runs_empty and k.planned > (k.operator or 0) for k in known)
    if is_on_rails and feed.settings.tim_vs_gtfs_rail_gap is None:
        sentences.append("Only road vehicles run empty, unless you set tim_vs_gtfs_rail_gap.")
    return " ".join(sentences)


def _excesses(findings: Findings) -> list[str]:
    """The kinds for which the plan needs more than the operator, or else the day types."""
    days = zip(findings.operations.days, findings.operator_by_day, strict=True)
    by_kind = [(tidy(kind.name), kind.planned, kind.operator) for kind in findings.kinds]
    by_day = [(f"on {day.name}", len(day.routes), own) for day, own in days]
    for counts in (by_kind, by_day):
        if larger := [(what, n, own) for what, n, own in counts if own is not None and n > own]:
            return [f"{what}: {n:,} against {own:,}" for what, n, own in larger]
    return []


def on_the_time_limit(findings: Findings) -> str:
    advice = "raise tim_vs_time_limit to see what can be saved"
    return f"The time limit left the search little or no time: {advice}." * findings.was_cut_short


def assumptions(findings: Findings) -> list[str]:
    crews = "A feed shows no crews or breaks, so the plan knows none, unless tim_vs_duties=true."
    if findings.duties is not None:
        crews = "A feed shows no crews or breaks, so the duties follow the rules of the settings."
    return [*_on_vehicles(findings.feed), crews]


def _on_vehicles(feed: Feed) -> list[str]:
    given, listed = feed.settings, len(feed.record.listed_runs)
    return [
        f"Empty runs are estimated: the straight line × {given.tim_vs_gtfs_detour:g}, at "
        f"{given.tim_vs_gtfs_speed:g} km/h. {_who_runs_empty(feed)}"
        + (f" {listed:,} have the times that you listed, for any mode." if listed else "")
        + " The dataset's distances file replaces those times." * feed.has_distances_file,
        f"The layover is {given.tim_vs_gtfs_layover / 60:g} min or "
        f"{given.tim_vs_gtfs_layover_percent:g} % of the trip, whichever is longer, unless the "
        "operator's own blocks give less.",
        "A vehicle keeps to one agency and one mode. A feed shows no vehicle sizes or "
        "range, so the plan knows none.",
        "Runs from and to a depot count only where you have named one.",
    ]


def _who_runs_empty(feed: Feed) -> str:
    routes, gap = feed.record.routes, feed.settings.tim_vs_gtfs_rail_gap
    road = "buses and taxis" if (routes.mode[routes.runs_empty] == TAXI).any() else "buses"
    if gap is None:
        return f"Only {road} run empty."
    return f"Other modes than {road} run empty only in a gap of at least {gap / 60:g} min."


def summary(findings: Findings, paths: ResultPaths, page: Path | None = None) -> str:
    """The three fleets, what they rest on, the files, and in the last line the answer."""
    feed = findings.feed
    notes = (
        *_on_the_fleets(findings),
        *notes_on_plan(findings),
        *notes_on_import(feed),
        " ".join(on_seated_passengers(findings)),
        *assumptions(findings),
    )
    files = {
        "The feed with the blocks and new times": paths.planned,
        f"Each trip's vehicle{' and duty' * bool(findings.duties)}": paths.schedule,
        "The runs without passengers": paths.tods,
        "The trips that move": paths.changes,
        "The plan in pictures": page,
    }
    answer = f"{_answer(findings)}; {_on_connections(feed)}."
    last_line = answer, _on_duties(findings), on_the_operator(findings), on_the_time_limit(findings)
    paragraphs = (
        *_tables(findings),
        "\n".join(filter(None, notes)),
        "\n".join(f"{what}: {place(path)}" for what, path in files.items() if path),
        " ".join(filter(None, last_line)),
    )
    return "\n" + "\n\n".join(paragraphs)


def _tables(findings: Findings) -> Iterator[str]:
    """The fleets by day type and by kind, if there are several, and then in all."""
    feed, before, after = findings.feed, findings.published_figures, findings.figures
    if not feed.span.is_one_day:
        published = [each.vehicles if each else None for each in findings.published_schedules]
        planned = [len(day.routes) for day in findings.operations.days]
        days = zip(feed.days, findings.operator_by_day, published, planned, strict=True)
        rows = {
            f"{day.date:%Y%m%d}  {weekdays(day.dates)}": (len(day.dates), len(day.trips), *fleets)
            for day, *fleets in sorted(days, key=lambda row: -len(row[0].dates))
        }
        yield _table(("day type", "dates", "trips", "operator", "published", "plan"), rows)
    if len(kinds := findings.kinds) > 1:
        of_kinds = {tidy(k.name): (k.trips, k.operator, k.published, k.planned) for k in kinds}
        yield _table(("kind", "trips", "operator", "published", "plan"), of_kinds)
    totals = {
        "the operator's blocks": (findings.operator,),
        "best for the published times": (before.vehicles if before else None,),
        "the plan": (after.vehicles,),
    }
    yield _table(("fleet", _noun(feed)[1]), totals)


def _table(header: tuple[str, ...], rows: Mapping[str, tuple[int | None, ...]]) -> str:
    cells = [(name, *("-" if n is None else f"{n:,}" for n in row)) for name, row in rows.items()]
    rest = f"\nand {len(cells) - _MOST_ROWS:,} more, which the report lists"
    return tabulated([header, *cells[:_MOST_ROWS]]) + rest * (len(cells) > _MOST_ROWS)


def _answer(findings: Findings) -> str:
    feed, published, planned = findings.feed, findings.published_figures, findings.figures
    shifts, after = findings.operations.shifts, planned.vehicles
    moves, fleet = _moves(np.abs(shifts[shifts != 0])), _fleet(feed, after)
    if published is None or (published.vehicles != after and not moves):
        return f"{fleet} if {moves}" if moves else f"{fleet} at the published times"
    if not moves:
        return f"{fleet} as published" + ("" if findings.was_cut_short else ", and no trip moves")
    before, gain = published.vehicles, ""
    if before == after:
        gain = " too, at a lower cost," if planned.cost < published.cost else " too"
    old, new = published.mean_vehicles, planned.mean_vehicles
    means = f" (the mean of the dates: {old:,.1f} and {new:,.1f})" if old and new else ""
    return f"{_fleet(feed, before)} as published; {after:,}{gain} if {moves}{means}"


def _on_duties(findings: Findings) -> str:
    if (duties := findings.duties) is None:
        return ""
    count, hours = counted(duties.figures.count, "duty", "duties"), duties.figures.paid_time / 3600
    return f"The plan takes {count}, with {hours:,.0f} paid hours."


def _on_connections(feed: Feed) -> str:
    pairs = len(feed.record.connections)
    if feed.settings.tim_vs_gtfs_connection_wait is None:
        return "connections are not protected" + ", unless transfers.txt names both trips" * bool(
            pairs
        )
    if not pairs:
        return "the feed has no connection to protect"
    return f"no protected connection is lost ({counted(pairs, 'pair')} of trips)"


def _on_the_fleets(findings: Findings) -> Iterator[str]:
    if (own := findings.operator) is None:
        yield "The operator's fleet is unknown, since too many trips have no block_id."
        return
    yield (
        "Only the step from the second fleet to the third is a saving by retiming: the operator "
        "has constraints that a feed does not show."
    )
    if findings.published_figures and own < findings.published_figures.vehicles:
        yield (
            "The first can be smaller than the second: it counts the blocks under way at once, "
            "with no layover or empty run between them, and whatever their agency or mode."
        )


def _moves(seconds: Ints) -> str:
    if not len(seconds):
        return ""
    unit, name = (1, "second") if (seconds % 60).any() else (60, "minute")
    least, most = int(seconds.min()) // unit, int(seconds.max()) // unit
    span = f"{least:,} to " * (least < most) + counted(most, name)
    return f"{counted(len(seconds), 'trip moves', 'trips move')} by {span}"


def _listed(parts: list[str]) -> str:
    more = len(parts) - _MOST_IN_A_SENTENCE
    return ", ".join(parts[:_MOST_IN_A_SENTENCE]) + f" and {more:,} more" * (more > 0)


def _fleet(feed: Feed, count: int) -> str:
    return counted(count, *_noun(feed))


def _noun(feed: Feed) -> tuple[str, str]:
    return ("bus", "buses") if (feed.record.routes.mode == BUS).all() else ("vehicle", "vehicles")
