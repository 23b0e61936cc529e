"""Numba, as every kernel uses it. Import this only on demand: Numba is slow to load.

    python -m timvs.kernels.compiled

compiles all kernels, so that no run has to wait for it.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from numba import config, njit
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult
from numba.core.typeinfer import register_dispatcher

from timvs.kernels import cache

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(signature: Any = None, **options: Any) -> Callable[[Function], Function]:
    """`numba.njit`, with the cache of `cache.py`.

    A function that Python calls has a signature, or a list of them, so that importing its module
    compiles it, and with it all that it calls. `precompile` can then do that before a run.
    """

    def decorate(function: Function) -> Function:
        kernel = njit(**options)(function)
        if config.DISABLE_JIT:
            return kernel
        if function.__module__.startswith("timvs.") and not function.__closure__:
            kernel._cache = KernelCache(function, options)
        if signature is not None:
            with register_dispatcher(kernel):  # so that it may call itself
                for each in signature if isinstance(signature, list) else [signature]:
                    kernel.compile(each)
            kernel.disable_compile()
        return kernel

    return decorate


class KernelCache(NullCache):  # type: ignore[misc]
    """The cache of one function, in Numba's files. No fault of a file is a fault of the run.

    A damaged file counts as missing, and is replaced. If a folder cannot be written, the next is.
    """

    files_in_use: set[Path] = set()  # noqa: RUF012
    """The files that this process has loaded or saved."""
    is_incomplete = False
    """Whether this process has compiled something that no folder would take."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        module = function.__module__
        self._name = f"{cache.file_prefix(module)}{cache.fingerprint(module)}-{function.__name__}"
        self._options = repr(sorted(options.items()))

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        context.refresh()
        for folder in cache.folders():
            with suppress(Exception):  # unpickling a damaged file can raise anything
                stored = self._file(folder).load(self._key(signature, context.codegen()))
                if stored is not None:
                    result = CompileResult._rebuild(context, *stored)
                    self._note_files(folder)
                    return result
        return None

    def save_overload(self, signature: Any, result: CompileResult) -> None:
        if result.library.has_dynamic_globals:  # it holds addresses of this process
            return
        for folder in cache.folders():
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                file = self._file(folder)
                try:
                    file._load_index()
                except Exception:
                    file.flush()
                file.save(self._key(signature, result.codegen), result._reduce())
                self._note_files(folder)
                return
        KernelCache.is_incomplete = True

    def _file(self, folder: Path) -> IndexDataCacheFile:
        return IndexDataCacheFile(str(folder), self._name, source_stamp=self._name)

    def _key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        return signature, codegen.magic_tuple(), self._options

    def _note_files(self, folder: Path) -> None:
        self.files_in_use.update(folder.glob(f"{self._name}.*nb[ic]"))


if __name__ == "__main__":
    from timvs.kernels.precompile import precompile

    logging.basicConfig(format="%(message)s", level=logging.INFO)
    precompile("timvs.kernels")
