"""Comma-separated files that are safe to open in a spreadsheet, and to save from one."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from timvs.lintim.text import read_lines
from timvs.support.errors import InputError, place
from timvs.support.notation import is_number

Row = Mapping[str, str]

_FORMULA_STARTS = ("=", "+", "-", "@")


def read_sheet(path: Path, known_column: str) -> list[Row]:
    """The rows by the names of the header, which must have the known column."""
    lines = [f"{line}\n" for line in read_lines(path)]
    header = next((line for line in lines if line.strip()), None)
    if header is None:
        return []
    reader = csv.reader(lines, delimiter=max(",;\t", key=header.count), strict=True)
    try:
        rows = [(reader.line_num, cells) for cells in reader if any(map(str.strip, cells))]
    except csv.Error as error:
        raise InputError(f"{place(path, reader.line_num)}: {error}. Mend the row.") from None
    line, names = rows[0] if rows else (1, [])
    names = [name.strip() for name in names]
    while names and not names[-1]:
        names.pop()
    if known_column not in names or len(set(names)) < len(names):
        raise InputError(
            f"{place(path, line)}: the header must name {known_column}, and no column twice. "
            "Mend it, or name another file."
        )
    for line, cells in rows:
        if any(cells[len(names) :]):
            raise InputError(
                f"{place(path, line)}: the row is longer than the header. Name the extra columns."
            )
    return [dict(zip(names, cells + [""] * len(names), strict=False)) for _, cells in rows[1:]]


def render_sheet(rows: Sequence[Row]) -> str:
    """The columns are all that any row has, in the order in which they first appear."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    lines: Iterable[list[str]] = (names, *([row.get(name, "") for name in names] for row in rows))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, cells) for cells in lines)
    return text.getvalue()


def _inert(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a text as a formula."""
    is_formula = cell.lstrip().startswith(_FORMULA_STARTS) and not is_number(cell)
    return ("'" if is_formula else "") + cell.replace("\r", " ")
