"""The time-indexed bound is a proof whatever its potentials are, and a strong one."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from support.operated import operated
from support.shared import LINTIM, needs_shared
from support.tiny import tiny
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.bounds.closure import ShiftRanges
from timvs.algorithms.bounds.network import PotentialNetwork
from timvs.algorithms.bounds.time_indexed import TimeIndexedProgram
from timvs.algorithms.bounds.trip_ends import TimeWindow, TripEnds
from timvs.algorithms.engine import Engine
from timvs.algorithms.steps import Steps
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.support.clock import Clock

FLEXIBLE = [s for s in range(150) if tiny(s).rule and tiny(s).guards.any][:25]


def bounds_of(instance):
    return Bounds(Steps(instance, Engine()), instance.input_times)


def ends_of(instance):
    return TripEnds.of(instance, instance.links, bounds_of(instance).reach)


def windows(instance, ends):
    relaxed = bounds_of(instance).fewest
    return [
        TimeWindow.whole(ends),
        *(TimeWindow.at_peak(ends, relaxed, radius) for radius in (1, 4)),
    ]


def solved(ends, slot, window):
    program = TimeIndexedProgram(ends, slot, window)
    for _ in range(3):
        program.improve()
    return program.bound()


@pytest.mark.parametrize("seed", range(40))
def test_no_window_or_slot_passes_the_smallest_fleet(seed):
    case = operated(seed)
    ends = ends_of(case.instance)
    for slot, window in itertools.product((1, 3), windows(case.instance, ends)):
        assert solved(ends, slot, window) <= case.fewest


@pytest.mark.parametrize("seed", FLEXIBLE)
def test_nor_does_it_where_trips_can_stretch(seed):
    case = replace(tiny(seed), limit=100, counts_vehicles=True)
    ends = ends_of(case.instance)
    for slot in (1, 2):
        assert solved(ends, slot, TimeWindow.whole(ends)) <= case.optimum()[0]


@pytest.mark.parametrize("seed", range(30))
def test_no_potential_falls_along_any_link(seed):
    case, rng = operated(seed, 25), np.random.default_rng(seed)
    ends = ends_of(case.instance)
    options = ShiftRanges.of(ends, np.arange(2 * case.count), slot=1 + seed % 3)
    for window in windows(case.instance, ends):
        network = PotentialNetwork.of(ends, options, window)
        potentials = network.of_options(network.raised(rng.random(len(network.time)) ** 20))
        for a, b in itertools.permutations(range(case.count), 2):
            is_free = all((a == c) == (b == d) for c, d in case.through)
            if is_free and (link := case.link(a, b)):
                tails, heads = options.end == a, options.end == case.count + b
                longest = case.starts[b] - case.ends[a] + options.most[heads]
                fits = longest - options.least[tails, None] >= link[0]
                assert (potentials[tails, None] <= potentials[heads])[fits].all()


@pytest.mark.parametrize("seed", range(30))
def test_the_least_sum_is_that_of_the_best_timetable(seed):
    case, rng = operated(seed), np.random.default_rng(seed)
    options = ShiftRanges.of(ends_of(case.instance), np.arange(2 * case.count), slot=1)
    rises = np.cumsum(rng.integers(0, 50, len(options.end)))
    values = np.where(options.end < case.count, rises, -rises)
    is_taken = case.shifts[:, options.end % case.count] == options.least
    assert options.least_sum(values) == (is_taken @ values).min()


def test_it_closes_gaps_that_the_matching_leaves():
    cases = [case for seed in range(150) if (case := operated(seed)).most_wait > 100]
    gaps = [c for c in cases if bounds_of(c.instance).vehicles < c.fewest]
    closed = [c for c in gaps if list(bounds_of(c.instance).tighten(Clock(), c.fewest))]
    assert len(closed) >= 0.8 * len(gaps) > 0


def test_without_time_or_guards_there_is_none():
    bounds = bounds_of(operated(0).instance)
    assert not list(bounds.tighten(Clock(0)))
    free = next(tiny(s) for s in range(150) if tiny(s).rule and not tiny(s).guards.any)
    assert not list(bounds_of(free.instance).tighten(Clock()))


@needs_shared
@pytest.mark.parametrize(
    ("name", "before", "after"), [("toy", 7, 8), ("grid", 27, 30), ("example", 27, 34)]
)
def test_real_datasets(name, before, after):
    instance = Inputs(Dataset.open(LINTIM / name, {})).instance
    bounds = bounds_of(instance)
    assert bounds.vehicles == before
    assert max(bounds.tighten(Clock(), enough=after)) >= after
    assert bounds.vehicle_objective >= after * instance.fleet.vehicle_cost
