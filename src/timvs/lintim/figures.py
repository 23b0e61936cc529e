"""The tables that have a plan's figures in each row: obj.res and the Pareto front."""

from pathlib import Path

from timvs.lintim.columns import Layout
from timvs.lintim.reader import read_table
from timvs.problem.plan import Figures


def read_figures(path: Path, layout: Layout) -> list[Figures]:
    """In the order of the first column, which numbers the rows."""
    table = read_table(path, layout).sorted_by(layout.columns[0].name)
    names = ("travel-time", "vehicles", "cost", "journey-time")
    return list(map(Figures, *(table[name].tolist() for name in names if name in table)))
