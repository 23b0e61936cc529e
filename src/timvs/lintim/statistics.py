"""statistic.sta, which is shared with LinTim, and obj.res."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from timvs.lintim import layouts
from timvs.lintim.rows import rows_of
from timvs.lintim.text import read_lines
from timvs.lintim.writer import render_table
from timvs.problem.outcome import Step
from timvs.support.notation import format_value

_HEADER = "# key; value"
_ROW = re.compile(r'\s*"?([^\s;,"]*)"?\s*[;,]?\s*(.*)')


def read_statistics(path: Path) -> dict[str, str]:
    """The values as text, by key in lower case; none if the file is missing."""
    lines = read_lines(path) if path.is_file() else []
    return dict(_entry(row) for _, row in rows_of(lines))


def render_statistics(
    previous: Path, values: Mapping[str, object], replaces: Sequence[str] = ()
) -> str:
    """The previous file's lines, less the keys that are replaced or given, and then the values."""
    lines = list(read_lines(previous)) if previous.is_file() else []
    kept = [line for line in lines if line.strip() and _entry(line)[0] not in {*values, *replaces}]
    header = [] if kept and kept[0].startswith("#") else [_HEADER]
    ours = [f"{key}; {format_value(value)}" for key, value in values.items()]
    return "\n".join([*header, *kept, *ours]) + "\n"


def render_objectives(steps: Sequence[Step]) -> Iterator[str]:
    return render_table(
        layouts.OBJECTIVES.header,
        range(1, len(steps) + 1),
        [step.figures.travel_time for step in steps],
        [step.figures.vehicles for step in steps],
        [step.figures.cost for step in steps],
        [round(step.seconds, 3) for step in steps],
    )


def _entry(line: str) -> tuple[str, str]:
    match = _ROW.match(line)
    return (match[1].lower(), match[2].strip(' "')) if match else ("", "")
