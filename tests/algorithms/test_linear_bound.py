import math
from dataclasses import replace

import numpy as np
import pytest

from support.shared import LINTIM, needs_shared
from support.tiny import tiny
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.engine import Engine
from timvs.algorithms.exact import FEWEST_VEHICLES, linear_bound
from timvs.algorithms.steps import Steps
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.problem import slots
from timvs.support.clock import Clock

BY_DISTANCE = [s for s in range(150) if tiny(s).rule and tiny(s).guards.any][:25]


@pytest.mark.parametrize("length", [None, 2, 3])
@pytest.mark.parametrize("seed", BY_DISTANCE)
def test_the_relaxation_never_passes_the_optimum(monkeypatch, seed, length):
    if length:
        monkeypatch.setattr(slots, "_MOST_EXACT_SLOTS", 0)
        monkeypatch.setattr(slots, "_COARSE_LENGTHS", (length,))
    case = replace(tiny(seed), limit=100)
    for goal in case.goals():
        job = case.job(**goal)
        bound = linear_bound(Bounds(job.steps, np.array(case.times)), job.goal, Clock())
        assert -math.inf < bound <= case.optimum(**goal)[0]


@needs_shared
@pytest.mark.parametrize(("name", "before", "after"), [("toy", 7, 8), ("grid", 27, 29)])
def test_it_beats_the_matching_bound(name, before, after):
    instance = Inputs(Dataset.open(LINTIM / name, {})).instance
    bounds = Bounds(Steps(instance, Engine()), instance.input_times)
    assert bounds.vehicles == before
    assert linear_bound(bounds, FEWEST_VEHICLES, Clock()) == after
    assert bounds.vehicle_objective >= after * instance.fleet.vehicle_cost
