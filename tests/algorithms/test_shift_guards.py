"""tim_vs_shift_step and tim_vs_fixed_lines, in every algorithm."""

from dataclasses import replace

import pytest

from support.running import rows, succeed
from support.shuttle import FILES, TIMETABLE
from support.solving import best_and_bound
from support.tiny import tiny
from timvs import NoPlanError
from timvs.algorithms.exact import exact

STEP = 50  # no divisor of the shuttle's times or bounds
GUARDS = {"tim_vs_shift_step": STEP, "tim_vs_fixed_lines": 2, "tim_vs_threads": 1}


def assert_guarded(shuttle, timetable):
    """Line 1 has the periodic events 1 to 4."""
    times = zip(rows(shuttle / FILES["events"]), rows(timetable), strict=True)
    moves = [(int(event[1]), int(time) - int(event[3])) for event, (_, time) in times]
    assert any(move for _, move in moves)
    assert not any(move % STEP if periodic <= 4 else move for periodic, move in moves)


@pytest.mark.parametrize(
    "settings",
    [
        {"tim_vs_algorithm": "search"},
        {"tim_vs_algorithm": "exact"},
        {"tim_vs_algorithm": "generic"},
        {"tim_vs_algorithm": "sequential", "tim_vs_solver": "highs"},
        {"tim_vs_algorithm": "alternate", "tim_vs_start": "IS2"},
    ],
    ids=lambda settings: settings["tim_vs_algorithm"],
)
def test_every_algorithm_keeps_them(shuttle, settings):
    succeed("tim-vs", shuttle, **GUARDS, **settings)
    assert_guarded(shuttle, shuttle / TIMETABLE)


def test_the_front_keeps_them(shuttle):
    succeed("tim-vs-pareto", shuttle, **GUARDS)
    assert_guarded(shuttle, shuttle / "pareto/point-01/Timetable.tim")


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.usefixtures("brief_search")
def test_exact_equals_brute_force(seed):
    case, step = tiny(seed), 1 + seed % 3
    fixed = () if step == 2 else (case.lines[0],)
    case = replace(case, guards=replace(case.guards, shift_step=step, fixed_lines=fixed))
    for goal in case.goals():
        job = case.job(**goal)
        if (expected := case.optimum(**goal)) is None:
            with pytest.raises(NoPlanError, match="no plan exists"):
                list(exact(job))
        else:
            assert best_and_bound(exact(job), job) == (expected, pytest.approx(expected[0]))
