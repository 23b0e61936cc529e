"""A feed and its plan in a scheduler's words."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from timvs.commands.console import tabulated
from timvs.dataset.feed import Feed
from timvs.gtfs.standard import BUS
from timvs.problem.plan import Figures
from timvs.support.arrays import Ints
from timvs.support.errors import place

_FILES = ("The feed with the blocks and new times", "The trips that move", "The plan in pictures")


def describe_day(feed: Feed) -> str:
    record = feed.record
    text = (
        f"{feed.date:%A}, {feed.date.isoformat()}: {_counted(len(record.trips), 'trip')} on "
        f"{_counted(len(record.routes), 'route')}."
    )
    if record.left_out:
        text += (
            f" Left out, for want of two stops with a first and a last time: "
            f"{_counted(record.left_out, 'trip')}."
        )
    return text


def summary(
    feed: Feed, published: Figures | None, planned: Figures, times: Ints, files: Sequence[Path]
) -> str:
    """`published` is of the best schedule for the published times, if they are feasible. The
    `files` are the planned feed, the changes and perhaps the report.
    """
    before = published.vehicles if published else None
    paragraphs = (
        tabulated(_fleet_rows(feed, before, planned.vehicles)),
        "\n".join([*_on_the_operator(feed, before), *feed.assumptions]),
        "\n".join(f"{what}: {place(path)}" for what, path in zip(_FILES, files, strict=False)),
        f"{_answer(feed, published, planned, times)}; {_on_connections(feed)}.",
    )
    return "\n" + "\n\n".join(paragraphs)


def _fleet_rows(feed: Feed, published: int | None, planned: int) -> list[tuple[str, str]]:
    fleets = {
        "the operator's blocks": feed.operator_vehicles,
        "best for the published times": published,
        "the plan": planned,
    }
    rows = [(label, "-" if size is None else f"{size:,}") for label, size in fleets.items()]
    return [("fleet", _noun(feed, 2)), *rows]


def _answer(feed: Feed, published: Figures | None, planned: Figures, times: Ints) -> str:
    shifts, after = feed.shifts(times), planned.vehicles
    moves, fleet = _moves(np.abs(shifts[shifts != 0])), f"{after:,} {_noun(feed, after)}"
    if published is None or (published.vehicles != after and not moves):
        return f"{fleet} if {moves}" if moves else f"{fleet} at the published times"
    if not moves:
        return f"{fleet} as published, and no trip moves"
    before, gain = published.vehicles, ""
    if before == after:
        gain = " too, at a lower cost," if planned.cost < published.cost else " too"
    return f"{before:,} {_noun(feed, before)} as published; {after:,}{gain} if {moves}"


def _on_connections(feed: Feed) -> str:
    if feed.settings.tim_vs_gtfs_connection_wait is None:
        return "connections are not protected"
    if not (pairs := len(feed.record.connections)):
        return "the feed has no connection to protect"
    return f"no protected connection is lost ({_counted(pairs, 'pair')} of trips)"


def _on_the_operator(feed: Feed, published: int | None) -> Iterator[str]:
    if (own := feed.operator_vehicles) is None:
        yield "The operator's fleet is unknown, since not every trip has a block_id."
        return
    yield (
        "Only the step from the second fleet to the third is a saving by retiming: the operator "
        "has constraints that a feed does not show."
    )
    if published is not None and own < published:
        yield (
            "The first can be smaller than the second: it counts the blocks under way at once, "
            "with no layover or empty run between them, and whatever their agency or mode."
        )


def _moves(seconds: Ints) -> str:
    if not len(seconds):
        return ""
    unit, name = (1, "second") if (seconds % 60).any() else (60, "minute")
    least, most = int(seconds.min()) // unit, int(seconds.max()) // unit
    span = f"{least:,} to " * (least < most) + _counted(most, name)
    return f"{_counted(len(seconds), 'trip')} {'moves' if len(seconds) == 1 else 'move'} by {span}"


def _noun(feed: Feed, count: int) -> str:
    one, several = (
        ("bus", "buses") if (feed.record.routes.mode == BUS).all() else ("vehicle", "vehicles")
    )
    return one if count == 1 else several


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
