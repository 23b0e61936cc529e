"""Config.cnf and the files that it includes."""

import logging
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from timvs.lintim.text import read_lines
from timvs.settings.section import Entry
from timvs.support import limits
from timvs.support.errors import InputError, place

log = logging.getLogger(__name__)

_ENTRY = re.compile(r'"?(?P<key>[^\s;,"#=]+)"?(?:\s*[;,]|[ ]*\t)\s*(?P<value>.*)')
_QUOTED = re.compile(r'"(?P<text>.*?)"(?=[\s;,]*+(?:#|"#|$))')
# A spreadsheet puts quotes around a cell that has some, and doubles those.
_REQUOTED = re.compile(r'" *(?P<text>""(?:[^"]|"")+)"(?=[\s;,]*(?:#|"#|$))')
_FILLER = " \t\xa0;,"
_MOST_FILES = 1000


def read_config(path: Path) -> list[Entry]:
    """All entries in order, with those of included files in their places."""
    return list(_entries(path, chain=[], opened=[]))


def render_config(texts: Mapping[str, str]) -> str:
    rows = (
        f'{key}; "{text}"' if _needs_quotes(text) else f"{key}; {text}"
        for key, text in texts.items()
    )
    return "".join(f"{row}\n" for row in ("# setting-name; setting-value", *rows))


def _needs_quotes(text: str) -> bool:
    return re.fullmatch(r"[\w.+-]+", text) is None


def _entries(path: Path, chain: list[Path], opened: list[Path]) -> Iterator[Entry]:
    chain = [*chain, path]
    opened.append(path)
    for entry in _own_entries(path):
        keyword = entry.key.lower()
        if keyword not in ("include", "include_if_exists"):
            yield entry
            continue
        if not entry.text:
            raise InputError(f'{entry.origin}: no file is named. Write `{keyword}; "File.cnf"`.')
        included = Path(os.path.realpath(path.parent / entry.text.replace("\\", "/")))
        if os.path.exists(included):  # noqa: PTH110 (Path.exists raises on overlong names)
            _check_nesting(entry, included, chain, opened)
            yield from _entries(included, chain, opened)
        elif keyword == "include":
            log.warning("%s: %s is missing; the defaults stand in.", entry.origin, entry.text)


def _check_nesting(entry: Entry, included: Path, chain: list[Path], opened: list[Path]) -> None:
    if any(included.samefile(path) for path in chain):
        names = " -> ".join(path.name for path in [*chain, included])
        raise InputError(f"{entry.origin}: the includes form a cycle ({names}). Remove one.")
    if len(chain) > limits.INCLUDE_DEPTH or len(opened) > _MOST_FILES:
        raise InputError(
            f"{entry.origin}: includes are over the limit of {limits.INCLUDE_DEPTH} deep or "
            f"{_MOST_FILES} in all. Merge some of the files."
        )


def _own_entries(path: Path) -> Iterator[Entry]:
    in_title = True
    for number, raw in enumerate(read_lines(path, limits.CONFIG_BYTES), start=1):
        line = raw.strip()
        if not line.strip(_FILLER) or line.lstrip('"' + _FILLER).startswith("#"):
            continue
        if match := _ENTRY.fullmatch(line):
            in_title = in_title and not re.search(r"[_-]|include", match["key"].lower())
            yield Entry(match["key"], _value(match["value"]), place(path, number))
        elif in_title:
            # If the first word is a setting's name, this is a damaged entry and no title.
            yield Entry(re.split(r"[\s=:;,]", line.lstrip('"'))[0], None, place(path, number))
        else:
            raise InputError(
                f"{place(path, number)}: {line[:60]!r} is not of the form `key; value`. "
                "Mend it, or start it with # if it is a comment."
            )


def _value(cell: str) -> str:
    if match := _REQUOTED.match(cell):
        cell = match["text"].replace('""', '"')
    if match := _QUOTED.match(cell):
        return match["text"].strip()
    return cell.partition("#")[0].rstrip(_FILLER).removeprefix('"')
