from itertools import pairwise, product

import numpy as np
import pytest
from scipy import sparse

from support.solvers import second_solver
from timvs.generic.heuristic import solve_generic
from timvs.generic.problem import GenericProblem
from timvs.support.errors import InputError, NoPlanError


def example(c, rows, bounds, switched):
    """π is binary, and z[i] = 1 demands that the entry `switched[i]` of π is 1."""
    unit = np.eye(len(c))
    return GenericProblem(
        c=c,
        C=[-1, -2],
        A=np.vstack([unit, -unit, *rows]),
        U=[*np.ones(len(c)), *np.zeros(len(c)), *bounds],
        D=np.vstack([-unit[switched], np.zeros((2, len(c)))]),
        W=[-1, -1, 0, 0],
    )


# The examples after Remark 3.15, each with its start and a solution that is better in both.
EXAMPLES = [
    (example([2, 1], [], [], [0, 1]), [1, 0], [0, 1]),
    (example([2, -1, 2], [[1, 1, 1], [0, 1, -1]], [2, 0], [0, 2]), [1, 0, 0], [0, 1, 1]),
]


@pytest.mark.parametrize("solver", ["highs", second_solver])
@pytest.mark.parametrize(("problem", "start", "better"), EXAMPLES)
def test_the_examples_of_the_thesis_end_at_a_dominated_solution(problem, start, better, solver):
    result = solve_generic(problem, pi=start, solver=solver)
    assert result.objectives == (2, -1)
    assert (result.pi.tolist(), result.z.tolist()) == (start, [1, 0])
    assert solve_generic(problem, pi=better, solver=solver).objectives == (1, -2)


def test_algorithm_6_ends_there_too():
    assert solve_generic(EXAMPLES[0][0], z=[1, 0]).objectives == (2, -1)


def random_program(seed):
    """Three entries of π from -2 to 2 and four of z, with π = 0 and z = 0 feasible."""
    random = np.random.default_rng(seed)

    def numbers(*shape):
        return random.integers(-6, 7, shape) / 2

    return {
        "c": numbers(3),
        "C": numbers(4) - 1,
        "A": np.vstack([np.eye(3), -np.eye(3), numbers(2, 3)]),
        "U": np.append(np.full(6, 2.5), abs(numbers(2))),
        "B": numbers(2, 4),
        "V": abs(numbers(2)),
        "D": numbers(6, 3),
        "W": numbers(6) + 2,
    }


def feasible_pairs(p):
    """By (3.19) to (3.21), with their big M."""
    for pi, z in product(product(range(-2, 3), repeat=3), product((0, 1), repeat=4)):
        room = p["W"] + 1000 * (1 - np.array(z[:3] * 2))
        if all(p["A"] @ pi <= p["U"]) and all(p["B"] @ z <= p["V"]) and all(p["D"] @ pi <= room):
            yield pi, z


@pytest.mark.parametrize("seed", range(12))
def test_the_end_is_feasible_and_neither_half_alone_can_improve(seed):
    program = random_program(seed)
    pairs = set(feasible_pairs(program))
    problem = GenericProblem(**program | {k: sparse.coo_matrix(program[k]) for k in "ABD"})
    for start in ({"pi": [0, 0, 0]}, {"z": [0, 0, 0, 0]}):
        result = solve_generic(problem, **start)
        pi, z = tuple(result.pi), tuple(result.z)
        assert (pi, z) in pairs
        assert result.objectives == (
            min(program["c"] @ other for other, partner in pairs if partner == z),
            min(program["C"] @ other for partner, other in pairs if partner == pi),
        )
        assert all(b[0] <= a[0] and b[1] <= a[1] for a, b in pairwise(result.history))


def chain(length):
    """z[i] is barred above π = length − i, and forces π ≥ length − i − 1, where it then rests."""
    heights = np.arange(length, 0, -1)
    return GenericProblem(
        c=[1],
        C=-np.arange(1, length + 1),
        B=np.ones((1, length)),
        V=[1],
        D=np.repeat([[1], [-1]], length, axis=0),
        W=np.append(heights, 1 - heights),
    )


def test_both_objectives_fall_over_many_rounds_until_the_limit():
    assert solve_generic(chain(5), pi=[5]).objectives == (0, -5)
    limited = solve_generic(chain(5), pi=[5], max_iterations=2)
    assert limited.history == ((5, -1), (4, -1), (4, -2), (3, -2))


def test_no_time_gives_no_solution():
    with pytest.raises(NoPlanError, match="more time"):
        solve_generic(chain(2), pi=[2], time_limit=0)


def test_parts_may_be_empty_or_void():
    assert solve_generic(GenericProblem(c=[], C=[-1, 2]), pi=[]).z.tolist() == [1, 0]
    problem = GenericProblem(c=[1, 0], C=[], A=[[-2, 0], [1, 1]], U=[7, np.inf])
    assert solve_generic(problem, z=[]).objectives == (-3, 0)


def test_rounding_does_not_bar_an_entry():
    problem = GenericProblem(c=[0], C=[-1], D=[[0.1], [-1]], W=[0.3, -3])
    assert solve_generic(problem, pi=[3]).z.tolist() == [1]


@pytest.mark.parametrize("solver", ["highs", second_solver])
@pytest.mark.parametrize("start", [{"pi": [0, 0]}, {"z": [0]}])
def test_an_unbounded_step_names_the_entry(start, solver):
    problem = GenericProblem(c=[1, 3], C=[1], A=[[-1, 0], [-1, 1]], U=[0, 5])
    with pytest.raises(InputError, match=r"unbounded.*entry 2 of pi falls"):
        solve_generic(problem, solver=solver, **start)


@pytest.mark.parametrize("solver", ["highs", second_solver])
@pytest.mark.parametrize(
    ("start", "error", "message"),
    [
        ({"pi": [9]}, InputError, "infeasible: row 1 of A pi <= U comes to 9, above 5"),
        ({"pi": [0.5]}, InputError, "entry 1 of pi is 0.5"),
        ({"pi": [0, 0]}, InputError, "sizes disagree"),
        ({"pi": [1]}, NoPlanError, "no z fits"),
        ({"z": [2]}, InputError, "Give 0 or 1"),
        ({"z": [0]}, InputError, "row 1 of B z <= V"),
        ({"z": [1]}, NoPlanError, "no pi fits"),
        ({}, InputError, "one start"),
        ({"pi": [0], "z": [1]}, InputError, "one start"),
    ],
)
def test_bad_starts(start, error, message, solver):
    # z must be 1, and then 2 π must be 1.
    problem = GenericProblem(
        c=[1], C=[1], A=[[1]], U=[5], B=[[-1]], V=[-1], D=[[2], [-2]], W=[1, -1]
    )
    with pytest.raises(error, match=message):
        solve_generic(problem, solver=solver, **start)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"A": [[1, 2]], "U": [1]}, r"A has the shape \(1, 2\)"),
        ({"V": [1]}, "B has the shape"),
        ({"D": [[1]], "W": [1]}, "D has 1 rows"),
        ({"D": np.ones((4, 1)), "W": np.ones(4)}, "at most 2"),
        ({"c": [np.nan]}, "c has the entry nan"),
        ({"c": [[1]]}, "Give a vector"),
        ({"A": [[1e20]], "U": [1]}, "A has the entry"),
        ({"C": ["one"]}, "no array of numbers"),
    ],
)
def test_bad_problems(parts, message):
    with pytest.raises(InputError, match=message):
        GenericProblem(**{"c": [1], "C": [1]} | parts)
