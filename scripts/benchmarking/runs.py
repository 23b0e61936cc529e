"""One run in a process of its own, with its time and memory. Every part measures through this."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from timvs.lintim.rows import rows_of
from timvs.lintim.statistics import read_statistics
from timvs.lintim.text import read_lines

_SCRIPTS = Path(__file__).resolve().parents[1]
_SAMPLE_SECONDS = 0.1

TIM_VS = [str(_SCRIPTS / "tim_vs.py")]
TIM_VS_GTFS = [str(_SCRIPTS / "tim_vs_gtfs.py")]
PLAIN_BIG_M = [str(_SCRIPTS / "benchmark.py"), "--plain-big-m"]
PLAIN_INDEXED = [str(_SCRIPTS / "benchmark.py"), "--plain-indexed"]
STAGE = [str(_SCRIPTS / "benchmark.py"), "--stage"]


@dataclass(frozen=True)
class Run:
    """`figures` are the numbers of its statistics, by key without `tim_vs_`.

    `fleets` has each size of fleet that its plans had, with the second at which it first did.
    """

    figures: dict[str, float]
    status: str
    fleets: dict[int, float]
    seconds: float
    peak_bytes: int

    @property
    def vehicles(self) -> int | None:
        return int(self.figures["vehicles"]) if "vehicles" in self.figures else None

    @property
    def seconds_to_fleet(self) -> float | None:
        return None if self.vehicles is None else self.fleets.get(self.vehicles)


def measure(
    program: Sequence[str],
    dataset: Path,
    settings: Sequence[str],
    output: Path | None = None,
    sample_seconds: float = _SAMPLE_SECONDS,
) -> Run:
    """The run writes to `output` alone, or to a folder that is then removed."""
    with scratch() as spare, tempfile.TemporaryFile("w+") as errors:
        output = output or spare
        command = [sys.executable, *program, *settings, f"tim_vs_output_dir={output}"]
        began, peak = time.monotonic(), 0
        with psutil.Popen(
            command, cwd=dataset, stdout=subprocess.DEVNULL, stderr=errors
        ) as process:
            while process.poll() is None:
                with suppress(psutil.Error):
                    peak = max(peak, family_bytes(process))
                time.sleep(sample_seconds)
        seconds, values = time.monotonic() - began, read_statistics(output / "statistic.sta")
        status = values.get("tim_vs_status", "no plan")
        if process.returncode:
            errors.seek(0)
            print(dataset.name, *errors.read().splitlines()[-1:], sep=": ", file=sys.stderr)
            status = "failed" if values else status
        return Run(_figures(values), status, _fleets(output / "obj.res"), seconds, peak)


def family_bytes(process: psutil.Process) -> int:
    """The resident memory of a process and all that it has started."""
    return sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])


def judge(checker: Path, *words: object) -> dict[str, Any]:
    """The JSON object that a checker prints. If there is none, its last word is passed on."""
    command = [sys.executable, str(checker), *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    with suppress(ValueError):
        if isinstance(report := json.loads(done.stdout), dict):
            return report
    print(checker.name, *done.stderr.splitlines()[-1:], sep=": ", file=sys.stderr)
    return {}


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def overrides(settings: Sequence[str]) -> dict[str, str]:
    return dict(word.split("=", 1) for word in settings)


def _figures(values: dict[str, str]) -> dict[str, float]:
    figures = {}
    for key, text in values.items():
        with suppress(ValueError):
            if key.startswith("tim_vs_"):
                figures[key.removeprefix("tim_vs_")] = float(text)
    return figures


def _fleets(objectives: Path) -> dict[int, float]:
    fleets: dict[int, float] = {}
    for _, row in rows_of(read_lines(objectives) if objectives.is_file() else []):
        _, _, vehicles, _, seconds = row.split(";")
        fleets.setdefault(int(vehicles), float(seconds))
    return fleets
