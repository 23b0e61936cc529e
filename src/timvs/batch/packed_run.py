"""A run that carries its files with it, so that it can happen on any machine."""

import hashlib
import logging
import tempfile
import threading
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self

from timvs.batch.results_file import failure
from timvs.batch.run_types import run_type
from timvs.dataset.folder import Dataset
from timvs.lintim.text import reading
from timvs.settings.paths import Paths
from timvs.settings.section import Config
from timvs.support import limits
from timvs.support.errors import InputError, place
from timvs.support.files import write_files
from timvs.version import __version__


@dataclass(frozen=True)
class PackedFiles:
    """Input files by their settings: what messages call them, and their compressed contents."""

    places: Mapping[str, str]
    contents: Mapping[str, bytes] = field(repr=False)

    @classmethod
    def pack(
        cls, files: Mapping[str, Path], originals: Mapping[str, Path | None] | None = None
    ) -> Self:
        """The `originals` stand in for files of the same setting; None counts as missing."""
        contents = {}
        for name, path in {**files, **(originals or {})}.items():
            if path is None:
                continue
            with reading(path):
                if not path.exists():
                    continue
                if path.stat().st_size > limits.FILE_BYTES:
                    raise InputError(
                        f"{place(path)} is over the limit of {limits.FILE_BYTES:,} bytes. "
                        "Leave its dataset out."
                    )
                contents[name] = zlib.compress(path.read_bytes(), level=1)
        return cls({name: place(path) for name, path in files.items()}, contents)

    @cached_property
    def digests(self) -> dict[str, str]:
        return {k: hashlib.sha256(zlib.decompress(v)).hexdigest() for k, v in self.contents.items()}

    def paths_in(self, folder: Path) -> dict[str, Path]:
        return {name: folder / name / Path(known).name for name, known in self.places.items()}

    def unpack(self, folder: Path) -> None:
        paths = self.paths_in(folder)
        write_files({paths[name]: zlib.decompress(data) for name, data in self.contents.items()})


@dataclass(frozen=True)
class RunRequest:
    """The settings of a run, and the version of timvs that must do it."""

    config: Config
    version: str = __version__


@dataclass(frozen=True)
class RunResult:
    """The output files by their paths in the run's folder, or else the failure."""

    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    failure: Mapping[str, str] | None = None
    warnings: tuple[str, ...] = ()


def execute(request: RunRequest, packed: PackedFiles, scratch: str | None = None) -> RunResult:
    """Plan in a temporary folder under `scratch`. Messages name the files as the user has them."""
    with tempfile.TemporaryDirectory(prefix="timvs-", dir=scratch) as name, _warnings() as warnings:
        root = Path(name)
        paths = packed.paths_in(root)

        def translated(text: str) -> str:
            for key, path in paths.items():
                text = text.replace(place(path), packed.places[key])
            return text

        try:
            packed.unpack(root)
            files = _plan(request, root, paths)
        except Exception as error:
            cells = {key: translated(text) for key, text in failure(error).items()}
            return RunResult(failure=cells)
        return RunResult(files, warnings=tuple(map(translated, warnings)))


def _plan(request: RunRequest, root: Path, paths: Mapping[str, Path]) -> dict[str, bytes]:
    if request.version != __version__:
        raise InputError(
            f"the worker has timvs {__version__}, the batch {request.version}. Install the same."
        )
    dataset, output = Dataset(root, request.config, {}, Paths.read(request.config)), root / "output"
    # The dataset's statistics are no input, and must not be found on a disk that is shared.
    unshared = {"default_statistic_file": root / Path(dataset.paths.default_statistic_file).name}
    places = {**paths, **unshared, "tim_vs_output_dir": output}
    dataset = dataset.changed(**{key: str(path) for key, path in places.items()})
    run_type(dataset).plan_and_write(dataset)
    written = (path for path in output.rglob("*") if path.is_file())
    return {path.relative_to(output).as_posix(): path.read_bytes() for path in written}


@contextmanager
def _warnings() -> Iterator[list[str]]:
    """Collect the warnings of this thread; a Dask worker has other runs in its other threads."""
    texts, thread = [], threading.get_ident()

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread:
                texts.append(record.getMessage())

    logger, collector = logging.getLogger("timvs"), Collector(logging.WARNING)
    logger.addHandler(collector)
    try:
        yield texts
    finally:
        logger.removeHandler(collector)
