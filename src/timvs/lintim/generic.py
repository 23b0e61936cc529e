"""(IP1) in the files of the thesis's Table 3.1."""

from collections.abc import Callable, Sequence
from pathlib import Path

from timvs.generic.problem import GenericProblem, Matrix
from timvs.generic.start import Start
from timvs.lintim import dat
from timvs.lintim.writer import render_table
from timvs.support.arrays import Floats, Ints
from timvs.support.errors import InputError, place
from timvs.support.files import Content

Locate = Callable[[str], Path]
"""The path of a file, from its name."""

_SIZES = ("dimPi", "dimZ", "rowsA", "rowsB", "halfRowsD")
_FILES = {"c": "smallC.dat", "C": "bigC.dat"} | dict.fromkeys(_SIZES, "sizes.dat")
RESULT_FILES = ("pi.dat", "z.dat", "obj.res")


def read_problem(locate: Locate) -> GenericProblem:
    n, m, rows_a, rows_b, coupled = (_size(locate, name) for name in _SIZES)
    if coupled > m:
        raise InputError(
            f"{_record(locate, 'halfRowsD').place}: the sizes disagree: halfRowsD = {coupled} is "
            f"above dimZ = {m}. Correct one of them."
        )

    def vector(name: str, size: int, formula: str) -> Floats:
        return _sized(locate, name, size, formula).vector()

    def matrix(name: str, rows: int, columns: int, formula: str) -> Matrix:
        return _sized(locate, name, rows * columns, formula).matrix(rows, columns)

    # Vectors come first: they show that the sizes are real before a matrix is laid out.
    return GenericProblem(
        c=vector("c", n, "dimPi"),
        C=vector("C", m, "dimZ"),
        U=vector("U", rows_a, "rowsA"),
        V=vector("V", rows_b, "rowsB"),
        W=vector("W", 2 * coupled, "2 x halfRowsD"),
        A=matrix("A", rows_a, n, "rowsA x dimPi"),
        B=matrix("B", rows_b, m, "rowsB x dimZ"),
        D=matrix("D", 2 * coupled, n, "2 x halfRowsD x dimPi"),
    )


def read_start(locate: Locate, problem: GenericProblem, name: str) -> Start:
    record = _record(locate, name)
    try:
        return Start.checked(problem, name, record.vector())
    except InputError as error:
        raise InputError(f"{record.place}: {error}") from None


def render_problem(problem: GenericProblem) -> dict[str, Content]:
    """The content of each file, by its name."""
    sizes = len(problem.c), len(problem.C), len(problem.U), len(problem.V), len(problem.W) // 2
    return {
        "sizes.dat": "".join(map(dat.render_number, _SIZES, sizes)),
        **{_file(name): dat.render_vector(name, getattr(problem, name)) for name in "cCUVW"},
        **{_file(name): dat.render_matrix(name, getattr(problem, name)) for name in "ABD"},
    }


def render_result(pi: Ints, z: Ints, steps: Sequence[Sequence[float]]) -> dict[str, Content]:
    """Each step is c·π, C·z and the seconds so far."""
    columns = ([step[column] for step in steps] for column in range(3))
    objectives = render_table("step; c*pi; C*z; seconds", range(1, len(steps) + 1), *columns)
    contents = dat.render_vector("pi", pi), dat.render_vector("z", z), objectives
    return dict(zip(RESULT_FILES, contents, strict=True))


def _file(name: str) -> str:
    return _FILES.get(name, f"{name}.dat")


def _record(locate: Locate, name: str) -> dat.DatRecord:
    path = locate(_file(name))
    if not path.exists():
        raise InputError(
            f"{place(path)} is missing. Make it with tim-vs-export, write {name} into it, or "
            "name another folder with tim_vs_generic_dir."
        )
    records = dat.read_records(path)
    any_case = {key.lower(): record for key, record in records.items()}
    if record := records.get(name) or any_case.get(name.lower()):
        return record
    raise InputError(f"{place(path)}: the file does not give {name}. Add `{name}: ...`.")


def _size(locate: Locate, name: str) -> int:
    record = _record(locate, name)
    if record.size != 1 or (size := record.vector()[0]) < 0 or not size.is_integer():
        raise InputError(f"{record.place}: {name} is no size. Give one whole number from 0 up.")
    return int(size)


def _sized(locate: Locate, name: str, size: int, formula: str) -> dat.DatRecord:
    record = _record(locate, name)
    if record.size != size:
        raise InputError(
            f"{record.place}: the sizes disagree: {name} has {record.size:,} entries, but "
            f"sizes.dat calls for {formula} = {size:,}. List every entry, with decimal points."
        )
    return record
