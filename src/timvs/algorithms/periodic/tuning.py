"""The constants of the periodic search.

Work is counted by the moves, in units of about a nanosecond. A *sweep* is the work of moving each
block about once. Temperatures, penalties and weights are multiples of a problem's *unit*, which is
what the changes of a typical block cost when they are left to chance. A pair of numbers is a range
from which each run draws, uniformly in the logarithm.
"""

from dataclasses import dataclass

Range = tuple[float, float]


@dataclass(frozen=True)
class PeriodicTuning:
    # One run of annealing
    heat: Range = (0.01, 0.3)
    """The first temperature. At the lower end a run polishes its start, at the upper forgets it."""
    forgetting_heat: float = 0.08
    """From here on, the result counts as unrelated to its start."""
    cold: float = 0.003
    """Below this, hardly a line moves to another place in the period."""
    quench_share: float = 0.1
    """The part of the work that follows below `cold`, and with the true price of turns."""
    penalty: Range = (0.03, 100.0)
    """Not drawn, but the limits for a broken activity. A low one lets trains change their order."""
    concavity: Range = (0.05, 0.9)
    """A turn's slack s is priced like s − concavity × s² / T of running time. So slack gathers in
    few turns, until a whole period drops out."""
    sweeps: Range = (100, 50_000)
    """The length of a run without vehicles. Longer ones find better arrangements of the lines."""
    sweeps_with_vehicles: Range = (100, 2000)
    """With vehicles, trying more starts and weights gains more than cooling slowly."""
    longest_run_share: float = 0.15
    """Of the work so far. Runs grow with the search, so it can be stopped at any time."""

    # The moves
    retiming_share: float = 0.4
    """Of the work on moves that keep the turns. The rest shifts clusters."""
    turn_share: float = 1.5
    """The work on moves that change turns, as a multiple of that on the others."""
    tabulated_period: int = 120
    """Re-timing takes time in proportion to the period. Beyond this one, it holds a growing part
    of the branches that have no slack."""
    cluster_growth: float = 0.5
    """The chance of one more block, in a cluster that shifts while turns change."""
    hope: float = 0.5
    """The most vehicles that new turns are expected to save in one move."""

    # The weights of a run, against travel time
    vehicle_weight: Range = (0.005, 20.0)
    """From where vehicles hardly matter to where nothing else does."""
    cost_weight: Range = (0.001, 3.0)
    """The same, for the further costs of a typical turn."""
    journey_weight: Range = (0.003, 10.0)
    """Of a per cent of journey time, against one of travel time."""
    mutation: float = 0.5
    """A run takes its start's weights, times a log-normal factor of this deviation. So the weights
    that made the best plans prevail."""
    fresh_weights_share: float = 0.1
    """The runs that draw their weights from the whole ranges instead."""
    flow_memory: float = 0.7
    """The passengers' flows are a moving average, in which the past has this weight."""

    # The archive, and the rounds after which the workers compare theirs
    plans_per_size: int = 4
    """Unrelated plans, so that the search does not stake everything on one."""
    size_offsets: tuple[int, ...] = (-2, -1, -1, -1, 0, 0, 1)
    """The fleets that runs start from, relative to the best plan's."""
    round_sweeps: int = 2000
    most_round_work: float = 2e8
    """A round is short enough for an interruption to wait for its end."""
    patience: int = 12
    """Rounds without a gain, after which a search without a time limit ends."""
    patience_with_vehicles: int = 40
    most_rounds: int = 200
    patience_in_time: int = 1000
    """With a time limit, only a small network runs through so many."""


PERIODIC_TUNING = PeriodicTuning()
