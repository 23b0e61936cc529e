"""The kinds of value that a setting can have."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from timvs.support.notation import (
    AmbiguousNumberError,
    format_value,
    is_number,
    parse_integer,
    parse_number,
    thousands_mark,
)

T = TypeVar("T")
N = TypeVar("N", int, float)


@dataclass(frozen=True)
class Kind(Generic[T]):
    """How to read a value (`parse` raises ValueError), and how to describe and write it."""

    parse: Callable[[str], T]
    expects: str
    none: str = ""

    def format(self, value: T) -> str:
        if not isinstance(value, tuple):
            return self.none if value is None else format_value(value)
        listed = ",".join(map(format_value, value))
        return f"[{listed}]" if len(value) > 1 else listed or self.none


def integer(least: int = 0, most: int = 2**63 - 1) -> Kind[int]:
    return _ranged(parse_integer, "a whole number", least, most, doubtful_marks=".,")


def number(least: float = 0, most: float = 1e30) -> Kind[float]:
    return _ranged(parse_number, "a number", least, most, doubtful_marks=",")


def choice(*names: str) -> Kind[str]:
    """One of some names, in any letter case."""

    def parse(text: str) -> str:
        return names[[name.lower() for name in names].index(text.lower())]

    return Kind(parse, f"one of {', '.join(names)}")


def optional(kind: Kind[T]) -> Kind[T | None]:
    """The empty text means unset."""
    return Kind(lambda text: kind.parse(text) if text else None, kind.expects)


def or_off(kind: Kind[T]) -> Kind[T | None]:
    """-1 and false mean off."""

    def parse(text: str) -> T | None:
        return None if text.lower() in ("-1", "-1.0", "-1,0", "false") else kind.parse(text)

    return Kind(parse, f"{kind.expects}, or -1", none="-1")


def ids() -> Kind[tuple[int, ...]]:
    """One id, or a list such as [2,4]. -1 stands for none."""
    one = or_off(integer(-1))

    def parse(text: str) -> tuple[int, ...]:
        is_one = is_number(text) and not re.fullmatch(r"\d+,0*[1-9]\d*", text)
        words = [text] if is_one or thousands_mark(text) else re.findall(r"[^\s,]+", _inside(text))
        values = list(dict.fromkeys(map(one.parse, words)))
        if len(values) > 1 and not all(values):
            raise ValueError
        return tuple(value for value in values if value is not None)

    return Kind(parse, "an id, a list of positive ones such as [2,4], or -1", none="-1")


def _inside(text: str) -> str:
    return text[1:-1] if text.startswith("[") and text.endswith("]") else text


def _ranged(read: Callable[[str], N], noun: str, least: N, most: N, doubtful_marks: str) -> Kind[N]:
    def parse(text: str) -> N:
        if thousands_mark(text) in tuple(doubtful_marks):
            raise AmbiguousNumberError
        if not least <= (value := read(text)) <= most:
            raise ValueError
        return value

    upper = f" to {most:,.0f}" if most < 1e18 else " up"
    return Kind(parse, f"{noun} from {least:g}{upper}")


def _flag(text: str) -> bool:
    return choice("true", "false", "-1").parse(text) == "true"


def _path(text: str) -> str:
    if "\0" in text or not text.strip("."):
        raise ValueError
    return text.replace("\\", "/")


def _folder(text: str) -> str:
    return text if text in (".", "..") else _path(text)


FLAG = Kind(_flag, "true or false")
FILE = Kind(_path, "the path of a file")
FOLDER = Kind(_folder, "the path of a folder")
TEXT = Kind(str, "text")
