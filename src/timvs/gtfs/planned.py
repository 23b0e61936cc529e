"""planned.zip: the feed, cut down to the day's trips, with their new times and blocks."""

import io
import shutil
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timvs.gtfs.cells import format_time, parse_time
from timvs.gtfs.dates import calendar_tables
from timvs.gtfs.day import ServiceDay
from timvs.gtfs.halts import TIMES
from timvs.gtfs.reader import is_table, read_table
from timvs.gtfs.standard import DECIMALS, TRIP_COLUMNS, WHOLE_NUMBERS
from timvs.gtfs.table import Column, Table, words
from timvs.gtfs.writer import render_csv
from timvs.support.arrays import Ints, positions, repeats
from timvs.support.notation import is_number, parse_integer, parse_number

_ONE_ROW_EACH = {"stops.txt": "stop_id", "routes.txt": "route_id"}
_CLOCKS = (*TIMES, "start_time", "end_time")


@dataclass(frozen=True, eq=False)
class PlannedFeed:
    """`shifts` has the seconds for each of the day's trips, and `blocks` each vehicle's trips."""

    day: ServiceDay
    shifts: Ints
    blocks: Sequence[Ints]

    def zipped(self) -> bytes:
        archive, buffer = self.day.archive, io.BytesIO()
        made = {"trips.txt": self._trips, "stop_times.txt": self._stop_times()}
        made |= calendar_tables(self.day, self._trips)
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as whole:
            for name in sorted(archive.members.keys() | made.keys()):
                table = made.pop(name) if name in made else self._carried(name)
                with whole.open(name, "w") as target:
                    if table is not None:
                        target.writelines(render_csv(_regular(table)))
                    else:
                        with archive.open(name) as source:
                            shutil.copyfileobj(source, target)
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
        table = read_table(self.day.archive, "stop_times.txt")
        table = table.take(positions(table.records, halts.row))
        columns = {"trip_id": Column(halts.trip, self.day.trips.id)}
        for name, times in zip(TIMES, (halts.arrival, halts.departure), strict=True):
            stated = np.where(table.stated(name), times, -1)
            columns[name] = Column.of(stated, lambda time: format_time(time) if time >= 0 else "")

        sequence = table.parsed("stop_sequence", parse_number)
        is_odd = (sequence < 0) | (sequence % 1 != 0)
        is_odd[1:] |= (np.diff(sequence) == 0) & (np.diff(halts.trip) == 0)
        counted = np.arange(len(halts)) - np.searchsorted(halts.trip, halts.trip) + 1
        sequence = np.where(np.isin(halts.trip, halts.trip[is_odd]), counted, sequence)
        return table.changed(**columns, stop_sequence=Column.of(sequence, "{:.0f}".format))

    def _carried(self, name: str) -> Table | None:
        """Without the rows that refer to trips that are gone. None if the file is no table."""
        archive, ids = self.day.archive, self.day.trips.id
        if not is_table(archive, name):
            return None
        table = read_table(archive, name, needed=())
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


def _regular(table: Table) -> Table:
    """Numbers and times as the standard writes them, and not as a spreadsheet does."""
    forms: dict[str, Callable[[str], str]] = {
        **dict.fromkeys(WHOLE_NUMBERS, lambda text: str(parse_integer(text))),
        **dict.fromkeys(DECIMALS, lambda text: text.replace(",", ".") if is_number(text) else text),
        **dict.fromkeys(_CLOCKS, lambda text: format_time(parse_time(text))),
    }

    def rewritten(text: str, name: str) -> str:
        with suppress(ValueError):
            return forms[name](text)
        return text

    return table.changed(
        **{
            name: Column(codes, words([rewritten(text, name) for text in texts]))
            for name, (codes, texts) in table.columns.items()
            if name in forms
        }
    )
