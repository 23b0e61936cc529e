"""The tuning constants of the two steps' solvers, of journey time and of the bounds' loops.

Constants that only keep integers in range, or name a column, stand beside the code that needs them.
A compiled loop cannot read this object, so its module gives the values names of their own.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class KernelTuning:
    # The schedule step
    most_trips_in_pairs: int = 1000
    """Up to here, a matrix of all pairs of trips is solved before Numba has loaded."""
    columns_from_pairs: int = 8
    columns_from_queues: int = 3
    """The links that a round of pricing takes in for each trip. Fewer take more rounds."""
    entries_per_block: int = 2**18
    """The matrix is priced in blocks of this size, which fit into the processor's cache."""
    restart_share: float = 0.5
    """With so many new links for each trip, little of the last solution stays."""
    least_common_share: float = 0.7
    """A day starts from the last one's solution if more than this share of its trips are common."""
    kept_links: int = 30
    """For each trip, so many of least reduced cost pass to the next day. Others only slow it."""
    home_terminals: int = 2
    home_factor: int = 3
    """Most links stay at the nearest terminals, so there so many times the trips are looked at."""

    # The timetable step
    careful_rounds: int = 4
    """For so many rounds only one joint of a segment opens, which keeps the graph small."""
    solves_per_review: int = 12
    """A review of the joints takes far longer than a solve, so inside a move it is seldom."""
    idle_reviews: int = 6
    """A joint that is not needed stays open for so many reviews, since it often is again."""
    tie_shares: tuple[float, ...] = (1e-4, 1e-7)
    """Where prices only break ties, the dearest is this share of the lightest passenger's weight.
    The second is tried if the first has cost travel time."""

    # Journey time
    least_routings: int = 3
    """A run needs one for the departure windows, one for the input and one for a plan."""
    table_entries: int = 2**22
    table_widths: tuple[int, int] = (8, 32)
    """A scan serves as many destinations as fit into the cache, and enough for vector code."""
    most_plain_work: int = 150_000
    """Uncompiled, this much work takes about as long as importing Numba."""
    rows_apart: int = 24
    """Gaps and changes that span more departures of one stop are left out of a surrogate."""
    seconds_per_entry: float = 3e-9
    seconds_per_drive: float = 3e-7
    """What a scan takes on a slow machine, with tables that do not fit into its caches."""

    # The time-indexed bound
    step_share: float = 0.99
    """Of the longest steps with which the primal-dual method converges."""
    most_visits: int = 1500
    """For each source of implied constraints. Further paths cost much time, and bind little."""

    # The smoothed dual of several depots
    remembered_steps: int = 8
    """The memory of L-BFGS, in the range that is usual for it."""
    sufficient_gain: float = 1e-4
    """Armijo's condition: a step must gain this share of what the slope promises."""
    shortest_step: float = 1e-6
    """Below this length, the line search has failed."""


TUNING = KernelTuning()
