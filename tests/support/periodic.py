"""A periodic search of few and short rounds, for tests in which its quality is not at issue."""

from timvs.algorithms.periodic.tuning import PERIODIC_TUNING

_BRIEF = {
    "patience_with_vehicles": 3,
    "brief_patience": 2,
    "most_rounds": 5,
    "most_round_work": 3e7,
}


def shorten_periodic_search(monkeypatch):
    for name, value in _BRIEF.items():
        monkeypatch.setitem(vars(PERIODIC_TUNING), name, value)
