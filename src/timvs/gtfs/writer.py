"""Tables as CSV, in UTF-8 and with commas, and zip files of them."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from timvs.gtfs.cells import format_time
from timvs.gtfs.table import FeedColumn, FeedTable, words
from timvs.support.arrays import Ints, Words

_CHUNK_ROWS = 50_000
_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def render_csv(table: FeedTable) -> Iterator[bytes]:
    yield (",".join(map(_cell, table.columns)) + "\n").encode()
    columns = [(codes, _cells(texts)) for codes, texts in table.columns.values()]
    for start in range(0, len(table), _CHUNK_ROWS):
        cells = [texts[codes[start : start + _CHUNK_ROWS]].tolist() for codes, texts in columns]
        yield ("\n".join(map(",".join, zip(*cells, strict=True))) + "\n").encode()


def render_zip(files: Iterable[tuple[str, FeedTable | bytes]]) -> bytes:
    """The files carry no date, so that the same content gives the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as whole:
        for name, content in files:
            with whole.open(name, "w") as target:
                target.writelines(
                    render_csv(content) if isinstance(content, FeedTable) else [content]
                )
    return buffer.getvalue()


def frame_of(table: FeedTable) -> pd.DataFrame:
    return pd.DataFrame({name: table[name] for name in table.columns}, dtype=object)


def table_of(frame: pd.DataFrame) -> FeedTable:
    """A missing value becomes a blank cell."""
    cells = frame.astype(object).items()
    return FeedTable.of({name: np.where(column.isna(), "", column) for name, column in cells})


def clock_column(times: Ints) -> FeedColumn:
    """A negative time becomes a blank cell."""
    return FeedColumn.of(times, lambda time: format_time(time) if time >= 0 else "")


def unused_prefix(stem: str, ids: Words) -> str:
    """A beginning for new ids, such as `stem_`, with which none of the given ids begins."""
    prefix = f"{stem}_"
    while any(text.startswith(prefix) for text in ids.tolist()):
        prefix += "_"
    return prefix


def _cells(texts: Words) -> Words:
    return words(list(map(_cell, texts))) if _NEEDS_QUOTES.search("".join(texts)) else texts


def _cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
