"""The settings of the import of a GTFS feed."""

import datetime
import re
from dataclasses import dataclass
from typing import Self

from timvs.settings.kinds import FILE, FLAG, FOLDER, Kind, integer, number, optional, or_off
from timvs.settings.section import SettingsSection, setting

_SECONDS = integer(0, 10**7)


@dataclass(frozen=True)
class DateSpan:
    """The dates to plan: one day, a range with both ends included, or all, which has no ends.

    A range of one date is still a range, and so is priced like several dates.
    """

    first: datetime.date | None = None
    last: datetime.date | None = None
    is_one_day: bool = False

    @classmethod
    def parse(cls, text: str) -> Self:
        if text.lower() == "all":
            return cls()
        first, dots, last = text.partition("..")
        ends = _date(first), _date(last if dots else first)
        if ends[0] > ends[1]:
            raise ValueError
        return cls(*ends, is_one_day=not dots)

    @property
    def is_all(self) -> bool:
        return self.first is None

    @property
    def ordinals(self) -> tuple[int, int]:
        """The numbers of the first and the last day."""
        first, last = self.first or datetime.date.min, self.last or datetime.date.max
        return first.toordinal(), last.toordinal()

    def __str__(self) -> str:
        ends = [self.first] if self.is_one_day else [self.first, self.last]
        return "all" if self.is_all else "..".join(map(str, ends)).replace("-", "")


def _date(text: str) -> datetime.date:
    if not re.fullmatch(r"\d{8}|\d{4}-\d\d-\d\d", text):
        raise ValueError
    return datetime.date.fromisoformat(text)


_DATES = Kind(DateSpan.parse, "all, a date as YYYYMMDD or YYYY-MM-DD, or a range FIRST..LAST")


@dataclass(frozen=True)
class FeedSettings(SettingsSection):
    """Importing a GTFS feed. These take effect at the import, and later steps keep to them."""

    tim_vs_gtfs_feed: str | None = setting(None, optional(FOLDER), "the zip file or folder")
    tim_vs_gtfs_date: DateSpan | None = setting(  # noqa: RUF009 (a span is immutable)
        None, optional(_DATES), "all, FIRST..LAST or one day; else the first with the most trips"
    )
    tim_vs_gtfs_layover: int = setting(300, _SECONDS, "the least seconds of rest after a trip")
    tim_vs_gtfs_layover_percent: float = setting(
        10.0, number(0, 1000), "or this share of the trip's duration, if that is longer"
    )
    tim_vs_gtfs_speed: float = setting(30.0, number(0.1, 10**4), "km/h of an empty run")
    tim_vs_gtfs_detour: float = setting(
        1.3, number(0.1, 100), "an empty run's length over the straight line's"
    )
    tim_vs_gtfs_same_place: float = setting(
        200.0, number(0, 10**5), "metres within which two stops are the same place"
    )
    tim_vs_gtfs_empty_runs_file: str | None = setting(
        None, optional(FILE), "a CSV file of from_stop_id, to_stop_id and seconds"
    )
    tim_vs_gtfs_connection_wait: int | None = setting(
        600, or_off(_SECONDS), "the longest wait that counts as a connection; -1 protects none"
    )
    tim_vs_gtfs_connection_headway: int = setting(
        1200, _SECONDS, "a connection is protected if the next departure is this much later"
    )
    tim_vs_gtfs_change_time: int = setting(
        120, _SECONDS, "the seconds below which a connection's wait does not shrink"
    )
    tim_vs_gtfs_keep_regular: bool = setting(
        False, FLAG, "trips at a regular interval, such as every 20 minutes, move alike"
    )
    tim_vs_gtfs_keep_blocks: bool = setting(False, FLAG, "the operator's blocks stay whole")
    tim_vs_gtfs_seated_gap: int | None = setting(
        None, or_off(_SECONDS), "the operator's links at one stop with at most this gap stay"
    )
    tim_vs_gtfs_rail_gap: int | None = setting(
        None, or_off(_SECONDS), "the least gap in which a tram or train may get to another place"
    )
