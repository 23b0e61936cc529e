"""The files that give some stops rules of their own."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from timvs.lintim import periodic_layouts
from timvs.lintim.columns import Layout
from timvs.lintim.reader import read_table
from timvs.lintim.table import Table
from timvs.prepare.rules import StopRules
from timvs.support.arrays import Ints

_DEFAULT = -1


def with_station_limits(rules: StopRules, path: Path, stops: Table) -> StopRules:
    table, rows = _read(path, periodic_layouts.STATION_LIMITS, stops)
    table.sorted_by("stop-id")

    def bounds(kind: str, lower: Ints, upper: Ints) -> tuple[Ints, Ints]:
        least, most = (
            np.where(table[name] == _DEFAULT, default[rows], table[name])
            for name, default in ((f"least-{kind}", lower), (f"most-{kind}", upper))
        )
        table.reject(
            least > most,
            lambda row: (
                f"a {kind} at stop {table['stop-id'][row]} would take at least {least[row]} and at "
                f"most {most[row]} (-1 stands for the ean_default_* setting). Correct one of them."
            ),
        )
        lower, upper = lower.copy(), upper.copy()
        lower[rows], upper[rows] = least, most
        return lower, upper

    return StopRules(
        rules.ids,
        *bounds("wait", rules.least_wait, rules.most_wait),
        *bounds("change", rules.least_change, rules.most_change),
        rules.allows_change,
    )


def with_change_stations(rules: StopRules, path: Path, stops: Table) -> StopRules:
    table, _ = _read(path, periodic_layouts.CHANGE_STATIONS, stops)
    return replace(rules, allows_change=np.isin(rules.ids, table["stop-id"]))


def _read(path: Path, layout: Layout, stops: Table) -> tuple[Table, Ints]:
    """The table, and the position of each row's stop."""
    table, remedy = read_table(path, layout), "Add the stop, or correct the row."
    return table, table.look_up("stop-id", stops["stop-id"], stops.path.name, remedy)
