"""Numbers and times as the standard writes them, and not as a spreadsheet does."""

import codecs
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from itertools import filterfalse

from timvs.gtfs.cells import format_time, parse_time
from timvs.gtfs.halts import TIMES
from timvs.gtfs.standard import DECIMALS, WHOLE_NUMBERS
from timvs.gtfs.table import FeedColumn, FeedTable, words
from timvs.support.notation import is_number, parse_integer

_CLOCKS = (*TIMES, "start_time", "end_time")
_WHOLE = re.compile(r"|0|[1-9][0-9]*")
_DECIMAL = re.compile(r"[^,]*")
_CLOCK = re.compile(r"|[0-9][0-9]:[0-9][0-9]:[0-9][0-9]")
_SHAPES_HEADER = re.compile(rb"(shape_[a-z_]+(?:,shape_[a-z_]+)+)\r?\n")
_BARE_CELL = rb"[!#-+\--~]*"  # ASCII without spaces, quotes and commas


def normalised(table: FeedTable) -> FeedTable:
    forms: list[tuple[Collection[str], re.Pattern[str], Callable[[str], str]]] = [
        (WHOLE_NUMBERS, _WHOLE, lambda text: str(parse_integer(text))),
        (DECIMALS, _DECIMAL, lambda text: text.replace(",", ".") if is_number(text) else text),
        (_CLOCKS, _CLOCK, lambda text: format_time(parse_time(text))),
    ]
    for names, form, rewrite in forms:
        for name in table.columns.keys() & names:
            codes, texts = table.column(name)
            rewritten = {}
            for text in filterfalse(form.fullmatch, texts):
                with suppress(ValueError):
                    rewritten[text] = rewrite(text)
            if rewritten:
                texts = words([rewritten.get(text, text) for text in texts])
                table = table.changed(**{name: FeedColumn(codes, texts)})
    return table


def shapes_if_normal(content: bytes) -> bytes | None:
    """A shapes.txt that needs no rewriting, which is far quicker to see than to read it.

    It is often a feed's largest file, and hardly two of its cells are alike.
    """
    content = content.removeprefix(codecs.BOM_UTF8)
    if not (header := _SHAPES_HEADER.match(content)):
        return None
    row = b",".join(
        rb"(?:0|[1-9][0-9]*)" if name in WHOLE_NUMBERS else _BARE_CELL
        for name in header[1].decode().split(",")
    )
    return None if re.search(rb"\n(?!%s\r?(?:\n|\Z)|\Z)" % row, content) else content
