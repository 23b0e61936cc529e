"""planned.zip: the feed, cut down to the day's trips, with their new times and blocks."""

import io
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timvs.gtfs.cells import BLANK, format_time, parse_time
from timvs.gtfs.dates import calendar_tables
from timvs.gtfs.day import ServiceDay
from timvs.gtfs.halts import TIMES, WINDOW, Halts
from timvs.gtfs.reader import is_table, read_table
from timvs.gtfs.regular import regular, regular_shapes
from timvs.gtfs.standard import TRIP_COLUMNS
from timvs.gtfs.table import Column, Table, words
from timvs.gtfs.writer import render_csv
from timvs.support.arrays import Ints, Mask, positions, repeats
from timvs.support.errors import InputError
from timvs.support.notation import parse_number

_ONE_ROW_EACH = {"stops.txt": "stop_id", "routes.txt": "route_id"}


@dataclass(frozen=True, eq=False)
class PlannedFeed:
    """`shifts` has the seconds for each of the day's trips, and `blocks` each vehicle's trips.

    The day must have been read with all columns.
    """

    day: ServiceDay
    shifts: Ints
    blocks: Sequence[Ints]

    def zipped(self) -> bytes:
        archive, buffer = self.day.archive, io.BytesIO()
        made = {"trips.txt": self._trips, "stop_times.txt": self._stop_times()}
        made |= calendar_tables(self.day, self._trips)
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as whole:
            for name in sorted(archive.members.keys() | made.keys()):
                content = made.pop(name) if name in made else self._carried(name)
                with whole.open(name, "w") as target:
                    target.writelines(
                        render_csv(regular(content)) if isinstance(content, Table) else [content]
                    )
        return buffer.getvalue()

    @cached_property
    def _order(self) -> Ints:
        """Block by block. Only the rows' order tells which of two trips at one instant is first."""
        return np.concatenate(self.blocks)

    @cached_property
    def _trips(self) -> Table:
        table, trips = read_table(self.day.archive, "trips.txt"), self.day.trips[self._order]
        blocks = np.repeat(np.arange(len(self.blocks)) + 1, list(map(len, self.blocks)))
        return table.take(positions(table.records, trips.row)).changed(
            trip_id=Column.of(trips.id), block_id=Column.of(blocks)
        )

    def _stop_times(self) -> Table:
        halts = self.day.halts.moved(self.shifts)
        table = self.day.stop_times.take(halts.row)
        columns = {"trip_id": Column(halts.trip, self.day.trips.id)}
        for name, times in zip(TIMES, (halts.arrival, halts.departure), strict=True):
            columns[name] = _clock_column(times, table.stated(name))
        for name in filter(table.__contains__, WINDOW):
            times = table.parsed(name, parse_time, BLANK) + self._offsets(table, halts)[halts.trip]
            columns[name] = _clock_column(np.maximum(times, 0), table.stated(name))

        sequence = table.parsed("stop_sequence", parse_number)
        is_odd = (sequence < 0) | (sequence % 1 != 0)
        is_odd[1:] |= (np.diff(sequence) == 0) & (np.diff(halts.trip) == 0)
        counted = np.arange(len(halts)) - np.searchsorted(halts.trip, halts.trip) + 1
        sequence = np.where(np.isin(halts.trip, halts.trip[is_odd]), counted, sequence)
        return table.changed(**columns, stop_sequence=Column.of(sequence, "{:.0f}".format))

    def _offsets(self, table: Table, halts: Halts) -> Ints:
        """How much later each trip is than its rows say, which for a run are its pattern's."""
        firsts = np.searchsorted(halts.trip, np.arange(len(self.shifts)))
        arrival, departure = (table.take(firsts).parsed(n, parse_time, BLANK) for n in TIMES)
        return halts.departure[firsts] - np.where(departure == BLANK, arrival, departure)

    def _carried(self, name: str) -> Table | bytes:
        """A table without the rows that refer to trips that are gone, or a file as it is."""
        archive, ids = self.day.archive, self.day.trips.id
        if not is_table(archive, name):
            return archive.read(name)
        if name == "shapes.txt" and (content := regular_shapes(archive.read(name))):
            return content
        try:
            table = read_table(archive, name, needed=())
        except InputError as error:  # the plan does not depend on it, or the import had failed
            archive.warn(f"{error} The planned feed has this file as it is.")
            return archive.read(name)
        is_kept = np.full(len(table), name != "frequencies.txt")
        for column in TRIP_COLUMNS:
            is_kept &= ~table.stated(column) | (table.positions(column, ids) >= 0)
        if name == "translations.txt":
            is_of_trip = table.positions("table_name", words(["trips", "stop_times"])) >= 0
            is_gone = table.stated("record_id") & (table.positions("record_id", ids) < 0)
            is_kept &= ~(is_of_trip & is_gone)
        if name in _ONE_ROW_EACH:
            is_kept &= ~repeats(table.column(_ONE_ROW_EACH[name]).codes[::-1])[::-1]
        return table.take(is_kept)


def _clock_column(times: Ints, is_stated: Mask) -> Column:
    return Column.of(np.where(is_stated, times, -1), lambda t: format_time(t) if t >= 0 else "")
