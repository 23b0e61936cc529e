import pytest

from timvs.support.clock import Clock
from timvs.support.stopping import StopRule


def rounds_until_due(stop, objectives):
    for objective in objectives:
        if stop.is_due():
            break
        stop.record(*objective)
    return stop.rounds


@pytest.mark.parametrize(
    ("objectives", "rounds"),
    [
        ([(9,), (8,), (8,), (8,), (1,)], 4),
        ([(9,), (8.9999,), (8.9998,), (1,)], 3),  # too small to count
        ([(9,), (8.9994,), (8.9988,), (8.9988,), (8.9988,), (1,)], 5),  # but they add up
        ([(5, 1), (5, 1), (4, 7), (4, 7), (4, 7), (3, 0)], 5),
        ([(), (), (1,)], 2),
        ([(-n,) for n in range(20)], 6),
    ],
)
def test_a_search_stops_when_it_stalls_or_has_had_its_rounds(objectives, rounds):
    assert rounds_until_due(StopRule(patience=2, most_rounds=6), objectives) == rounds


def test_the_start_is_no_gain_once_it_is_the_baseline():
    stop = StopRule(patience=2)
    stop.baseline(9)
    assert rounds_until_due(stop, [(9,)] * 5) == 2


def test_time_is_kept_in_reserve_but_never_most_of_it():
    assert StopRule(Clock(0)).is_due()
    assert not StopRule(Clock(), rounds_in_reserve=9, round_seconds=1e9).is_due()
    assert StopRule(Clock(1000), rounds_in_reserve=1, round_seconds=1001).is_due()
    assert not StopRule(Clock(1000), rounds_in_reserve=50, round_seconds=100).is_due()
    assert StopRule(Clock(1000).leaving(2000)).is_due()
