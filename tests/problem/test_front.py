from timvs.problem.front import non_dominated, thinned
from timvs.problem.goal import Goal
from timvs.problem.plan import Figures, Found


def found(*figures):
    return [Found(None, Figures(*each)) for each in figures]


def test_what_dominates_depends_on_the_vehicle_objective():
    plans = found((12, 3, 35), (10, 3, 40), (11, 4, 40), (15, 2, 50))
    assert non_dominated(plans, Goal(counts_vehicles=True)) == found((10, 3, 40), (15, 2, 50))
    assert non_dominated(plans, Goal(counts_vehicles=False)) == found((10, 3, 40), (12, 3, 35))


def test_thinning_keeps_the_ends_the_wanted_point_and_each_size():
    front = found((0, 5, 509), (1, 5, 505), (2, 4, 409), (3, 4, 405), (4, 4, 401), (9, 3, 300))
    assert thinned(front, 4, front[3].figures) == [front[i] for i in (0, 2, 3, 5)]
