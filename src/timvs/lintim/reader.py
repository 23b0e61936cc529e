"""The one reader of tables. It takes files as people save them, and guesses nothing."""

import csv
import io
from collections.abc import Callable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from timvs.lintim.columns import Column, Layout
from timvs.lintim.rows import Row, is_heading, rows_of, separator_of, split, unquote
from timvs.lintim.table import Table
from timvs.lintim.text import has_more_rows, read_lines, reading
from timvs.support.errors import InputError, place
from timvs.support.notation import AmbiguousNumberError, parse_integer, parse_number, thousands_mark

_CHUNK_ROWS = 200_000
_SAMPLE_ROWS = 50
_MOST_HEADINGS = 5
_HIDDEN_SEPARATOR = "\x1f"
_DTYPES = {"integer": np.int64, "number": np.float64, "word": object, "text": object}
# Before 3.1, pandas misses the last digit of some floats unless it is asked not to.
_IS_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _IS_OLD_PANDAS else {}


def read_table(path: Path, layout: Layout) -> Table:
    """Read a file by the position of its cells, or say which line is at fault and why."""
    with reading(path):
        if not path.exists():
            raise InputError(f"{place(path)} is missing. {layout.remedy}")
    if layout.most_rows is not None and has_more_rows(path, layout.most_rows):
        raise _length_error(path, layout)
    rows = rows_of(read_lines(path))
    sample = list(islice(rows, _SAMPLE_ROWS))
    separator = separator_of(sample)
    for _ in range(_MOST_HEADINGS):
        if sample and is_heading(sample[0][1], separator):
            sample.pop(0)
    if not sample:
        if not layout.may_be_empty:
            raise InputError(f"{place(path)}: the file is empty or has no rows. {layout.remedy}")
        nothing = {column.name: np.empty(0, _DTYPES[column.kind]) for column in layout.columns}
        return Table(path, np.empty(0, np.int64), nothing)

    widths = [len(split(row, separator)) for _, row in sample]
    width = max(
        widths, key=lambda width: (layout.columns_at(width) is not None, widths.count(width))
    )
    width = len(layout.columns) if layout.last_may_be_blank else width
    columns = layout.columns_at(width)
    if columns is None:
        raise _width_error(path, sample[0], separator, len(layout.columns), layout)
    parts = [
        _read_chunk(path, chunk, separator, width, columns, layout)
        for chunk in _chunks(path, chain(sample, rows), layout)
    ]
    values = {c.name: np.concatenate([part.columns.pop(c.name) for part in parts]) for c in columns}
    return Table(path, np.concatenate([part.lines for part in parts]), values, separator)


def _chunks(path: Path, rows: Iterator[Row], layout: Layout) -> Iterator[list[Row]]:
    count = 0
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        count += len(chunk)
        if layout.most_rows is not None and count > layout.most_rows:
            raise _length_error(path, layout)
        yield chunk


def _length_error(path: Path, layout: Layout) -> InputError:
    return InputError(
        f"{place(path)}: the file is over the limit of {layout.most_rows:,} rows. "
        "Plan a smaller part of the network, or a shorter window."
    )


def _width_error(path: Path, row: Row, separator: str, width: int, layout: Layout) -> InputError:
    found = len(split(row[1], separator))
    if found < width:
        advice = "The row is short, or the file is cut off."
    elif separator == ",":
        advice = "Commas cannot both separate cells and mark decimals: separate with semicolons."
    else:
        advice = "Remove the extra cells, or put text that contains the separator in quotes."
    return InputError(
        f"{place(path, row[0])}: {found} cells instead of {width} in {row[1][:60]!r}. "
        f"{advice} The columns are: {layout.header}."
    )


def _read_chunk(
    path: Path, chunk: list[Row], separator: str, width: int, columns: list[Column], layout: Layout
) -> Table:
    def regular(row: Row) -> str:
        cells = split(row[1], separator)
        if layout.last_may_be_blank and len(cells) == width - 1:
            cells.append("")
        if len(cells) != width:
            raise _width_error(path, row, separator, width, layout)
        return separator.join(cell.replace(separator, _HIDDEN_SEPARATOR) for cell in cells)

    text = "\n".join(r[1] if r[1].count(separator) == width - 1 else regular(r) for r in chunk)

    def parse(**options: Any) -> pd.DataFrame:
        frame: pd.DataFrame = pd.read_csv(
            io.StringIO(text),
            sep=separator,
            header=None,
            quoting=csv.QUOTE_NONE,
            na_filter=False,
            skip_blank_lines=False,
            low_memory=False,
            **_EXACT_FLOATS,
            **options,
        )
        return frame

    texts = {i: object for i, column in enumerate(columns) if _DTYPES[column.kind] is object}
    frame = parse(dtype=texts)
    table = Table(path, np.array([number for number, _ in chunk]), {}, separator)
    for position, column in enumerate(columns):
        values = frame[position].to_numpy()
        if not _is_clean(values, column):
            cells = (
                values if position in texts else parse(dtype=object, usecols=[position])[position]
            )
            values = _convert(table, column, np.asarray(cells, dtype=object))
        table.columns[column.name] = values.astype(_DTYPES[column.kind])
        _check_range(table, column)
    return table


def _is_clean(values: NDArray[Any], column: Column) -> bool:
    """Whether pandas has read a column as the numbers that it should hold."""
    if column.kind == "number" and values.dtype == np.float64:
        return bool(np.isfinite(values).all())
    return column.kind in ("integer", "number") and values.dtype == np.int64


def _convert(table: Table, column: Column, cells: NDArray[np.object_]) -> NDArray[Any]:
    """Read each distinct cell of a column with care."""
    read: dict[str, Callable[[str], object]] = {
        "integer": parse_integer,
        "number": parse_number,
        "word": str.lower,
        "text": str,
    }
    codes, distinct = pd.factorize(cells)
    texts = [cell.replace(_HIDDEN_SEPARATOR, table.separator).strip() for cell in distinct]
    doubtful = _doubtful(column, [text.strip('"') for text in texts])
    values = np.empty(len(texts), dtype=_DTYPES[column.kind])
    for code, text in enumerate(texts):
        try:
            if text.strip('"') in doubtful:
                raise AmbiguousNumberError
            values[code] = read[column.kind](unquote(text))
        except ValueError as cause:
            where = table.place(int((codes == code).argmax()))
            raise InputError(
                f"{where}: {column.name} {text[:60]!r} {cause}. Correct the cell, or start the "
                "line with # if it is a comment."
            ) from None
    return values[codes]


def _doubtful(column: Column, texts: list[str]) -> set[str]:
    """Cells like 10.000 in a column whose other cells do not use that mark for decimals."""
    if _DTYPES[column.kind] is object:
        return set()
    marks = {text: mark for text in texts if (mark := thousands_mark(text))}
    others = "".join(text for text in texts if text not in marks)
    if column.kind == "number" and "," not in others:
        others += "." if others else ""  # the point is LinTim's own mark for decimals
    return {text for text, mark in marks.items() if others and mark not in others}


def _check_range(table: Table, column: Column) -> None:
    name, least, most = column.name, column.least, column.most
    values = table[name]

    def cell(row: int) -> str:
        return f"{name} {values[row]:.15g}"

    if least is not None:
        fault = "is negative" if least == 0 else f"is below the limit of {least:,}"
        table.reject(values < least, lambda row: f"{cell(row)} {fault}. Correct the cell.")
    if most is not None:
        table.reject(
            values > most,
            lambda row: f"{cell(row)} is over the limit of {most:,}. Check its unit.",
        )
