"""Tables as CSV: UTF-8, with commas."""

import re
from collections.abc import Iterator

from timvs.gtfs.table import Table, words

_CHUNK_ROWS = 50_000
_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def render_csv(table: Table) -> Iterator[bytes]:
    yield (",".join(map(_cell, table.columns)) + "\n").encode()
    columns = [(codes, words(list(map(_cell, texts)))) for codes, texts in table.columns.values()]
    for start in range(0, len(table), _CHUNK_ROWS):
        cells = [texts[codes[start : start + _CHUNK_ROWS]].tolist() for codes, texts in columns]
        yield ("\n".join(map(",".join, zip(*cells, strict=True))) + "\n").encode()


def _cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
