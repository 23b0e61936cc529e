"""A feed and its plan in a scheduler's words."""

import numpy as np

from timvs.dataset.feed import Feed
from timvs.gtfs.standard import BUS
from timvs.support.arrays import Ints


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


def fleet_rows(feed: Feed, published: int | None, planned: int) -> list[tuple[str, str]]:
    fleets = {
        "the operator's blocks": feed.operator_vehicles,
        "best for the published times": published,
        "the plan": planned,
    }
    rows = [(label, "-" if size is None else f"{size:,}") for label, size in fleets.items()]
    return [("fleet", _noun(feed, 2)), *rows]


def answer(feed: Feed, published: int | None, planned: int, times: Ints) -> str:
    """`published` is the best fleet for the published times, if they are feasible."""
    shifts = feed.shifts(times)
    moves, fleet = _moves(np.abs(shifts[shifts != 0])), f"{planned:,} {_noun(feed, planned)}"
    if published is None or (published < planned and not moves):
        parts = [f"{fleet} if {moves}" if moves else f"{fleet} at the published times"]
    elif not moves and published == planned:
        parts = [f"{fleet} as published, and no trip moves"]
    else:
        parts = [
            f"{published:,} {_noun(feed, published)} as published",
            f"{planned:,}{' too' if planned == published else ''} if {moves}",
        ]
    if feed.settings.tim_vs_gtfs_connection_wait is None:
        return f"{'; '.join(parts)}; connections are not protected."
    pairs = _counted(len(feed.record.connections), "pair")
    return f"{'; '.join(parts)}; no protected connection is lost ({pairs} of trips)."


def caveats(feed: Feed) -> list[str]:
    if feed.operator_vehicles is None:
        first = "The operator's fleet is unknown, since not every trip has a block_id."
    else:
        first = (
            "Only the step from the second fleet to the third is a saving by retiming: the "
            "operator has constraints that a feed does not show."
        )
    return [first, *feed.assumptions]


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
