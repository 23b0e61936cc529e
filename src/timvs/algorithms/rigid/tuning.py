"""The constants of the search for rigid trips. Prices are multiples of `Day.unit`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Candidates
    links_per_ranking: int = 8
    """For each trip and side, at a breadth of 1."""
    near_terminals: int = 14
    near_trips: int = 3
    """At each of those terminals, so many trips on either side of just fitting are looked at."""
    saving_breadth: tuple[float, float] = (1.0, 1.6)
    rough_breadth: tuple[float, float] = (1.5, 2.2)
    """The last vehicles need odd links, though each step then takes longer."""

    # Negotiation
    first_worth: float = 500
    """A guess at what a vehicle is worth, from which the first matching starts."""
    price_noise: float = 0.3
    """So that two attempts from one draft differ."""
    saving_prices: tuple[float, float] = (1.0, 4.0)
    """At first. Below the price of moving, a short link would draw no trip at all."""
    polish_prices: tuple[float, float] = (0.2, 4.0)
    """Low prices let trips fall back to their published times, and so rebuild a window."""
    inflation: float = 1.04
    """In each gentle step, all prices rise by this: cheap moves are tried first."""
    memory: float = 0.98
    """In each rough step, all prices are raised to this power, so that old quarrels fade."""
    patience: tuple[int, int] = (15, 50)
    """The steps that an attempt may take without getting nearer."""
    rough_patience: tuple[int, int] = (50, 120)
    descent_steps: int = 120
    """After so many, a rough attempt hands in its next success, so that others can build on it."""
    overspend: float = 2.0
    """Gentle moves cost up to so many times what they do once the plan is calmed."""
    calming_shares: tuple[float, ...] = (0.5, 0.1, 0.001)
    """After a saving, links pay ever smaller shares of the moving that they need."""

    # The agenda
    first_stride: float = 0.005
    """The share of a district's vehicles that the first attempt is to save."""
    stride_steps: tuple[int, int] = (12, 50)
    """A stride that took no more than the first is doubled, and one beyond the second halved."""
    rough_share: float = 4.0
    """Where cost does not count, rough attempts get so many times the work of gentle ones."""
    futility: int = 10
    """A district whose links allow no fewer vehicles is charged so many times the work."""
    most_open_trips: int = 12_000
    """A matching grows faster than its trips, so larger districts are taken quarter by quarter."""
    least_open_trips: int = 100
    size_factor: int = 3
    """Neighbourhoods come in sizes from that least one up to a district, each with equal work."""
    reward: int = 3
    """The work of an attempt that has gained counts so many times less."""
    polish_per_failure: tuple[float, float] = (1.5, 0.15)
    """The work for lower cost after a failure to save, where cost counts and where it does not."""

    # Rounds
    round_seconds: float = 0.15
    round_work: int = 1_200_000
    """About as long. A unit of work is what a step takes for one link."""
    step_work: int = 3000
    trips_per_round: int = 2000
    """A round grows by its length for each so many trips, since fusing takes longer too."""
    saving_rounds: tuple[int, int] = (15, 80)
    """Without a time limit: so many rounds that gain nothing notable, or so many in all."""
    calming_rounds: tuple[int, int] = (3, 20)
    notable_gain: float = 1e-4
    calming_share: float = 0.12
    """Of a time limit, at its end: no more vehicles are sought, and moves get smaller."""
    share_after_bound: float = 0.5
    """The bound is tightened when the search stalls, or with this share of the time left."""
    bound_share: float = 0.1
    reserve_factor: float = 1.5
    """The last schedule step gets so many times the seconds of the first bound."""


TUNING = Tuning()
