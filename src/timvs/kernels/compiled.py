"""Numba, as every kernel uses it. Import this only on demand: Numba is slow to load.

    python -m timvs.kernels.compiled

compiles all kernels, so that no run's time limit has to pay for it.
"""

import importlib
import pkgutil
from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit

from timvs import kernels

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(signature: Any = None, **options: Any) -> Callable[[Function], Function]:
    """`numba.njit`, cached wherever a folder can be written.

    A function that Python calls has a signature, so that importing its module compiles it, and
    with it all that it calls.
    """

    def decorate(function: Function) -> Function:
        return njit(signature, cache=_can_cache(function), **options)(function)

    return decorate


def _can_cache(function: Callable[..., Any]) -> bool:
    try:
        njit(cache=True)(function)  # looks for a folder, and compiles nothing
    except RuntimeError:
        return False
    return True


if __name__ == "__main__":
    for module in pkgutil.walk_packages(kernels.__path__, f"{kernels.__name__}."):
        importlib.import_module(module.name)
