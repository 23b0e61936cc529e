"""The parts of the search for a periodic timetable, against trying every timetable."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from timvs.models.solver import Solver
from timvs.prepare.periodic.blocks import find_blocks, retime
from timvs.prepare.periodic.conflicts import evident_conflict
from timvs.prepare.periodic.deadline import Deadline
from timvs.prepare.periodic.heuristic import Heuristic
from timvs.prepare.periodic.pesp import Pesp
from timvs.prepare.periodic.proof import improve
from timvs.prepare.periodic.reduction import contract_fixed
from timvs.prepare.periodic.state import State
from timvs.prepare.periodic.tighten import tighten
from timvs.prepare.periodic.verdict import Ending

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


@given(seeds)
def test_the_heuristics_keep_a_start_that_they_cannot_beat(seed):
    pesp = random_pesp(seed)
    times, slack, feasible = all_timetables(pesp)
    best = times[np.where(feasible, slack @ pesp.weight, np.inf).argmin()]
    heuristic = Heuristic(pesp, seed)
    heuristic.offer(best)
    heuristic.anneal(0.1, Deadline())
    assert pesp.score(heuristic.best) <= pesp.score(best)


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


@given(seeds)
def test_retiming_gives_a_block_its_best_times(seed):
    pesp, rng = random_pesp(seed), np.random.default_rng(seed)
    times, slack, _ = all_timetables(pesp)
    costs = slack @ pesp.weight + 1000 * (slack > pesp.span).sum(axis=1)
    for block in find_blocks(pesp):
        state = State(pesp, times[rng.integers(len(times))].copy(), 1000.0 * pesp.binding)
        others = np.setdiff1d(np.arange(pesp.event_count), block.events)
        allowed = (times[:, others] == state.times[others]).all(axis=1)
        allowed &= (slack <= pesp.span)[:, block.branches].all(axis=1)
        retime(state, block, 0, rng)
        broken, weighted_slack = pesp.score(state.times)
        assert weighted_slack + 1000 * broken == costs[allowed].min()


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


def test_the_heuristics_alone_solve_nearly_all_tiny_networks():
    solved = []
    for seed in range(70):
        pesp = contract_fixed(random_pesp(seed)).pesp
        if (least := optimum(pesp)) is not None:
            heuristic = Heuristic(pesp, seed)
            heuristic.anneal(0.5, Deadline())
            solved.append(pesp.score(heuristic.best) == (0, least))
    assert len(solved) > 30
    assert np.mean(solved) > 0.9
