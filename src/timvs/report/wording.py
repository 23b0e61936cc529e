"""What a report calls things: in LinTim's words, or in those of a feed."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

_LONGEST_NAME = 120
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
# Control characters, and the marks that would turn the rest of a sentence from right to left.
_UNRULY = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


@dataclass(frozen=True)
class Wording:
    """Stops and lines are named by their ids, and trips, if at all, by their positions.

    `block` is the word for one vehicle's day.
    """

    stop_names: Mapping[int, str] = field(default_factory=dict)
    line_names: Mapping[int, str] = field(default_factory=dict)
    line_ids: Mapping[int, str] = field(default_factory=dict)
    trip_names: Sequence[str] = ()
    vehicle: str = "vehicle"
    vehicles: str = "vehicles"
    line: str = "line"
    block: str = "vehicle"
    input: str = "input"
    result: str = "result"

    def stop_name(self, stop: int) -> str:
        return tidy(self.stop_names.get(stop, "")) or f"stop {stop}"

    def line_name(self, line: int) -> str:
        return tidy(self.line_names.get(line, "")) or self.line_id(line)

    def line_id(self, line: int) -> str:
        return tidy(self.line_ids.get(line, "")) or str(line)

    def trip_name(self, trip: int) -> str:
        return tidy(self.trip_names[trip]) if self.trip_names else ""

    def fleet(self, size: int) -> str:
        return counted(size, self.vehicle, self.vehicles)


def tidy(name: str) -> str:
    """A user's name on one line, and of a length that a table can repeat in every row."""
    name = _UNRULY.sub(" ", name).strip()
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def counted(count: int, one: str, several: str = "") -> str:
    return f"{count:,} {one if count == 1 else several or f'{one}s'}"


def weekdays(dates: Sequence[datetime.date]) -> str:
    """The days of the week that some dates fall on, as `Mon-Thu, Sat`."""
    days = {date.weekday() for date in dates}
    parts = []
    for is_among, group in groupby(range(len(_WEEKDAYS)), key=days.__contains__):
        names = [_WEEKDAYS[day] for day in group] * is_among
        parts += [f"{names[0]}-{names[-1]}"] if len(names) > 2 else names
    return ", ".join(parts)


def natural_order(name: str) -> list[tuple[int, str]]:
    """A key by which route 9 comes before route 10."""
    return [(len(part) * part.isdecimal(), part.casefold()) for part in re.split(r"0*(\d+)", name)]


def minutes(seconds: int, *, signed: bool = False, short: bool = False) -> str:
    """As `2:30`. If `short`, whole minutes go without their seconds."""
    whole, rest = divmod(abs(seconds), 60)
    sign = "−" if seconds < 0 else "+" if signed and seconds else ""
    return f"{sign}{whole:,}" if short and not rest else f"{sign}{whole:,}:{rest:02}"
