"""One run in a process of its own, with its time and memory."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from timvs.lintim.statistics import read_statistics

_SCRIPTS = Path(__file__).resolve().parents[1]
_SAMPLE_SECONDS = 0.1

TIM_VS = [str(_SCRIPTS / "tim_vs.py")]
PLAIN_BIG_M = [str(_SCRIPTS / "benchmark.py"), "--plain-big-m"]


@dataclass(frozen=True)
class Run:
    """`figures` are the keys of its statistics without `tim_vs_`; none if it found no plan."""

    figures: dict[str, float]
    is_optimal: bool
    seconds: float
    peak_bytes: int


def measure(program: Sequence[str], dataset: Path, settings: Sequence[str]) -> Run:
    """The dataset is only read. Memory is the sum over the run's processes."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as errors:
        command = [sys.executable, *program, *settings, f"tim_vs_output_dir={folder}"]
        began, peak = time.monotonic(), 0
        with psutil.Popen(
            command, cwd=dataset, stdout=subprocess.DEVNULL, stderr=errors
        ) as process:
            while process.poll() is None:
                with suppress(psutil.Error):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                time.sleep(_SAMPLE_SECONDS)
        seconds, values = time.monotonic() - began, read_statistics(Path(folder, "statistic.sta"))
        if not values:
            errors.seek(0)
            print(dataset.name, *errors.read().splitlines()[-1:], sep=": ", file=sys.stderr)
    names = ("vehicles", "cost", "travel_time", "input_travel_time", "bound")
    figures = {
        name: float(values[f"tim_vs_{name}"]) for name in names if f"tim_vs_{name}" in values
    }
    return Run(figures, values.get("tim_vs_status") == "optimal", seconds, peak)
