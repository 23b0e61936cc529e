"""The file that ties periodic events to times."""

from pathlib import Path

from timvs.lintim import periodic_layouts
from timvs.lintim.reader import read_table
from timvs.lintim.table import Table


def read_fixed_times(path: Path) -> Table:
    """The rows in the order of their events."""
    table = read_table(path, periodic_layouts.FIXED_TIMES).sorted_by("event-id")
    table.reject(
        table["earliest"] > table["latest"],
        lambda row: (
            f"the earliest time {table['earliest'][row]} is after the latest, "
            f"{table['latest'][row]}. For a range across the period's end, add period_length to "
            "the latest."
        ),
    )
    return table
