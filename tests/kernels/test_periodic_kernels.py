"""The compiled moves of the periodic search, against SciPy and against counting."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from timvs.algorithms.periodic.blocks import Blocks
from timvs.kernels.periodic.annealing import NO_TURNS, Cooling, MoveMix, anneal
from timvs.kernels.periodic.turns import (
    ARRIVAL,
    DEPARTURE,
    MATE,
    TIME,
    new_assignment,
    with_concavity,
)
from timvs.problem.periodic.pesp import Pesp

MIX = MoveMix(0.5, 1.5, 1.0, 0.3, 100.0, 0.8, 8, 4.0)


def state_of(rng):
    return rng.integers(1, 2**63, 1, dtype=np.uint64)


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.sampled_from([1, 2, 7, 33, 70]), st.sampled_from([0.0, 0.9]))
def test_the_turns_stay_the_best_through_many_moves(seed, count, concavity):
    rng = np.random.default_rng(seed)
    period, first = int(rng.choice([5, 60, 3600])), 2 * np.arange(count)
    bounds = rng.integers(period, size=count), rng.integers(period // 2, size=count)
    blocks = Blocks(Pesp(period, 2 * count, first, first + 1, *bounds, rng.random(count), first))
    graph = blocks.graph(blocks.arcs, blocks.arcs_between(first + 1, first, 0))
    lower, cost = rng.integers(period, size=(count, count)), rng.random((count, count)) * period
    cost[(rng.random((count, count)) < 0.3) & ~np.eye(count, dtype=bool)] = np.inf
    turns = with_concavity(graph, new_assignment(graph, lower, cost, 1.0), concavity)
    times = rng.integers(period, size=2 * count)
    anneal(graph, times, turns, Cooling(1.0 * period, 1.0, 2e6, 1e3, 1e6), MIX, state_of(rng))

    arrival, departure = (turns.state[TIME + side, :count] for side in (ARRIVAL, DEPARTURE))
    slack = (departure - arrival[:, None] - lower) % period
    prices = cost + slack - concavity * slack**2 / period
    successor = turns.state[MATE + ARRIVAL, :count]
    assert sorted(successor) == list(range(count))
    assert graph.arcs["head"][graph.first_turn :].tolist() == first[successor].tolist()
    least = prices[linear_sum_assignment(prices)].sum()
    assert prices[range(count), successor].sum() == pytest.approx(least, abs=3 * count * turns.unit)


@pytest.mark.parametrize("period", [70, 900])
def test_retiming_draws_each_time_with_its_odds(period):
    # One free activity between two events: its slack s has odds of exp(−s / 2).
    one = np.ones(1, dtype=np.int64)
    blocks = Blocks(Pesp(period, 2, 0 * one, one, 5 * one, (period - 1) * one, 1.0 * one, -one))
    graph, times = blocks.graph(blocks.arcs, blocks.arcs[:0]), np.zeros(2, dtype=np.int64)
    random, slacks = state_of(np.random.default_rng(0)), []
    for _ in range(3000):
        cooling = Cooling(2.0, 2.0, 1.0, 1.0, 1.0)
        anneal(graph, times, NO_TURNS, cooling, MIX._replace(retiming=1.0), random)
        slacks.append((times[1] - times[0] - 5) % period)
    odds = np.exp(-np.arange(period) / 2)
    assert np.bincount(slacks, minlength=period) / 3000 == pytest.approx(
        odds / odds.sum(), abs=0.03
    )


@settings(max_examples=30)
@given(st.integers(0, 2**32), st.sampled_from([9, 401]))
def test_cold_retiming_finds_the_best_times_of_a_line(seed, period):
    # Events 0 and 1 are a drive. All other arcs join them to event 2, and may bind or be curved.
    rng = np.random.default_rng(seed)
    own, enters = rng.integers(2, size=6), rng.random(6) < 0.5
    tail, head = np.append(0, np.where(enters, 2, own)), np.append(1, np.where(enters, own, 2))
    lower, span = rng.integers(period, size=7), np.append(3, period - rng.integers(1, 3, 6))
    blocks = Blocks(Pesp(period, 3, tail, head, lower, span, rng.random(7), np.arange(0, -7, -1)))
    arcs, times = blocks.arcs, np.array([0, lower[0], 0])
    arcs["curvature"][1:] = rng.normal(size=6) / period
    graph, cooling = blocks.graph(arcs, arcs[:0]), Cooling(1e-4, 1e-4, 1e5, 1e3, 1e3)
    anneal(graph, times, NO_TURNS, cooling, MIX._replace(retiming=1.0), state_of(rng))

    def cost(times):
        slack = (times[head] - times[tail] - lower) % period
        price = arcs["weight"] + arcs["curvature"] * (period - slack)
        return (slack * price + 1e3 * (slack > span)).sum()

    every = (np.array([t, t + lower[0] + k, 0]) for t in range(period) for k in range(4))
    assert cost(times) == pytest.approx(min(map(cost, every)), abs=0.01)
