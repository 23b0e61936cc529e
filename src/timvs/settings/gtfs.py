"""The settings of the import of a GTFS feed."""

import datetime
import re
from dataclasses import dataclass

from timvs.settings.kinds import FILE, FOLDER, Kind, integer, number, optional, or_off
from timvs.settings.section import Section, setting

_SECONDS = integer(0, 10**7)


def _date(text: str) -> datetime.date:
    if not re.fullmatch(r"\d{8}|\d{4}-\d\d-\d\d", text):
        raise ValueError
    return datetime.date.fromisoformat(text)


@dataclass(frozen=True)
class FeedSettings(Section):
    """Importing a GTFS feed. These take effect at the import, and later steps keep to them."""

    tim_vs_gtfs_feed: str | None = setting(None, optional(FOLDER), "the zip file or folder")
    tim_vs_gtfs_date: datetime.date | None = setting(  # noqa: RUF009 (a date is immutable)
        None,
        optional(Kind(_date, "a date, as YYYYMMDD or YYYY-MM-DD")),
        "the day to plan; else the first with the most trips",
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
