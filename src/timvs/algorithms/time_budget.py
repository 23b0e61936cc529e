"""How the algorithms divide a time limit among their stages. All such shares stand here.

A stage gets `clock.share(TIME_BUDGET.stage)`. That is a share of the time that is left when the
stage begins, so whatever one stage does not use goes to the later ones. Without a time limit no
share has any effect, and each stage ends by its `StopRule`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class TimeBudget:
    # The search
    folded_day: float = 0.3
    """For one period of a day that repeats itself, which is searched before the whole day."""

    # The exact algorithm
    search_before_proof: float = 0.25
    """A good first plan shortens the proof, which needs most of the time."""

    # Several depots

    # Periodic timetables
    periodic_input: float = 0.2
    """For the timetable that slacks are measured from, where the dataset has none."""
    periodic_search_before_solver: float = 0.5
    """The most for the search, where a solver is to prove or to decide feasibility after it."""
    periodic_solver: float = 0.9
    """What a solver is told that it has, so that it can hand back what it has found."""

    # Duties


TIME_BUDGET = TimeBudget()
