import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from support.tiny import Tiny, tiny
from timvs.algorithms.bounds import Bounds
from timvs.problem import reach
from timvs.problem.reduction import Reduction, horizon

seeds = st.integers(0, 10**6)


@given(seed=seeds.filter(lambda seed: tiny(seed).guards.any))
def test_it_keeps_just_the_links_and_gaps_that_some_timetable_has(seed):
    case = tiny(seed)
    bounds = Bounds(case.job().steps, np.array(case.times))
    reduction, rows = Reduction.of(case.instance, bounds.reach, bounds.growth), case.timetables
    pairs = list(zip(reduction.links.tail, reduction.links.head, strict=True))
    assert pairs == sorted(pair for pair in case.links if case.fits([pair], rows).any())
    gaps = rows[:, 2 * reduction.links.head] - rows[:, 2 * reduction.links.tail + 1]
    assert (reduction.shortest == gaps.min(axis=0)).all()
    assert (reduction.longest == gaps.max(axis=0)).all()


@given(seed=seeds.filter(lambda seed: not tiny(seed).guards.any))
def test_the_horizon_cuts_off_no_optimum(seed):
    case = tiny(seed)
    rows, travel_times = case.timetables, 1.0 * case.travel_times(case.timetables)
    within = rows.max(axis=1) <= horizon(case.instance, np.array(case.times))
    for pairs, *_ in case.schedules:
        fits = case.fits(pairs, rows)
        least = travel_times[fits].min(initial=np.inf)
        assert travel_times[fits & within].min(initial=np.inf) == least


def test_the_horizon_of_a_chain_is_its_length():
    # Three unconnected trips of 10 s, and 5 s between two of them.
    drives = [("drive", 2 * trip, 2 * trip + 1, 10, 10, 1) for trip in range(3)]
    case = Tiny([0, 10] * 3, [0] * 6, [1, 2, 3], drives, {(0, 1): (5, 9, 0), (1, 2): (5, 9, 0)})
    assert horizon(case.instance, np.array(case.times)) == 3 * 10 + 2 * 5


def test_paths_among_the_nearest_events_only_err_on_the_safe_side(monkeypatch):
    for seed in range(30):
        instance = tiny(seed).instance
        ends = instance.trips.last_event, instance.trips.first_event
        exact = reach.Reach(instance.constraints, instance.input_times).growth(*ends)
        with monkeypatch.context() as patch:
            patch.setattr(reach, "_WORK", 8)
            rough = reach.Reach(instance.constraints, instance.input_times).growth(*ends)
        assert (rough >= exact).all()
