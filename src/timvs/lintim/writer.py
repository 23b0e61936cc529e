"""Tables as text, a piece at a time."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from timvs.support.notation import format_value

_CHUNK_ROWS = 100_000


def render_table(header: str, *columns: ArrayLike) -> Iterator[str]:
    """One header line and the rows. A column may be a single value, for all rows."""
    return render_blocks(header, [columns])


def render_blocks(header: str, blocks: Iterable[Sequence[ArrayLike]]) -> Iterator[str]:
    """As `render_table`, for a table that is too large to have all at once."""
    yield f"# {header}\n"
    for block in blocks:
        columns = np.broadcast_arrays(*block)
        for start in range(0, len(columns[0]), _CHUNK_ROWS):
            cells = [_texts(column[start : start + _CHUNK_ROWS]) for column in columns]
            yield "\n".join(map("; ".join, zip(*cells, strict=True))) + "\n"


def quoted(words: ArrayLike) -> NDArray[np.str_]:
    """Words in quotes, as LinTim writes the types of events and activities."""
    return np.char.add(np.char.add('"', np.asarray(words, dtype=str)), '"')


def _texts(values: NDArray[Any]) -> list[str]:
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    text_of = str if values.dtype.kind == "i" else format_value
    return np.array([*map(text_of, distinct.tolist())], dtype=object)[codes].tolist()
