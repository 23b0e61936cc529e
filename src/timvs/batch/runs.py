"""The runs of a batch: each has a folder and a row, and is done only if it is missing."""

import logging
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tqdm import tqdm
from tqdm.contrib.logging import logging_redirect_tqdm

from timvs.batch.cluster import run_on_cluster
from timvs.batch.keys import KEY_LENGTH, keys_of_run
from timvs.batch.local import run_locally
from timvs.batch.packed_run import PackedFiles, RunRequest, RunResult, execute
from timvs.batch.results_file import FAILED, NO_PLAN, STATUS, ResultsFile, failure, result_row
from timvs.batch.run_types import run_type
from timvs.batch.sheet import Row
from timvs.dataset.folder import Dataset
from timvs.lintim.config import render_config
from timvs.lintim.statistics import read_statistics
from timvs.settings.batch import BatchSettings
from timvs.settings.run import RunSettings
from timvs.support.errors import InputError
from timvs.support.files import Content, check_writable, write_files

log = logging.getLogger(__name__)

_LONGEST_LABEL = 80


@dataclass(frozen=True)
class Run:
    """One run of a batch. Its folder's name ends in its key."""

    dataset: Dataset
    packed: PackedFiles
    folder: Path

    @property
    def has_plan(self) -> bool:
        return all(path.is_file() for path in run_type(self.dataset).output_paths(self.dataset))

    @property
    def statistics(self) -> dict[str, str]:
        return read_statistics(self.dataset.target(self.dataset.paths.default_statistic_file))

    @property
    def key(self) -> str:
        return _key_of(self.folder.name)

    def owns(self, row: Row) -> bool:
        return _key_in(row) == self.key


@dataclass(frozen=True)
class Batch:
    """The runs in one folder, and their results file. `owner` is the dataset that started them."""

    owner: Dataset
    folder: Path
    results: ResultsFile

    @classmethod
    def open(cls, owner: Dataset, name: str) -> "Batch":
        folder, given = owner.target(name), owner.paths.tim_vs_results_file
        check_writable([folder / "results.csv"])
        path = owner.root / given if given else folder / "results.csv"
        return cls(owner, folder, ResultsFile.open(path))

    def runs(self, variants: Sequence[tuple[Dataset, Sequence[str]]]) -> list[Run]:
        """A run for each dataset, in a folder that is named after the words that come with it."""
        folders = {_key_of(path.name): path for path in self.folder.iterdir()}
        packed: dict[tuple[Path, ...], PackedFiles] = {}
        runs = []
        for dataset, words in variants:
            files = run_type(dataset).input_files(dataset)
            if (paths := tuple(files.values())) not in packed:
                packed[paths] = PackedFiles.pack(files, run_type(dataset).originals(dataset))
            keys = list(keys_of_run(dataset, packed[paths]))
            key = next((key for key in keys if key in folders), keys[0])
            label = re.sub(r"[^\w.+-]+", "_", "-".join(words), flags=re.ASCII).lstrip(".-")
            folder = folders.setdefault(key, self.folder / f"{label[:_LONGEST_LABEL]}-{key}")
            places = {**files, "tim_vs_output_dir": folder}
            texts = {name: _from_root(dataset, path) for name, path in places.items()}
            runs.append(Run(dataset.changed(**texts), packed[paths], folder))
        return runs

    def complete(self, runs: Sequence[Run], announce: Callable[[str], None]) -> list[Row]:
        """Do the runs that are missing, and return the row of each of the runs."""
        distinct = list({run.folder: run for run in runs}.values())
        missing = list(self._missing(distinct))
        announce(f"{len(distinct):,} runs, of which {len(missing):,} are to do")
        if missing:
            self._do(missing, len(distinct))
        rows = {_key_in(row): row for row in self.results.rows()}
        return [rows[run.key] for run in runs]

    def _missing(self, runs: Sequence[Run]) -> Iterator[Run]:
        """That there is no plan is an answer. Other failures may have been mended since."""
        statuses = {_key_in(row): row[STATUS] for row in self.results.rows()}
        for run in runs:
            status = statuses.get(run.key, FAILED)
            if run.has_plan and status == FAILED:
                self._add_row(run)
            elif not run.has_plan and status != NO_PLAN:
                yield run

    def _do(self, runs: Sequence[Run], total: int) -> None:
        tasks = [(RunRequest(run.dataset.config), run.packed) for run in runs]
        address = self.owner.settings(BatchSettings).tim_vs_scheduler
        told: set[str] = set()
        with tempfile.TemporaryDirectory(prefix="timvs-", ignore_cleanup_errors=True) as scratch:
            if address:
                ended = run_on_cluster(execute, tasks, address)
            else:
                processes = _cores(self.owner) // max(_cores(run.dataset) for run in runs)
                ended = run_locally(partial(execute, scratch=scratch), tasks, max(processes, 1))
            with (
                closing(ended),
                tqdm(total=total, initial=total - len(runs), unit="run", file=sys.stderr) as bar,
                logging_redirect_tqdm([logging.getLogger("timvs")]),
            ):
                for position, result in ended:
                    if isinstance(result, Exception):
                        result = RunResult(failure=failure(result))
                    self._keep(runs[position], result)
                    for warning in sorted({*result.warnings} - told):
                        log.warning("%s", warning)
                    told.update(result.warnings)
                    bar.update()

    def _keep(self, run: Run, result: RunResult) -> None:
        """The files come first: a row can be made again from them, but not they from a row."""
        files: dict[Path, Content] = {run.folder / k: v for k, v in result.files.items()}
        with suppress(InputError):  # settings that are at fault cannot be saved
            settings = render_config(run_type(run.dataset).settings(run.dataset))
            files[run.dataset.target(run.dataset.paths.tim_vs_settings_file)] = settings
        write_files(files)
        self._add_row(run, result.failure)
        if result.failure:
            log.warning("%s: %s", run.folder.name, result.failure["reason"])

    def _add_row(self, run: Run, failed: Mapping[str, str] | None = None) -> None:
        self.results.add(result_row(run.dataset, failed or run.statistics), run.owns)


def _key_in(row: Row) -> str:
    return _key_of(row.get("tim_vs_output_dir", ""))


def _key_of(folder: str) -> str:
    return folder[-KEY_LENGTH:]


def _from_root(dataset: Dataset, path: Path) -> str:
    return str(path.relative_to(dataset.root) if path.is_relative_to(dataset.root) else path)


def _cores(dataset: Dataset) -> int:
    return dataset.settings(RunSettings).cores
