"""planned.zip: the feed, cut down to the day's trips, with their new times and blocks."""

import io
import re
import shutil
import zipfile
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse

import numpy as np

from timvs.gtfs.cells import BLANK, format_time, parse_time
from timvs.gtfs.dates import calendar_tables
from timvs.gtfs.day import ServiceDay
from timvs.gtfs.halts import TIMES, WINDOW, Halts
from timvs.gtfs.reader import is_table, read_table
from timvs.gtfs.standard import DECIMALS, TRIP_COLUMNS, WHOLE_NUMBERS
from timvs.gtfs.table import Column, Table, words
from timvs.gtfs.writer import render_csv
from timvs.support.arrays import Ints, Mask, positions, repeats
from timvs.support.errors import InputError
from timvs.support.notation import is_number, parse_integer, parse_number

_ONE_ROW_EACH = {"stops.txt": "stop_id", "routes.txt": "route_id"}
_CLOCKS = (*TIMES, "start_time", "end_time")
_WHOLE = re.compile(r"|0|[1-9][0-9]*")
_DECIMAL = re.compile(r"[^,]*")
_CLOCK = re.compile(r"|[0-9][0-9]:[0-9][0-9]:[0-9][0-9]")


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

    def _carried(self, name: str) -> Table | None:
        """Without the rows that refer to trips that are gone. None if the file is no table."""
        archive, ids = self.day.archive, self.day.trips.id
        if not is_table(archive, name):
            return None
        try:
            table = read_table(archive, name, needed=())
        except InputError as error:  # the plan does not depend on it, or the import had failed
            archive.warn(f"{error} The planned feed has this file as it is.")
            return None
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


def _regular(table: Table) -> Table:
    """Numbers and times as the standard writes them, and not as a spreadsheet does."""
    forms: list[tuple[Collection[str], re.Pattern[str], Callable[[str], str]]] = [
        (WHOLE_NUMBERS, _WHOLE, lambda text: str(parse_integer(text))),
        (DECIMALS, _DECIMAL, lambda text: text.replace(",", ".") if is_number(text) else text),
        (_CLOCKS, _CLOCK, lambda text: format_time(parse_time(text))),
    ]
    for names, regular, rewrite in forms:
        for name in table.columns.keys() & names:
            codes, texts = table.column(name)
            rewritten = {}
            for text in filterfalse(regular.fullmatch, texts):
                with suppress(ValueError):
                    rewritten[text] = rewrite(text)
            if rewritten:
                texts = words([rewritten.get(text, text) for text in texts])
                table = table.changed(**{name: Column(codes, texts)})
    return table
