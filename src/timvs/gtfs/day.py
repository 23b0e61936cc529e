"""The trips of a feed on the dates to plan, with their halts, and each run of a frequency."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from timvs.gtfs.archive import FeedArchive
from timvs.gtfs.halts import Halts
from timvs.gtfs.joins import spread
from timvs.gtfs.network import Routes
from timvs.gtfs.places import Stops
from timvs.gtfs.reader import read_table
from timvs.gtfs.services import Calendar
from timvs.gtfs.table import FeedTable
from timvs.settings.gtfs import DateSpan
from timvs.support.arrays import Ints, Mask, Rows, Words


@dataclass(frozen=True, eq=False)
class Runs(Rows):
    """The planned trips, by start, end and id.

    `row` is the place of each in trips.txt, and `pattern` its id there, which differs for a run
    of a frequency. `service` is its position in the calendar.
    """

    id: Words
    pattern: Words
    row: Ints
    service: Ints
    route: Ints
    block: Words
    start: Ints
    end: Ints


@dataclass(frozen=True, eq=False)
class ServiceDay:
    """One service day, or several that share a clock. A trip is there once for all its dates.

    `dates` are those with a planned trip, and `day_type` has the day type of each. `runs_on` has a
    row for each day type, which marks its services. Halts are in the order of trips and of travel,
    while `stop_times` has the rows of all the feed's trips. The rows of trips.txt that are
    `untimed` or the operator's `empty_runs` run on these dates too, but are not planned.
    """

    archive: FeedArchive
    span: DateSpan
    calendar: Calendar
    dates: Ints
    day_type: Ints
    runs_on: Mask
    stops: Stops
    routes: Routes
    trips: Runs
    halts: Halts
    stop_times: FeedTable
    untimed: Ints
    empty_runs: Ints
    on_call_count: int
    inexact_run_count: int

    @property
    def day(self) -> int:
        """The first date."""
        return int(self.dates[0])

    @cached_property
    def day_trips(self) -> list[Ints]:
        """The trips of each day type."""
        return [np.flatnonzero(services[self.trips.service]) for services in self.runs_on]

    @cached_property
    def nights(self) -> Ints:
        """A row for each pair of day types of which the second follows on the next date."""
        pairs = np.column_stack([self.day_type[:-1], self.day_type[1:]])
        return np.unique(pairs[np.diff(self.dates) == 1], axis=0)

    def days_of(self, trips: Ints) -> Mask:
        """A row for each of some trips, which marks its day types."""
        return self.runs_on.T[self.trips.service[trips]]

    @cached_property
    def calls(self) -> Halts:
        """The halts at a stop, and not somewhere in an area of service on demand."""
        return self.halts if (self.halts.stop >= 0).all() else self.halts[self.halts.stop >= 0]

    @cached_property
    def first_calls(self) -> Ints:
        return np.searchsorted(self.calls.trip, np.arange(len(self.trips)))

    @cached_property
    def call_counts(self) -> Ints:
        return np.diff(self.first_calls, append=len(self.calls))

    def calls_of(self, trips: Ints) -> Halts:
        """Of some trips, which are numbered anew in that order."""
        trip, rows = spread(self.first_calls[trips], self.call_counts[trips])
        return replace(self.calls[rows], trip=trip)

    @cached_property
    def first_stop(self) -> Ints:
        return self.calls.stop[self.first_calls]

    @cached_property
    def last_stop(self) -> Ints:
        return self.calls.stop[self.first_calls + self.call_counts - 1]

    @cached_property
    def text_rank(self) -> Ints:
        """Each trip's place in the order of the ids as text."""
        return np.argsort(np.argsort(self.trips.id))

    @cached_property
    def twin(self) -> Ints:
        """For each trip, the first that has the same route, stops and times."""
        calls, first_of = self.calls, dict[tuple[int, bytes], int]()
        served = 4 * calls.stop + 2 * calls.boards + calls.alights
        cells = np.column_stack([served, calls.arrival, calls.departure])
        spans = pairwise([*self.first_calls.tolist(), len(calls)])
        keys = zip(self.trips.route.tolist(), (cells[a:b].tobytes() for a, b in spans), strict=True)
        return np.array([first_of.setdefault(key, trip) for trip, key in enumerate(keys)])

    @cached_property
    def transfers(self) -> FeedTable:
        table = read_table(self.archive, "transfers.txt")
        if len(table) and "transfer_type" not in table:
            self.archive.warn(
                f"{self.archive.place('transfers.txt')} has no column transfer_type, so its rows "
                "protect no connection."
            )
        return table
