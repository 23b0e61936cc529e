"""What a kind of table looks like."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Column:
    """A column of whole numbers, numbers, words (read in lower case) or text (read as it is)."""

    name: str
    kind: Literal["integer", "number", "word", "text"] = "integer"
    least: float | None = None
    most: float | None = None
    optional: bool = False


@dataclass(frozen=True)
class Layout:
    """The columns of a kind of file, and the remedy that is offered where it is missing."""

    columns: tuple[Column, ...]
    remedy: str
    most_rows: int | None = None
    may_be_empty: bool = False
    may_be_wider: bool = False
    last_may_be_blank: bool = False

    @property
    def header(self) -> str:
        return "; ".join(column.name for column in self.columns)

    def columns_at(self, width: int) -> list[Column] | None:
        """The columns of a file with so many cells a row: optional ones go from the last."""
        optional = [column for column in self.columns if column.optional]
        lacking = len(self.columns) - width
        if lacking > len(optional) or (lacking < 0 and not self.may_be_wider):
            return None
        absent = optional[len(optional) - lacking :] if lacking > 0 else []
        return [column for column in self.columns if column not in absent]
