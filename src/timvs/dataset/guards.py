"""From a dataset's settings to its guards."""

import re

from timvs.dataset.fixed_times import fixed_times
from timvs.dataset.folder import Dataset
from timvs.lintim.names import Names
from timvs.problem.guards import Guards
from timvs.settings.basis import Basis
from timvs.settings.problem import GuardSettings
from timvs.support.arrays import Ints
from timvs.support.errors import InputError


def read_guards(dataset: Dataset) -> Guards:
    """All but the fixed lines, which can be told only once the trips are read."""
    basis, guards = dataset.settings(Basis), dataset.settings(GuardSettings)
    fixed = fixed_times(dataset)
    return Guards(
        (basis.DM_earliest_time, basis.DM_latest_time) if guards.tim_vs_keep_window else None,
        guards.tim_vs_max_shift,
        guards.tim_vs_spacing_tolerance,
        guards.tim_vs_keep_headways,
        shift_step=guards.tim_vs_shift_step or 1,
        fixed_periodic_events=() if fixed is None else tuple(fixed["event-id"].tolist()),
    )


def fixed_lines(dataset: Dataset, lines: Names, running: Ints) -> tuple[int, ...]:
    """`running` are the lines that have trips."""
    text = dataset.settings(GuardSettings).tim_vs_fixed_lines or ""
    known = set(running.tolist())

    def number(name: str) -> int | None:
        try:
            return line if (line := lines.number(name)) in known else None
        except ValueError:
            return None

    if (whole := number(text)) is not None and lines.in_feed is not None:
        return (whole,)
    if text.lower() in ("", "-1", "false"):
        return ()
    inner = text.removeprefix("[").removesuffix("]") if text.startswith("[") else text
    names = re.split(r"[,\s]" if lines.in_feed is None else ",", inner)
    numbers = {name: number(name) for name in map(str.strip, names) if name}
    if unknown := [name for name, line in numbers.items() if line is None]:
        some = [lines.of(line) for line in sorted(known)]
        raise InputError(
            f"{dataset.config['tim_vs_fixed_lines'].origin}: tim_vs_fixed_lines names the line "
            f"{unknown[0][:60]!r}, which has no trip. Give some of these, separated by commas: "
            f"{', '.join(some[:20])}{', ...' if len(some) > 20 else ''}."
        )
    return tuple(line for line in numbers.values() if line is not None)
