"""Plan a timetable and a vehicle schedule together.

The names here are the public API, which docs/api.md describes. All submodules are internal.
"""

import importlib
from typing import TYPE_CHECKING

from timvs.support.errors import InputError, NoPlanError, TimvsError
from timvs.version import __version__

if TYPE_CHECKING:
    from timvs.api import (
        PeriodicResult,
        Problem,
        Result,
        read_dataset,
        read_gtfs,
        solve,
        solve_periodic,
        write_gtfs,
        write_result,
    )
    from timvs.generic.heuristic import GenericResult, solve_generic
    from timvs.generic.problem import GenericProblem

__all__ = [
    "GenericProblem",
    "GenericResult",
    "InputError",
    "NoPlanError",
    "PeriodicResult",
    "Problem",
    "Result",
    "TimvsError",
    "__version__",
    "read_dataset",
    "read_gtfs",
    "solve",
    "solve_generic",
    "solve_periodic",
    "write_gtfs",
    "write_result",
]

_ELSEWHERE = {
    "GenericProblem": "generic.problem",
    "GenericResult": "generic.heuristic",
    "solve_generic": "generic.heuristic",
}


def __getattr__(name: str) -> object:
    """Import on demand, so that no target pays for what only another needs."""
    if name not in __all__:
        raise AttributeError(f"module 'timvs' has no attribute {name!r}")
    return getattr(importlib.import_module(f"timvs.{_ELSEWHERE.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__
