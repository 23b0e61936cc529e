"""The parts of the search for a periodic timetable, against trying every timetable."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from timvs.algorithms.periodic.conflicts import evident_conflict
from timvs.algorithms.periodic.contraction import contract_fixed
from timvs.algorithms.periodic.proof import improve
from timvs.algorithms.periodic.solver_process import PeriodicOptions
from timvs.algorithms.periodic.tighten import tighten
from timvs.algorithms.periodic.timetable import find_timetable
from timvs.algorithms.periodic.verdict import Ending
from timvs.models.solver import Solver
from timvs.problem.periodic.pesp import Pesp
from timvs.support.clock import Clock

seeds = st.integers(0, 2**32)


def random_pesp(seed):
    """Any graph, with loops and parallel activities, and bounds beyond the period."""
    rng = np.random.default_rng(seed)
    period, events, count = int(rng.integers(2, 8)), int(rng.integers(2, 6)), rng.integers(2, 10)
    tail = rng.integers(events, size=count)
    head = (tail + rng.integers(1, events, count) * (rng.random(count) > 0.05)) % events
    span = np.minimum(rng.integers(0, period + 2, count), period - 1)
    weight = rng.integers(0, 8, count) * 0.5
    lower = rng.integers(0, 2 * period, count)
    return Pesp(
        period, events, tail, head, lower, span, weight, np.where(rng.random(count) < 0.5, 0, -1)
    )


def all_timetables(pesp):
    """Each timetable, its slacks, and whether it is feasible."""
    times = np.array(list(product(range(pesp.period), repeat=pesp.event_count)))
    slack = (times[:, pesp.head] - times[:, pesp.tail] - pesp.lower) % pesp.period
    return times, slack, (slack <= pesp.span).all(axis=1)


def optimum(pesp):
    _, slack, feasible = all_timetables(pesp)
    return (slack @ pesp.weight)[feasible].min() if feasible.any() else None


@settings(max_examples=30)
@given(seeds)
def test_the_search_keeps_a_start_that_it_cannot_beat(seed):
    pesp = random_pesp(seed)
    times, slack, feasible = all_timetables(pesp)
    if feasible.any():
        best = times[np.where(feasible, slack @ pesp.weight, np.inf).argmin()]
        found = find_timetable(pesp, PeriodicOptions(seed=seed), Clock(), best, is_quick=True)
        assert pesp.score(found.times) == pesp.score(best)


@settings(max_examples=120)
@given(seeds)
def test_the_solver_proves_what_is_so_from_any_start(seed):
    pesp = random_pesp(seed)
    start = np.random.default_rng(seed).integers(pesp.period, size=pesp.event_count)
    *_, result = improve(pesp, start, Solver())
    if (least := optimum(pesp)) is None:
        assert result.ending is Ending.INFEASIBLE
        assert result.conflict is None or optimum(pesp.only(result.conflict)) is None
    else:
        assert (result.ending, pesp.score(result.times)) == (Ending.OPTIMAL, (0, least))


@settings(max_examples=200)
@given(seeds)
def test_contraction_keeps_the_optimum_and_conflicts_are_true(seed):
    pesp = random_pesp(seed)
    reduction, least = contract_fixed(pesp), optimum(pesp)
    reduced = optimum(reduction.pesp)
    assert least == (None if reduced is None else reduced + reduction.fixed_slack)
    assert evident_conflict(pesp, reduction) is None or least is None


@pytest.mark.parametrize(("headway", "is_overfull"), [(5, False), (6, True)])
def test_counting_shows_that_an_edge_is_overfull(headway, is_overfull):
    tail, head = np.triu_indices(12, 1)
    same = np.ones_like(tail)
    pesp = Pesp(60, 12, tail, head, headway * same, (60 - 2 * headway) * same, 0.0 * same, -same)
    assert (evident_conflict(pesp, contract_fixed(pesp)) is not None) == is_overfull


@settings(max_examples=120)
@given(seeds)
def test_tightening_is_never_worse_than_the_same_modulo_parameters_allow(seed):
    pesp = random_pesp(seed)
    times, slack, feasible = all_timetables(pesp)
    if feasible.any():
        modulo = slack - times[:, pesp.head] + times[:, pesp.tail]
        start = np.flatnonzero(feasible)[seed % feasible.sum()]
        alike = feasible & (modulo == modulo[start]).all(axis=1)
        assert pesp.score(tighten(pesp, times[start])) <= (0, (slack @ pesp.weight)[alike].min())


def test_the_first_round_of_the_search_solves_tiny_networks():
    solved = []
    for seed in range(70):
        pesp = contract_fixed(random_pesp(seed)).pesp
        if (least := optimum(pesp)) is not None:
            found = find_timetable(pesp, PeriodicOptions(seed=seed), Clock(), is_quick=True)
            solved.append(pesp.score(found.times) == (0, least))
    assert len(solved) > 30
    assert np.mean(solved) > 0.9
