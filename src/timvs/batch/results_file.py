"""The results file: a row for each run, whether or not it found a plan."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from timvs.batch.run_types import run_type
from timvs.batch.sheet import Row, read_sheet, render_sheet
from timvs.dataset.duties import DUTY_KEYS
from timvs.dataset.folder import Dataset
from timvs.dataset.outputs import (
    INPUT_KEYS,
    JOURNEY_KEYS,
    RUN_KEYS,
)
from timvs.dataset.periodic_plan import PREFIX
from timvs.dataset.periodic_runs import wants_periodic
from timvs.support.errors import InputError, NoPlanError, TimvsError, place
from timvs.support.files import check_writable, write_files
from timvs.support.locks import locked
from timvs.support.notation import format_value
from timvs.version import __version__

STATUS = "tim_vs_status"
NO_PLAN, FAILED = "no-plan", "failed"
_FIGURES = ("tim_vs_feasible", "tim_vs_travel_time", "tim_vs_vehicles", "tim_vs_cost")
_OUTCOME = dict.fromkeys((STATUS, "reason", *_FIGURES, *INPUT_KEYS, *RUN_KEYS, *JOURNEY_KEYS))


@dataclass(frozen=True)
class ResultsFile:
    """Writers take turns, and each replaces the whole file, so a row is there whole or not."""

    path: Path

    @classmethod
    def open(cls, path: Path) -> "ResultsFile":
        """Fail now, and not after the solving, if the file cannot take a row."""
        check_writable([path])
        results = cls(path.resolve())
        with locked(results.path):
            results.rows()
        return results

    def rows(self) -> list[Row]:
        return read_sheet(self.path, STATUS) if self.path.exists() else []

    def add(self, row: Row, replaces: Callable[[Row], bool] = lambda old: False) -> None:
        """Put the row in the place of the first that it replaces, or else at the end."""
        with locked(self.path):
            rows = self.rows()
            at = next((at for at, old in enumerate(rows) if replaces(old)), len(rows))
            rows[at : at + 1] = [row]
            write_files({self.path: render_sheet(rows)})


@contextmanager
def recording(dataset: Dataset) -> Iterator[Callable[[Mapping[str, object]], None]]:
    """Yield a function that adds a run's statistics as a row. A failure of the block is a row."""
    if dataset.paths.tim_vs_results_file is None:
        yield lambda statistics: None
        return
    results = ResultsFile.open(dataset.root / dataset.paths.tim_vs_results_file)
    try:
        yield lambda statistics: results.add(result_row(dataset, statistics))
    except (Exception, KeyboardInterrupt) as error:
        with suppress(InputError):  # the first failure is the one to tell
            results.add(result_row(dataset, failure(error)))
        raise


def failure(error: BaseException) -> dict[str, str]:
    """The outcome of a run that has raised an error."""
    kind = "" if isinstance(error, TimvsError) else f"{type(error).__name__}: "
    reason = " ".join(f"{kind}{error}".split()).removesuffix(":")
    return {STATUS: NO_PLAN if type(error) is NoPlanError else FAILED, "reason": reason}


def result_row(dataset: Dataset, outcome: Mapping[str, object]) -> Row:
    """`outcome` is a run's statistics, or its failure."""
    keys = (*_OUTCOME, *run_type(dataset).further_keys, *(k for k in DUTY_KEYS if k in outcome))
    if wants_periodic(dataset) and STATUS not in outcome:
        outcome = {**outcome, STATUS: outcome.get(f"{PREFIX}status", "")}
    figures = {key: format_value(outcome.get(key, "")) for key in keys}
    name = dataset.root.resolve().name or place(dataset.root)
    return {"dataset": name, **figures, "version": __version__, **_settings(dataset)}


def _settings(dataset: Dataset) -> dict[str, str]:
    """As they were resolved or, if one of them is at fault, as they were written."""
    run = run_type(dataset)
    written = {k: v for each in run.sections for k, v in each.as_written(dataset.config).items()}
    try:
        return {**run.settings(dataset), "tim_vs_preset": written["tim_vs_preset"]}
    except InputError:
        return written
