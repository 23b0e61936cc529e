"""The operator's own blocks, and the links that they and transfers.txt grant or demand."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from timvs.gtfs.cells import parse_count
from timvs.gtfs.day import ServiceDay
from timvs.problem.links import GivenLinks, Links
from timvs.problem.terminals import OwnLinks
from timvs.support.arrays import Ints, Mask, Words

_SAME_VEHICLE = (4, 5)


@dataclass(frozen=True, eq=False)
class SeatedLinks(GivenLinks):
    """Given links, of which every schedule must use those that are `seated`."""

    seated: Links = field(default_factory=Links.none)

    @property
    def through(self) -> Links:
        return self.seated


def own_links(day: ServiceDay) -> OwnLinks:
    trips, count = day.trips, len(day.trips)
    tails, heads = _successive(day)
    is_through = (trips.route[tails] != trips.route[heads]) & (
        trips.end[tails] == trips.start[heads]
    )
    is_through &= day.last_stop[tails] == day.first_stop[heads]
    listed = _listed(day) @ np.array([count, 1])
    seated = np.union1d((tails * count + heads)[is_through], listed)

    pairs = np.union1d(tails * count + heads, listed)
    tails, heads = np.divmod(pairs, count)
    links = OwnLinks(tails, heads, trips.start[heads] - trips.end[tails], np.isin(pairs, seated))
    kind = day.routes.kind[trips.route]
    overlaps, mixes = (links.gap < 0) | (tails == heads), kind[tails] != kind[heads]
    _warn(day, links, overlaps, "overlap, so their link is not kept")
    _warn(day, links, mixes, "differ in agency or mode, so their link is not kept")
    links = links[~overlaps & ~mixes]

    leaving, entering = (
        np.bincount(e[links.binds], minlength=count) for e in (links.tail, links.head)
    )
    forks = links.binds & ((leaving[links.tail] > 1) | (entering[links.head] > 1))
    _warn(day, links, forks, "split from or couple with others, so none of those links binds")
    return OwnLinks(links.tail, links.head, links.gap, links.binds & ~forks)


def most_at_once(blocks: Words, start: Ints, end: Ints) -> int | None:
    """The operator's fleet: the most blocks under way, if every trip has one."""
    if (blocks == "").any():
        return None
    spans = pd.DataFrame({"start": start, "end": end}).groupby(pd.factorize(blocks)[0])
    starts, ends = np.sort(spans["start"].min()), np.sort(spans["end"].max())
    begun, ended = (np.searchsorted(times, starts, side="right") for times in (starts, ends))
    return int((begun - ended).max())


def _successive(day: ServiceDay) -> tuple[Ints, Ints]:
    """Trips of a block that have the same times follow the order of trips.txt."""
    trips, block = day.trips, pd.factorize(day.trips.block)[0]
    order = np.lexsort((trips.row, trips.end, trips.start, block))
    order = order[trips.block[order] != ""]
    follows = block[order[:-1]] == block[order[1:]]
    return order[:-1][follows], order[1:][follows]


def _listed(day: ServiceDay) -> Ints:
    """A row for each transfer on one vehicle between two of the day's trips."""
    table = day.transfers
    table = table.take(np.isin(table.parsed("transfer_type", parse_count, 0), _SAME_VEHICLE))
    ends = [table.positions(name, day.trips.id) for name in ("from_trip_id", "to_trip_id")]
    return np.column_stack(ends)[(ends[0] >= 0) & (ends[1] >= 0)]


def _warn(day: ServiceDay, links: OwnLinks, marked: Mask, fault: str) -> None:
    if marked.any():
        first, second = day.trips.id[[links.tail[marked][0], links.head[marked][0]]]
        day.archive.warn(
            f"{day.archive.place('trips.txt')}: the operator has one vehicle serve trips {first!r} "
            f"and {second!r}, but they {fault} (pairs like that: {marked.sum():,})."
        )
