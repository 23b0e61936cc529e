"""The failures that users are told about in words, each with its exit status."""

from pathlib import Path


class TimvsError(Exception):
    """A failure that is not a defect of the program."""

    exit_status = 2


class InputError(TimvsError):
    """A file, a setting or the way of calling is at fault."""


class NoPlanError(TimvsError):
    """No feasible plan exists, or none was found."""

    exit_status = 1


class SolverError(NoPlanError):
    """A solver failed, say at a licence's size limit. The plans found before still stand."""


def place(path: Path, line: int | None = None) -> str:
    """Name a file, or a line of it, as briefly as the working directory allows."""
    here = Path.cwd()
    name = path.relative_to(here) if path.is_relative_to(here) else path
    return f"{name}" if line is None else f"{name}, line {line}"
