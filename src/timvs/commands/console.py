"""What the user sees on the terminal."""

import logging
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import TracebackType

from timvs.support.errors import place


def say(text: str = "", end: str = "\n") -> None:
    """If the reader of a pipe has left, as `tee` does on Ctrl-C, the work goes on in silence."""
    try:
        print(text, end=end, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def say_written(paths: Iterable[Path]) -> None:
    for path in paths:
        say(f"Wrote {place(path)}")


def say_table(rows: Sequence[Sequence[str]]) -> None:
    say(tabulated(rows))


def tabulated(rows: Sequence[Sequence[str]]) -> str:
    """Rows with the first column flush left and the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "   ".join([first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]).rstrip()
        for first, *others in rows
    )


def show_warnings() -> None:
    """Send the package's warnings and notices to standard error."""
    warnings, notices = logging.StreamHandler(sys.stderr), logging.StreamHandler(sys.stderr)
    warnings.setFormatter(logging.Formatter("Warning: %(message)s"))
    warnings.setLevel(logging.WARNING)
    notices.addFilter(lambda record: record.levelno < logging.WARNING)
    logger = logging.getLogger("timvs")
    logger.handlers = [warnings, notices]
    logger.setLevel(logging.INFO)


class Progress:
    """One line that is rewritten on a terminal; elsewhere, a plain line for each piece of news."""

    def __init__(self) -> None:
        self._on_terminal = sys.stdout.isatty()
        self._width = 0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._width:
            say()

    def show(self, text: str, *, is_news: bool = True) -> None:
        if self._on_terminal:
            # Spaces wipe the last line, since Windows's older console knows no escape codes.
            say(f"\r{text.ljust(self._width)}", end="")
            self._width = max(self._width, len(text))
        elif is_news:
            say(text)
