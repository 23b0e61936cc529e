"""The notation of tim_vs_sweep: `name=a,b,c other=1..5` stands for every combination."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence

MOST_RUNS = 100_000

_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_VALUE = rf"""(?:{_QUOTED}|\[[\d\s,]*\](?![^\s,])|[^\s,="'][^\s,=]*+)"""
# A word before an equals sign is the next name, and no value.
_LIST = rf"{_VALUE}(?!\s*=)(?:\s*,\s*{_VALUE}(?!\s*=))*+"
_AXIS = re.compile(rf"(?P<name>[\w-]+)\s*=\s*(?P<values>{_LIST})(?:\s+|$)")
_RANGE = re.compile(r"(-?\d{1,18})\.\.(-?\d{1,18})")
_BAD_RANGE = re.compile(r"[-\d.]*\d\.\.[-\d.]*")


def parse_sweep(text: str) -> dict[str, list[str]]:
    """The values of each name, in lower case. A ValueError says what is wrong."""
    axes: dict[str, list[str]] = {}
    rest = text.strip()
    while rest:
        if not (axis := _AXIS.match(rest)):
            raise ValueError(f"{rest[:60]!r} does not start with name=value,value")
        if (name := axis["name"].lower()) in axes:
            raise ValueError(f"{name} is there twice")
        values = (value for item in re.findall(_VALUE, axis["values"]) for value in _values(item))
        axes[name], rest = list(dict.fromkeys(values)), rest[axis.end() :]
        _check_size(math.prod(map(len, axes.values())))
    if not axes:
        raise ValueError("it names nothing to vary")
    return axes


def combinations(axes: Mapping[str, Sequence[str]]) -> list[dict[str, str]]:
    """The last name varies fastest."""
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _values(item: str) -> list[str]:
    if re.fullmatch(_QUOTED, item):
        return [item[1:-1]]
    if (ends := _RANGE.fullmatch(item)) and (numbers := range(int(ends[1]), int(ends[2]) + 1)):
        _check_size(len(numbers))
        return list(map(str, numbers))
    if _BAD_RANGE.fullmatch(item):
        raise ValueError(f"{item} is not a rising range of whole numbers")
    return [item]


def _check_size(runs: int) -> None:
    if runs > MOST_RUNS:
        raise ValueError(f"{runs:,} runs are over the limit of {MOST_RUNS:,}")
