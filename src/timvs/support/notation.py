"""Numbers as people write them, and as timvs writes them."""

import re
from decimal import Decimal

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_LONGEST_NUMBER = 400


class AmbiguousNumberError(ValueError):
    def __str__(self) -> str:
        return "is ambiguous: its mark may stand for decimals or for thousands"


def is_number(text: str) -> bool:
    return len(text) <= _LONGEST_NUMBER and _NUMBER.fullmatch(text) is not None


def thousands_mark(text: str) -> str | None:
    """The mark in a text like 10.000 or 1,250, where it may part thousands or decimals."""
    match = _THOUSANDS.fullmatch(text)
    return match[1] if match else None


def parse_number(text: str) -> float:
    """Read a finite number with a decimal point or comma."""
    if not is_number(text) or abs(value := float(text.replace(",", "."))) == float("inf"):
        raise ValueError("is not a finite number")
    return value


def parse_integer(text: str) -> int:
    """Read a whole number exactly, also where it is written as `28800.0`."""
    if not is_number(text) or (value := Decimal(text.replace(",", "."))) != int(value):
        raise ValueError("is not a whole number")
    if abs(int(value)) >= 2**63:
        raise ValueError("is too large for 64 bits")
    return int(value)


def format_value(value: object) -> str:
    """Flags in lower case, whole numbers without decimals, others at full precision."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def format_clock(seconds: float) -> str:
    """Seconds after midnight as `8:05`, or `8:05:30` where the seconds matter."""
    minutes, rest = divmod(round(abs(seconds)), 60)
    text = f"{'-' if seconds < 0 else ''}{minutes // 60}:{minutes % 60:02}"
    return f"{text}:{rest:02}" if rest else text
