"""From the lines of a table to its rows: comments, titles, separators and quotes."""

import re
from collections.abc import Iterable, Iterator
from functools import cache

from timvs.support.notation import is_number

Row = tuple[int, str]
"""A line's number, and its text without comment and trailing empty cells."""

_FILLER = " \t\xa0;,"
_BEFORE_COMMENT = re.compile(r'(?:(?<![^\s;,])"[^"]*"(?:"[^"]*")*|[^#])*')
_FAILED_FORMULA = re.compile(r'\s*"?#(?:[A-Z]{3,}(?:/0)?[!?]|N/A|NV)"?\s*[;,\t]')
_NOT_FINITE = ("nan", "inf", "-inf", "infinity")


def rows_of(lines: Iterable[str]) -> Iterator[Row]:
    """The lines that hold anything but comments and separators. A spreadsheet's #REF! in the
    first cell starts no comment, for the row would be lost without a word.
    """
    for number, line in enumerate(lines, start=1):
        if "#" in line and not _FAILED_FORMULA.match(line):
            line = "" if line.lstrip().startswith('"#') else without_comment(line)
        row = line.rstrip(_FILLER)
        while row.endswith('""') and row[-3:-2] in _FILLER:
            row = row[:-2].rstrip(_FILLER)
        if row:
            yield number, row.lstrip()


def without_comment(line: str) -> str:
    match = _BEFORE_COMMENT.match(line)
    return match[0] if match else line


def separator_of(rows: list[Row]) -> str:
    """The first of semicolon, tab and comma that most of the rows with numbers contain."""
    texts = [re.sub(r'"[^"]*"', "0", row) for _, row in rows if row.lstrip('"+-')[:1].isdigit()]
    for separator in ";\t,":
        if 2 * sum(separator in text for text in texts) >= max(len(texts), 1):
            return separator
    return ";"


def split(row: str, separator: str) -> list[str]:
    """The cells of a row as they stand there, so that joining them gives the row back."""
    return _cell_pattern(separator).findall(separator + row)


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    return re.compile(f'{separator}( *"[^"]*"(?:"[^"]*")*[^{separator}]*|[^{separator}]*)')


def unquote(cell: str) -> str:
    """The text of a cell. A spreadsheet may have put quotes around LinTim's."""
    text = cell.strip()
    if text.startswith('"') and text.count('"') == 1:
        raise ValueError("has a quote that is not closed")
    while len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1].replace('""', '"').strip()
    return text


def is_heading(row: str, separator: str) -> bool:
    """Whether a row above the data is a title or a header, and not damaged data."""
    cells = [cell.strip(' \t"') for cell in split(row, separator)]
    if len(cells) == 1:
        words = re.split(r"[\s;,]+", cells[0])
        with_digits = sum(any(letter.isdigit() for letter in word) for word in words)
        if is_number(words[0]) and with_digits > 1:  # a row that has lost its separators
            return False
        starts_with_word = words[0].isalpha() and not re.search(r"[;\t]", cells[0])
        return with_digits <= len(words) / 2 or (starts_with_word and with_digits <= 2)
    return not any(
        is_number(cell) or cell[:1].isdigit() or cell.lower() in _NOT_FINITE for cell in cells
    )
