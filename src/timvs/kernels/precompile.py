"""Compiling the kernels that a run needs, while its clock stands still."""

import importlib
import logging
import os
from collections.abc import Callable

from timvs.kernels import cache
from timvs.support.clock import paused
from timvs.support.pool import WorkerPool

log = logging.getLogger(__name__)

# A compiling process takes about 200 MiB.
_MOST_PROCESSES = 4


def precompile(*names: str, cores: int | None = None) -> None:
    """Put into the cache the kernels of the named modules and packages, and those they import.

    Call it before a run's workers start. If all is there, it takes milliseconds and loads no Numba.
    """
    wanted = {
        kernels
        for name in names
        for module in cache.kernel_modules(name)
        for imported in cache.imported_by(module) - {cache.DECORATOR_MODULE}
        for kernels in cache.kernel_modules(imported)
    }
    missing = [module for module in sorted(wanted) if not cache.is_compiled(module)]
    if not missing:
        return
    log.info("Compiling for this machine. That is done once, and the time limit does not count it.")
    # Those that others import come first, so that they are not compiled twice.
    missing.sort(key=lambda module: len(cache.imported_by(module) & wanted))
    processes = min(cores or os.cpu_count() or 1, len(missing), _MOST_PROCESSES)
    with paused(), WorkerPool([_compiler] * processes, processes) as pool:
        results = [result for _, result in pool.as_completed(missing)]
    for result in results:
        if isinstance(result, Exception):
            raise result
    if not all(results):
        log.warning(
            "No folder takes the compiled code, so each process compiles it again, within the time "
            "limit. Set NUMBA_CACHE_DIR to a folder that can be written."
        )


def _compiler() -> Callable[[str], bool]:
    from timvs.kernels.compiled import KernelCache

    def compile_module(module: str) -> bool:
        """Return whether the cache has taken all of it."""
        importlib.import_module(module)
        if not KernelCache.is_incomplete:
            prefixes = tuple(map(cache.file_prefix, cache.imported_by(module)))
            files = [file for file in KernelCache.files_in_use if file.name.startswith(prefixes)]
            cache.record_compiled(module, files)
        return not KernelCache.is_incomplete

    return compile_module
