"""The one reader of a feed's tables. It takes them as exporters and spreadsheets save them."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import TextIO

import numpy as np
import pandas as pd

from timvs.gtfs.archive import FeedArchive
from timvs.gtfs.standard import KEY_COLUMNS, KNOWN_COLUMNS, REQUIRED_FILES
from timvs.gtfs.table import FeedColumn, FeedTable, words
from timvs.support.arrays import Words
from timvs.support.errors import InputError

_HEAD_BYTES = 2**16
_CHUNK_ROWS = 100_000
_MOST_TITLES = 10
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LEGACY = "timvs-legacy"
_COLUMN_NAME = re.compile(r"[a-z]\w*_\w+", re.IGNORECASE)


@dataclass(frozen=True)
class _Form:
    """How a file is written. `titles` lines stand above its header."""

    encoding: str
    separator: str = ","
    titles: int = 0
    header: tuple[str, ...] = ()
    errors: str = "strict"


def _as_legacy(error: UnicodeError) -> tuple[str, int]:
    """Byte by byte, since a file that was put together from several may be UTF-8 elsewhere."""
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", errors="ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error(_LEGACY, _as_legacy)


def read_table(
    archive: FeedArchive,
    name: str,
    wanted: Collection[str] | None = None,
    needed: Sequence[str] | None = None,
) -> FeedTable:
    """All columns, or the `needed` and the `wanted`. A missing optional file has no rows."""
    needed = KEY_COLUMNS.get(name, ()) if needed is None else needed
    nothing = FeedTable({}, np.empty(0, np.int64), lambda _: archive.place(name))
    if name not in archive:
        if name in REQUIRED_FILES:
            raise InputError(f"{archive.place(name)} is missing. Every GTFS feed needs it.")
        return nothing
    wanted = None if wanted is None else {*wanted, *needed}
    form, table = _read(archive, name, wanted)
    lacking = [column for column in needed if column not in form.header]
    if lacking and form.header and (table or name in REQUIRED_FILES):
        raise InputError(
            f"{archive.place(name, form.titles + 1)}: the column {lacking[0]} is missing. "
            "The first line must name the columns."
        )
    if not table and name in REQUIRED_FILES:
        raise InputError(
            f"{archive.place(name)}: the file has no rows. Every GTFS feed needs some."
        )
    return nothing if table is None else table


def overlong_row(archive: FeedArchive, name: str) -> str | None:
    """Describe the first row with text beyond the header's columns, which `read_table` drops."""
    form = replace(_form(archive, name), errors="replace")
    with _text(archive, name, form) as text, suppress(csv.Error):
        rows = csv.reader(text, delimiter=form.separator, skipinitialspace=True)
        for cells in rows:
            if any(map(str.strip, cells[len(form.header) :])):
                return (
                    f"{archive.place(name, form.titles + rows.line_num)}: the row has more cells "
                    f"than the header. A cell with {form.separator!r} in it needs quotes."
                )
    return None


def without_strays(
    archive: FeedArchive, table: FeedTable, name: str, ids: Words, home: str
) -> FeedTable:
    """Leave out, with a warning, the rows whose cell is none of the ids of the file `home`."""
    if not (is_stray := table.positions(name, ids) < 0).any():
        return table
    row = table.first(is_stray)
    archive.warn(
        f"{table.place(row)}: {name} {table.cell(name, row)[:60]!r} is not in {home}, so the row "
        f"is left out (rows like that: {is_stray.sum():,})."
    )
    return table.take(~is_stray)


def is_table(archive: FeedArchive, name: str) -> bool:
    """Whether a file is one of the standard's or looks like them, unlike a licence, say."""
    if name in KEY_COLUMNS or not name.endswith(".txt"):
        return name in KEY_COLUMNS
    return any(map(_COLUMN_NAME.fullmatch, _form(archive, name).header))


def _read(
    archive: FeedArchive, name: str, wanted: set[str] | None
) -> tuple[_Form, FeedTable | None]:
    form = _form(archive, name)
    with suppress(UnicodeError):
        return form, _table(archive, name, form, wanted) if form.header else None
    if form.encoding == "utf-8-sig":
        archive.warn(
            f"{archive.place(name)} is not UTF-8, and is read as Windows-1252. If names look "
            "wrong, save it as UTF-8."
        )
        return form, _table(archive, name, replace(form, errors=_LEGACY), wanted)
    raise InputError(f"{archive.place(name)}: this is not text. The file is damaged or cut off.")


def _encoding(archive: FeedArchive, name: str) -> str:
    with archive.open(name) as file:
        head = file.read(200)
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2], head[1::2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 > low.count(0):
            return encoding
    return "utf-8-sig"


def _form(archive: FeedArchive, name: str) -> _Form:
    """The header is the first line that has a column's name, or else the first with text."""
    encoding = _encoding(archive, name)
    with archive.open(name) as file:
        head = file.read(_HEAD_BYTES).decode(encoding, errors=_LEGACY)
    if "\0" in head and name in KEY_COLUMNS:
        raise InputError(
            f"{archive.place(name, head[: head.index(chr(0))].count(chr(10)) + 1)}: this is not "
            "text. The file is damaged, or in a spreadsheet's own format: save it as CSV."
        )
    forms = []
    for number, line in enumerate(islice(io.StringIO(head, newline=None), _MOST_TITLES)):
        separator = max(",;\t", key=line.count)
        cells = next(
            csv.reader([line.lstrip("\ufeff")], delimiter=separator, skipinitialspace=True)
        )
        if any(header := _header(name, [cell.strip() for cell in cells])):
            forms.append(_Form(encoding, separator, number, header))
    named = (form for form in forms if any(map(_COLUMN_NAME.fullmatch, form.header)))
    first = forms[0] if forms else _Form(encoding)
    may_be_prose = name.endswith(".txt") and name not in KEY_COLUMNS
    return first if may_be_prose and first.header != ("sep=", "") else next(named, first)


def _header(name: str, cells: list[str]) -> tuple[str, ...]:
    """`Stop ID` is stop_id. Other columns keep their spelling, unless a file of the standard has
    its whole header in capitals, say.
    """
    if name in KEY_COLUMNS and KNOWN_COLUMNS.isdisjoint(cells):
        cells = [cell.lower() for cell in cells]
    plain = {cell: "_".join(cell.lower().split()) for cell in cells}
    return tuple(plain[cell] if plain[cell] in KNOWN_COLUMNS else cell for cell in cells)


def _table(archive: FeedArchive, name: str, form: _Form, wanted: set[str] | None) -> FeedTable:
    places = {c: i for i, c in enumerate(form.header) if c and (wanted is None or c in wanted)}
    parts: dict[str, list[FeedColumn]] = {column: [] for column in places}
    for frame in _frames(archive, name, form, sorted(places.values())):
        for column, index in places.items():
            codes, texts = pd.factorize(frame[index].to_numpy())
            parts[column].append(FeedColumn(codes.astype(np.int32), texts))
    columns = {column: _joined(parts.pop(column)) for column in places}
    count = max((len(codes) for codes, _ in columns.values()), default=0)
    table = FeedTable(columns, np.arange(count), partial(_locate, archive, name, form))
    has_text = np.any([table.stated(column) for column in columns], axis=0)
    return table if has_text.all() or not count else table.take(has_text)


def _frames(
    archive: FeedArchive, name: str, form: _Form, places: list[int]
) -> Iterator[pd.DataFrame]:
    with _text(archive, name, form) as text:
        try:
            yield from pd.read_csv(
                text,
                sep=form.separator,
                header=0,
                names=range(len(form.header)),
                usecols=places or [0],
                index_col=False,
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                chunksize=_CHUNK_ROWS,
                low_memory=False,
            )
        except pd.errors.ParserError as error:
            record = re.search(r"row (\d+)", str(error))
            where = _locate(archive, name, form, int(record[1]) - 1 if record else 0)
            raise InputError(
                f"{where}: a quote is not closed, or the file is cut off. Correct the row."
            ) from None


def _joined(parts: list[FeedColumn]) -> FeedColumn:
    """One column, whose cells have no spaces around them."""
    merged, padded = pd.factorize(np.concatenate([words([]), *(part.texts for part in parts)]))
    stripped, texts = pd.factorize(words([text.strip() for text in padded.tolist()]))
    merged = stripped.astype(np.min_scalar_type(-len(texts) - 1))[merged]
    recodings = np.split(merged, np.cumsum([len(part.texts) for part in parts]))
    codes = [recoding[part.codes] for recoding, part in zip(recodings, parts, strict=False)]
    return FeedColumn(np.concatenate([merged[:0], *codes]), texts)


@contextmanager
def _text(archive: FeedArchive, name: str, form: _Form) -> Iterator[TextIO]:
    with (
        archive.open(name) as file,
        io.TextIOWrapper(file, form.encoding, form.errors, newline="") as text,
    ):
        for _ in range(form.titles):
            text.readline()
        yield text


def _locate(archive: FeedArchive, name: str, form: _Form, record: int) -> str:
    """A quoted cell may span lines, so a row's line is counted only when a message needs it."""
    with _text(archive, name, form) as text:
        rows = csv.reader(text, delimiter=form.separator, skipinitialspace=True)
        with suppress(csv.Error):
            for _ in islice(rows, record + 1):
                pass
        return archive.place(name, form.titles + rows.line_num + 1)
