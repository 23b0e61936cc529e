"""Mosel's .dat format as the thesis uses it (§3.4.1): `name: 1` and `name: [1, 2, 3]`.

Matrices are listed in full, row by row, and are nearly all zeros. So a run of zeros is read and
written in one piece, and takes no memory.
"""

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from timvs.generic.problem import Matrix
from timvs.lintim.text import read_lines
from timvs.support.arrays import Floats
from timvs.support.errors import InputError, place
from timvs.support.notation import format_value, parse_number

_TOKEN = re.compile(
    r"""(?P<zeros> 0 [0\s,]{0,100000} [\s,] )
      | (?P<quote> ['"]? ) (?P<name> [^\W\d] \w{0,99} ) (?P=quote) \s* :
      | (?P<other> \(! | [][!] | [^][\s,!]+ )""",
    re.VERBOSE,
)
_FORM = "Write `name: number` or `name: [number, number, ...]`, and start comments with !."


@dataclass
class DatRecord:
    """The numbers under one name; of these only the ones that are not zero are kept."""

    name: str
    place: str
    size: int = 0
    positions: "array[int]" = field(default_factory=lambda: array("q"))
    values: "array[float]" = field(default_factory=lambda: array("d"))

    def vector(self) -> Floats:
        entries = np.zeros(self.size)
        entries[np.asarray(self.positions)] = self.values
        return entries

    def matrix(self, rows: int, columns: int) -> Matrix:
        cells = np.divmod(np.asarray(self.positions), max(columns, 1))
        return csr_array((np.asarray(self.values), cells), shape=(rows, columns))


def read_records(path: Path) -> dict[str, DatRecord]:
    records: dict[str, DatRecord] = {}
    tokens = _tokens(path)
    for line, token in tokens:
        where, name = place(path, line), token["name"]
        if name is None:
            raise InputError(f"{where}: {token[0][:40]!r} stands where a name should. {_FORM}")
        if name in records:
            raise InputError(f"{where}: {name} is given twice. Remove one.")
        records[name] = DatRecord(name, where)
        _read_value(records[name], tokens, path)
    return records


def render_number(name: str, number: int) -> str:
    return f"{name}: {number}\n"


def render_vector(name: str, entries: ArrayLike) -> str:
    return f"{name}: [{', '.join(map(format_value, np.asarray(entries).tolist()))}]\n"


def render_matrix(name: str, matrix: Matrix) -> Iterator[str]:
    """A line for each row."""
    yield f"{name}: ["
    width = matrix.shape[1]
    for row, (start, end) in enumerate(pairwise(matrix.indptr if width else ())):
        cells = zip(
            matrix.indices[start:end].tolist(), matrix.data[start:end].tolist(), strict=True
        )
        yield f"{',' if row else ''}\n{_row(cells, width)}"
    yield "\n]\n"


def _row(cells: Iterable[tuple[int, float]], width: int) -> str:
    pieces, done = [], 0
    for column, entry in cells:
        pieces.append(f"{'0,' * (column - done)}{format_value(entry)},")
        done = column + 1
    return ("".join(pieces) + "0," * (width - done))[:-1]


def _tokens(path: Path) -> Iterator[tuple[int, re.Match[str]]]:
    """Each token with its line. Comments run from ! to the line's end, and from (! to !)."""
    comment_since = None
    for line, text in enumerate(read_lines(path), start=1):
        position = 0
        while True:
            if comment_since is not None:
                if (end := text.find("!)", position)) < 0:
                    break
                comment_since, position = None, end + 2
            token = _TOKEN.search(text, position)
            if token is None or token[0] == "!":
                break
            position = token.end()
            if token[0] == "(!":
                comment_since = line
            else:
                yield line, token
    if comment_since is not None:
        raise InputError(f"{place(path, comment_since)}: the comment has no end. Close it with !).")


def _read_value(record: DatRecord, tokens: Iterator[tuple[int, re.Match[str]]], path: Path) -> None:
    in_list = False
    for line, token in tokens:
        if token[0] == ("]" if in_list else "["):
            if in_list:
                return
            in_list = True
            continue
        try:
            _take(record, token)
        except ValueError as cause:
            raise InputError(
                f"{place(path, line)}: {token[0][:40]!r} in {record.name} {cause}. {_FORM}"
            ) from None
        if not in_list:
            return
    lack = "its closing ]" if in_list else "a value"
    raise InputError(f"{record.place}: {record.name} lacks {lack}. The file may be cut off.")


def _take(record: DatRecord, token: re.Match[str]) -> None:
    if token["zeros"]:
        record.size += len(token[0].replace(",", " ").split())
        return
    if number := parse_number(token[0]):
        record.positions.append(record.size)
        record.values.append(number)
    record.size += 1
