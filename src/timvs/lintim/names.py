"""What users call stops and lines."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from timvs.support.notation import parse_integer


@dataclass(frozen=True)
class Names:
    """By the dataset's numbers, or as the feed does that it was made from."""

    in_feed: Callable[[str], int | None] | None = None
    by_number: Mapping[int, str] = field(default_factory=dict)

    def number(self, name: str) -> int | None:
        """None for an id that the feed lacks. Without a feed, no number is a ValueError."""
        return (self.in_feed or parse_integer)(name)

    def of(self, number: int) -> str:
        return self.by_number.get(number, str(number))
