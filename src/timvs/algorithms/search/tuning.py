"""The search's constants. None has a unit but seconds, steps or trips."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Negotiation
    price_growth: tuple[float, float] = (1.5, 3.0)
    """A short link's price rises by a random factor, which breaks ties between such links."""
    highest_rise: float = 1e6
    """Prices stay within this of the usual one, so that the flows' integers hold them."""
    toll_seconds: int = 30
    """Charged on top of any lack, so that few links are short and not many a little."""
    comfort_seconds: int = 120
    """Of links that fit, those with this slack leave the timetable most room."""
    comfort_share: float = 0.02
    """Of the usual price: comfort only decides among links that are otherwise alike."""

    # The pool
    links_per_ranking: int = 10
    """For each trip and side. More make each step slower, and find no smaller fleets."""
    matchings: int = 3
    """Whole schedules of different sizes that join the pool, so that each size can be matched."""
    near_terminals: int = 12
    """Without pairs, a trip's links are sought at so many of the nearest terminals."""
    near_trips: int = 3
    """And at each of those, among so many trips on either side of just fitting."""


TUNING = Tuning()
