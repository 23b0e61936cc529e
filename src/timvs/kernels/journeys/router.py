"""The scan for block after block of destinations, so that its tables stay small."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import NamedTuple, Self

import numpy as np

from timvs.kernels.journeys import loops
from timvs.kernels.tuning import TUNING
from timvs.problem.journeys import Journeys, Pairs
from timvs.support.arrays import Floats, Ints, Mask


class ProfileScan(NamedTuple):
    """The scan of a timetable for one block of destinations, and the pairs that end there."""

    loops: ModuleType
    pairs: slice
    order: Ints
    moves: Ints
    columns: Ints
    departures: Floats
    on_board: Floats
    best: Floats


@dataclass(eq=False)
class Router:
    """Finds the best journeys of some pairs of stops, by the profile connection scan.

    `pairs` are in the order of block and origin, each with its destination's column.
    """

    journeys: Journeys
    pairs: Pairs
    columns: Ints
    width: int
    _blocks: list[Ints]
    _first_pairs: list[int]
    _routings: int = 0

    def __post_init__(self) -> None:
        here, stop_count = self.journeys.drives.here, len(self.journeys.stop_ids)
        self.starts = np.append(0, np.cumsum(np.bincount(here, minlength=stop_count) + 1))

    @classmethod
    def of(cls, journeys: Journeys, pairs: Pairs) -> Self:
        destinations, number = np.unique(pairs.destination, return_inverse=True)
        width = np.clip(TUNING.table_entries // len(journeys.drives), *TUNING.table_widths)
        width = len(destinations) if len(destinations) < width / 2 else width
        block, columns = np.divmod(number, width)
        order = np.lexsort((pairs.origin, block))
        blocks = np.split(destinations, np.arange(width, len(destinations), width))
        firsts = np.searchsorted(block[order], np.arange(len(blocks) + 1)).tolist()
        return cls(journeys, pairs[order], columns[order], int(width), blocks, firsts)

    def only(self, is_kept: Mask) -> Self:
        firsts = np.append(0, np.cumsum(is_kept))[self._first_pairs].tolist()
        pairs, columns = self.pairs[is_kept], self.columns[is_kept]
        return replace(self, pairs=pairs, columns=columns, _first_pairs=firsts)

    def windows(self) -> Floats:
        """Each pair's departure window in the input, which is NaN if that does not serve it."""
        windows, period = np.full((len(self.pairs), 3), np.nan), self.journeys.transfers.period
        for routes in self.routes(self.journeys.input_times):
            part, tables = routes.pairs, (self.starts, routes.departures, routes.best)
            routes.loops.find_windows(
                self.pairs.origin[part], self.columns[part], *tables, period, windows[part]
            )
        return windows

    def means(self, times: Ints, windows: Floats) -> Floats:
        means = np.empty(len(self.pairs))
        for routes in self.routes(times):
            part, tables = routes.pairs, (self.starts, routes.departures, routes.best)
            routes.loops.average(
                self.pairs.origin[part], self.columns[part], windows[part], *tables, means[part]
            )
        return means

    def routes(self, times: Ints) -> Iterator[ProfileScan]:
        """Scan for one block of destinations after another. Each overwrites the last's tables."""
        drives, transfers, run = self.journeys.drives, self.journeys.transfers, self._loops()
        leaves, arrives = times[drives.tail].astype(float), times[drives.head].astype(float)
        order = np.lexsort((arrives, leaves))[::-1].copy()
        departures = np.full(self.starts[-1], np.inf)
        moves = np.empty((len(drives), 3), dtype=np.int64)
        run.connect(
            *(order, drives.here, drives.there, drives.staying, leaves, arrives),
            *(transfers.change_time, self.starts, departures, moves),
        )
        on_board, best = self._tables
        ends, arrives = drives.there[order], arrives[order]
        for number, destinations in enumerate(self._blocks):
            column_at = np.full(len(self.starts), -1)
            column_at[destinations] = np.arange(len(destinations))
            columns = column_at[ends]
            run.scan(moves, columns, arrives, transfers.change_penalty, on_board, best)
            part = slice(*self._first_pairs[number : number + 2])
            yield ProfileScan(run, part, order, moves, columns, departures, on_board, best)

    @cached_property
    def _tables(self) -> Floats:
        """Kept, since fresh memory takes as long as the scan. The rows for never stay infinite."""
        return np.full((2, self.starts[-1], self.width), np.inf)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_tables"}

    def _loops(self) -> ModuleType:
        """Uncompiled, until that would have cost as much as loading the compiler."""
        self._routings += 1
        work = len(self.journeys.drives) * (len(self._blocks) * self.width + 2)
        if work * max(self._routings, TUNING.least_routings) <= TUNING.most_plain_work:
            return loops
        return import_module("timvs.kernels.journeys.native")
