"""The schedule step for several fleets, against all schedules of tiny instances."""

from dataclasses import replace

import numpy as np
import pytest

from support.solving import tune
from support.tiny_fleets import rigid, with_fleets
from timvs.algorithms.blocking.blocker import choose_blocker
from timvs.algorithms.blocking.multi_depot import lagrangian, solver
from timvs.algorithms.blocking.multi_depot.tuning import TUNING, Effort
from timvs.algorithms.engine import Engine
from timvs.planning.supervision import checked
from timvs.problem.evaluation import keeps_to_fleets
from timvs.problem.plan import Plan
from timvs.support.clock import Clock

CASES = [case for case in map(rigid, range(30)) if not case.counts_vehicles and not case.through]


def least_of(case):
    return min((own for _, own in case.values_over(np.array([case.times]))), default=None)


def one_block_for_each_trip(step, case):
    return step.assignment.assign(np.array(case.times), np.arange(len(case.lines))[:, None])


@pytest.mark.parametrize(("name", "small_arcs"), [("auto", 5000), ("auto", -1), ("highs", 5000)])
@pytest.mark.parametrize("make", [with_fleets, rigid])
@pytest.mark.parametrize("seed", range(8))
def test_it_is_optimal(monkeypatch, seed, make, name, small_arcs):
    """Tiny networks go to HiGHS, unless none counts as small."""
    tune(monkeypatch, TUNING, small_arcs=small_arcs)
    case = make(seed)
    instance, times = case.instance, np.array(case.times)
    schedule = choose_blocker(instance, Engine(name)).best_schedule(times)
    assert keeps_to_fleets(instance, schedule) == (least_of(case) is not None)
    if least_of(case) is not None:
        figures = checked(instance, Plan(times, schedule))
        assert (figures.vehicles if case.counts_vehicles else figures.cost) == least_of(case)


def test_local_search_alone_mostly_finds_the_optimum():
    cases, hits = [case for case in CASES if least_of(case) is not None], 0
    for case in cases:
        step = solver.MultiDepotSolver(case.instance, Engine())
        plan = step.search_locally(start := one_block_for_each_trip(step, case), Clock())
        assert step.assignment.rank(plan) <= step.assignment.rank(start)
        is_valid = keeps_to_fleets(case.instance, plan.schedule)
        hits += is_valid and checked(case.instance, plan).cost == least_of(case)
    assert hits >= 0.8 * len(cases) > 0


@pytest.mark.parametrize("finder", ["this process", "the other process"])
def test_neighbourhood_search_alone_finds_the_optimum(monkeypatch, finder):
    """There is no first dive and no proof. The patches do not reach the other process."""
    tune(monkeypatch, TUNING, small_arcs=-1)
    tune(monkeypatch, TUNING, extra_vehicles=(), neighbourhood=(4, 9))
    if finder == "the other process":
        monkeypatch.setattr(lagrangian, "dive", lambda *arguments: None)
    case = replace(CASES[0], fleets=((100, 9, [0, 1, 2], (1, 2)), (100, 9, [2, 1, 0], (1, 2))))
    step = solver.MultiDepotSolver(case.instance, Engine())
    start = one_block_for_each_trip(step, case)
    effort = Effort(9, early_arcs=-1, late_arcs=-1, cores=1 if finder == "this process" else 2)
    findings = step.solve(start, step.fixed(start), effort, Clock(120))
    costs = (checked(case.instance, plan).cost for plan in findings if isinstance(plan, Plan))
    assert least_of(case) < case.instance.cost_of(start)
    assert least_of(case) in costs
    findings.close()
