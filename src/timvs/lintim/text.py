"""Text files in whatever encoding and line ends people's programs give them."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from timvs.support import limits
from timvs.support.errors import InputError, place

_BLOCK_BYTES = 2**22
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


def read_lines(path: Path, most_bytes: int = limits.FILE_BYTES) -> Iterator[str]:
    """The lines of a file, without their ends and without a byte-order mark."""
    with reading(path):
        if (size := path.stat().st_size) > most_bytes:
            raise InputError(
                f"{place(path)}: {size:,} bytes are over the limit of {most_bytes:,}. "
                "Plan a smaller part of the network, or a shorter window."
            )
        with path.open(encoding=encoding_of(path), errors="replace") as file:
            for number, line in enumerate(file, start=1):
                if "\0" in line:
                    raise InputError(
                        f"{place(path, number)}: this is not text. The file is damaged, or in "
                        "a spreadsheet's own format: save it as text with semicolons."
                    )
                yield line.rstrip("\n").lstrip("\ufeff")


def encoding_of(path: Path) -> str:
    """The codec of a file. It leaves a byte-order mark in the text, so that writing keeps it."""
    with path.open("rb") as file:
        block = file.read(_BLOCK_BYTES)
        for mark, encoding in _MARKS.items():
            if block.startswith(mark):
                return encoding
        even, odd = block[0:200:2], block[1:200:2]
        for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
            if high.count(0) > len(high) / 2 > low.count(0):
                return encoding
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while block:
                decoder.decode(block)
                block = file.read(_BLOCK_BYTES)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return "cp1252"
    return "utf-8"


def has_more_rows(path: Path, most: int) -> bool:
    """Whether more lines than that begin with a digit. It is quick, and takes no memory."""
    rows = 0
    with reading(path), path.open("rb") as file:
        if not 2 * most < path.stat().st_size <= limits.FILE_BYTES:
            return False
        while rows <= most and (block := file.read(_BLOCK_BYTES)):
            codes = np.frombuffer(block.translate(None, b'\0 "'), dtype=np.uint8)
            firsts = codes[1:][(codes[:-1] == ord("\n")) | (codes[:-1] == ord("\r"))]
            rows += int(np.count_nonzero((firsts >= ord("0")) & (firsts <= ord("9"))))
    return rows > most


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the system's refusal to read a file into a message."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{place(path)}: cannot be read ({error.strerror}). Check its path and permissions."
        ) from None
