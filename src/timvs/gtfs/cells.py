"""Times, dates and numbers in cells. A parser's ValueError completes a sentence about the cell."""

import re
from datetime import date
from functools import lru_cache

from timvs.support.notation import parse_integer

BLANK = -(2**40)
"""Stands for a time that a feed does not state."""

_TIME = re.compile(r"(\d{1,4}):([0-5]?\d)(?::([0-5]?\d)(?:[.,]0+)?)?", re.ASCII)
_MOST = 10**9
_SECONDS_KEPT = 2**17  # arrivals and departures share the seconds of a long day


@lru_cache(_SECONDS_KEPT)
def parse_time(text: str) -> int:
    """Seconds on the service day's own clock, which runs on when the wall clocks change."""
    if not (match := _TIME.fullmatch(text)):
        raise ValueError("is not a time of the form HH:MM:SS")
    return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)


@lru_cache(_SECONDS_KEPT)
def format_time(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def parse_day(text: str) -> int:
    """A date as its ordinal number."""
    try:
        return date.fromisoformat(str(parse_integer(text)) if "." in text else text).toordinal()
    except ValueError:
        raise ValueError("is not a date of the form YYYYMMDD") from None


def format_day(day: int) -> str:
    return date.fromordinal(day).isoformat().replace("-", "")


def parse_count(text: str) -> int:
    if not 0 <= (value := parse_integer(text)) <= _MOST:
        raise ValueError(f"is not a whole number from 0 to {_MOST:,}")
    return value
