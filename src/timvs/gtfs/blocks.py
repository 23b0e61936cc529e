"""The operator's own blocks, and the links that they and transfers.txt grant or demand."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from timvs.gtfs.day import ServiceDay
from timvs.gtfs.traffic import DAY
from timvs.gtfs.transfers import SAME_VEHICLE, NamedTransfers
from timvs.problem.links import GivenLinks, Links
from timvs.problem.terminals import OwnLinks
from timvs.settings.gtfs import FeedSettings
from timvs.support.arrays import Ints, Mask, Words, repeats

_FAULTS = (
    "overlap, so their link is not kept",
    "differ in agency or mode, so their link is not kept",
    "split from or couple with others, so none of those links binds",
)


@dataclass(frozen=True, eq=False)
class SeatedLinks(GivenLinks):
    """Given links, of which every schedule must use those that are `seated`."""

    seated: Links = field(default_factory=Links.none)

    @property
    def through(self) -> Links:
        return self.seated


@dataclass(frozen=True, eq=False)
class OperatorLinks(OwnLinks):
    """The operator's links, which come from a block unless a link `is_listed` in transfers.txt."""

    is_listed: Mask


@dataclass(frozen=True, eq=False)
class OperatorFleet:
    """The operator's vehicles of one kind on one day: the most of its blocks under way at once.

    The trips `without_block` may need more. Unless most trips have one, `vehicles` is None.
    """

    kind: int
    name: str
    trips: Ints
    vehicles: int | None
    without_block: int


def own_links(service: ServiceDay, settings: FeedSettings) -> tuple[OperatorLinks, Mask]:
    """The links of all day types, and a row for each that marks its day types.

    A pair of trips comes twice if it binds on some day types only.
    """
    count, named = len(service.trips), NamedTransfers.of(service, SAME_VEHICLE)
    listed, listed_days = named.first * count + named.second, service.days_of(named.first)
    listed_days &= service.days_of(named.second)
    blocks = block_numbers(service.routes.agency[service.trips.route], service.trips.block)
    days = [
        _links_of_day(service, _successive(service, trips, blocks), listed[is_listed], settings)
        for trips, is_listed in zip(service.day_trips, listed_days.T, strict=True)
    ]
    for fault, pairs in zip(
        _FAULTS, zip(*(faulty for _, faulty in days), strict=True), strict=True
    ):
        _warn(service, np.unique(np.concatenate(pairs)), fault)

    links = OperatorLinks.join(*(own for own, _ in days))
    keys = 2 * (links.tail * count + links.head) + links.binds
    _, firsts, rows = np.unique(keys, return_index=True, return_inverse=True)
    marks = np.zeros((len(firsts), len(days)), dtype=bool)
    marks[rows, np.repeat(np.arange(len(days)), [len(own) for own, _ in days])] = True
    return links[firsts], marks


def block_numbers(agencies: Words, blocks: Words) -> Ints:
    """A number for each trip's block, or -1. Each agency has its own block ids."""
    keys = pd.factorize(blocks)[0] * len(blocks) + pd.factorize(agencies)[0]
    return np.where(blocks == "", -1, pd.factorize(keys)[0])


def most_at_once(blocks: Ints, start: Ints, end: Ints) -> int:
    """The most blocks under way at one time, given each trip's block number."""
    spans = pd.DataFrame({"start": start, "end": end})[blocks >= 0].groupby(blocks[blocks >= 0])
    starts, ends = np.sort(spans["start"].min()), np.sort(spans["end"].max())
    begun, ended = (np.searchsorted(times, starts, side="right") for times in (starts, ends))
    return int((begun - ended).max(initial=0))


def _successive(service: ServiceDay, trips: Ints, blocks: Ints) -> Ints:
    """The pairs among some trips that follow each other in a block, as tail × all trips + head.

    Trips of a block that have the same times follow the order of trips.txt.
    """
    own, trips = service.trips, trips[blocks[trips] >= 0]
    trips = trips[np.lexsort((own.row[trips], own.end[trips], own.start[trips], blocks[trips]))]
    return (trips[:-1] * len(own) + trips[1:])[np.diff(blocks[trips]) == 0]


def _links_of_day(
    service: ServiceDay, successive: Ints, listed: Ints, settings: FeedSettings
) -> tuple[OperatorLinks, list[Ints]]:
    """The links of a day's pairs of trips, and for each of the `_FAULTS` the pairs that have it."""
    trips, pairs = service.trips, np.union1d(successive, listed)
    tails, heads = np.divmod(pairs, len(trips))
    gaps, is_listed = trips.start[heads] - trips.end[tails], np.isin(pairs, listed)
    kinds = service.routes.kind[trips.route[[tails, heads]]]
    overlaps, mixes = (gaps < 0) | (tails == heads), kinds[0] != kinds[1]
    is_link = ~overlaps & ~mixes

    longest = np.where(trips.route[tails] != trips.route[heads], 0, -1)
    if settings.tim_vs_gtfs_seated_gap is not None:
        longest[:] = settings.tim_vs_gtfs_seated_gap
    is_seated = (service.last_stop[tails] == service.first_stop[heads]) & (gaps <= longest)
    gives_way = np.isin(tails, tails[is_listed]) | np.isin(heads, heads[is_listed])
    binds = is_link & (is_listed | ((is_seated | settings.tim_vs_gtfs_keep_blocks) & ~gives_way))
    forks = np.zeros_like(binds)
    for ends in (tails, heads):
        forks |= binds & np.isin(ends, ends[binds][repeats(ends[binds])])

    is_next_day = is_listed & ~np.isin(pairs, successive) & (gaps < 0) & (gaps + DAY >= 0)
    links = OperatorLinks(tails, heads, gaps, binds & ~forks, is_listed)
    return links[is_link], [pairs[overlaps & ~is_next_day], pairs[mixes], pairs[forks]]


def _warn(service: ServiceDay, pairs: Ints, fault: str) -> None:
    if len(pairs):
        first, second = service.trips.id[list(divmod(pairs[0], len(service.trips)))]
        service.archive.warn(
            f"{service.archive.place('trips.txt')}: the operator has one vehicle serve trips "
            f"{first!r} and {second!r}, but they {fault} (pairs like that: {len(pairs):,})."
        )
