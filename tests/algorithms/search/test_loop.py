"""The loop with parts that follow a script, so that only its own decisions are tested."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from timvs.algorithms.search.loop import Explorer, Round, alternate_with_penalties
from timvs.algorithms.search.parts import Iterate
from timvs.algorithms.search.penalties import TUNING, Penalties, penalised
from timvs.support.clock import Clock

ONLY = np.array([0])


class Scripted:
    """One link, which lacks the next of some seconds after each step. The time is the step."""

    def __init__(self, violations, patience=9, hopeless_at=None, further_aims=0):
        self.violations, self.patience, self.work = violations, patience, 0
        self.hopeless_at, self.further_aims = hopeless_at, further_aims
        self.start = Iterate(ONLY, ONLY, ONLY)
        self.penalties = Penalties(np.ones(1), (ONLY, ONLY), 1, np.random.default_rng(0))

    def schedule_step(self, iterate, penalties):
        return ONLY

    def timetable_step(self, chosen, penalties):
        self.work += 1
        return Iterate(np.array([self.work]), chosen, -np.array([self.violations[self.work - 1]]))

    def distance(self, iterate):
        return iterate.violation, -iterate.times[0]

    def raise_aim(self, feasible):
        self.further_aims -= 1
        return self.further_aims >= 0

    def is_hopeless(self, iterate):
        return self.work == self.hopeless_at

    def repair(self, nearest):
        yield 1
        return int(nearest.times[0])


@pytest.mark.parametrize(
    ("subproblem", "steps", "nearest"),
    [
        (Scripted([5, 3, 0, 9]), 3, 3),
        (Scripted([5, 3, 4, 6, 0], patience=2), 4, 2),
        (Scripted([5, 6, 4, 6, 0], patience=2), 5, 5),
        (Scripted([5, 6, 0], hopeless_at=2), 2, 1),
        (Scripted([0, 7, 0, 9], further_aims=1), 3, 3),
        (Scripted([0, 7, 8, 0], patience=1, further_aims=1), 3, 1),
    ],
)
def test_an_alternation_ends_when_it_is_feasible_idle_or_hopeless(subproblem, steps, nearest):
    def run():
        yield (yield from alternate_with_penalties(subproblem))

    *work, result = run()
    assert (work, result.times[0]) == ([1] * steps, nearest)


class ScriptedOperators:
    """Each move takes three steps and one of repair."""

    def __init__(self):
        self.opened, self.accepted = 0, []

    def receive(self, briefing):
        return briefing == "start anew"

    def select_move(self):
        return [2, 1, 0]

    def open(self, move):
        self.opened += 1
        return Scripted(move)

    def accept(self, subproblem, solution):
        self.accepted.append(solution)

    def report(self):
        return self.opened, len(self.accepted)


def test_a_move_outlasts_a_round_unless_the_briefing_voids_it():
    explorer = Explorer(ScriptedOperators)
    assert explorer(Round(None, 3, Clock())) == (1, 0)
    assert explorer(Round(None, 2, Clock())) == (2, 1)
    assert explorer(Round("start anew", 4, Clock())) == (3, 1)
    assert explorer(Round(None, 99, Clock(0))) == (4, 2)


def test_a_penalty_spreads_only_to_links_both_of_whose_trips_have_withstood_one():
    tails, heads = np.array([0, 1, 0, 0]), np.array([0, 1, 1, 2])
    penalties = Penalties(np.ones(4), (tails, heads), 1, np.random.default_rng(0))
    penalties.update(np.array([0, 1]))
    first, second, between, other = penalties.values
    assert TUNING.growth[0] <= min(first, second) == between
    assert other == 1


@given(st.integers(-10_000, 10_000), st.floats(1, 100))
def test_less_slack_never_makes_a_link_cheaper(slack, penalty):
    both = np.array([slack - 1, slack])
    tighter, looser = penalised(np.zeros(2), both, np.full(2, penalty), 1)
    assert tighter >= looser
    assert np.array_equal(np.isinf(penalised(np.zeros(2), both, None, 1)), both < 0)
