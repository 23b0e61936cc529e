"""Tables as CSV: UTF-8, with commas."""

import re
from collections.abc import Iterator

from timvs.gtfs.table import Table, words
from timvs.support.arrays import Words

_CHUNK_ROWS = 50_000
_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def render_csv(table: Table) -> Iterator[bytes]:
    yield (",".join(map(_cell, table.columns)) + "\n").encode()
    columns = [(codes, _cells(texts)) for codes, texts in table.columns.values()]
    for start in range(0, len(table), _CHUNK_ROWS):
        cells = [texts[codes[start : start + _CHUNK_ROWS]].tolist() for codes, texts in columns]
        yield ("\n".join(map(",".join, zip(*cells, strict=True))) + "\n").encode()


def _cells(texts: Words) -> Words:
    return words(list(map(_cell, texts))) if _NEEDS_QUOTES.search("".join(texts)) else texts


def _cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
