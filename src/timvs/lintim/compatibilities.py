"""The compatibilities file, which lists links."""

import hashlib
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from timvs.lintim import layouts
from timvs.lintim.reader import read_table
from timvs.lintim.table import Table
from timvs.lintim.text import read_lines
from timvs.lintim.writer import render_blocks
from timvs.problem.distances import Distances
from timvs.problem.links import GivenLinks, LinkRule, Links
from timvs.problem.network import Network
from timvs.problem.trips import Trips
from timvs.support.arrays import positions
from timvs.support.errors import InputError, place

_REMAKE = "The file belongs to other trips: make it anew with the target compatibilities."
_STAMP = re.compile(r"\(for trips ([0-9a-f]{8})\)")


def read_compatibilities(path: Path, network: Network, trips: Trips) -> Table:
    """The file, checked against all trips and ordered by tail and head."""
    table = read_table(path, layouts.COMPATIBILITIES)
    stamp = _STAMP.search(next(read_lines(path), ""))
    if stamp and stamp[1] != _fingerprint(network, trips):
        raise InputError(f"{place(path, 1)}: the trips have changed since it was made. {_REMAKE}")
    for end in ("tail-trip", "head-trip"):
        table.look_up(end, trips.ids, "the trips file", _REMAKE)
    table.check_bounds()
    table.sorted_by("link-id")
    return table.sorted_by("tail-trip", "head-trip")


def given_links(table: Table, trips: Trips, distances: Distances | None = None) -> GivenLinks:
    """The file's links among some of the trips."""
    tails, heads = (positions(trips.ids, table[end]) for end in ("tail-trip", "head-trip"))
    links = Links(tails, heads, table["lower-bound"], table["upper-bound"], table["cost"])
    return GivenLinks(trips, links[(tails >= 0) & (heads >= 0)], distances)


def render_compatibilities(network: Network, rule: LinkRule) -> Iterator[str]:
    def blocks() -> Iterator[list[ArrayLike]]:
        ids, written = rule.trips.ids, 0
        for links in rule.blocks():
            links = rule.runs(links.tail, links.head)  # a reader adds the other prices itself
            numbers = written + 1 + np.arange(len(links))
            yield [numbers, ids[links.tail], ids[links.head], links.lower, links.upper, links.cost]
            written += len(links)

    stamp = f"(for trips {_fingerprint(network, rule.trips)})"
    return render_blocks(f"{layouts.COMPATIBILITIES.header} {stamp}", blocks())


def _fingerprint(network: Network, trips: Trips) -> str:
    """Rows name trips only by number, so the header records which trips those were."""
    trips, ids = trips[trips.has_length], network.events.ids
    ends = ids[trips.first_event], ids[trips.last_event], trips.first_stop, trips.last_stop
    return hashlib.sha256(np.array([trips.ids, *ends], dtype="<i8").tobytes()).hexdigest()[:8]
