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

    # Attempts
    price_range: tuple[float, float] = (0.03, 1.0)
    """Of the usual price, at first. Low prices rebuild much of a plan, and high ones end soon."""
    price_noise: float = 0.3
    """So that two attempts from one plan differ."""
    hold: int = 100
    """Outside the part that a kick loosens, prices are so many times as high."""
    loose_trips: tuple[int, int] = (15, 200)
    """From the trips of a few vehicles to those of a small network."""
    restart_share: float = 0.15
    """So many attempts loosen all trips, since some changes need the whole plan to move."""
    patience: tuple[int, int] = (15, 80)
    """The steps that an attempt may take without getting nearer."""
    overshoot: float = 0.1
    """An attempt ends once it has lost this share of a minute for each passenger who changes."""
    steps_per_exact_solve: int = 150
    """An exact timetable step takes as long as many others, so few plans get one."""

    # The worth of cost
    seconds_per_link_cost: int = 600
    """At first, a lack of this much cancels a typical link's cost."""
    worth_noise: float = 0.3
    """So that attempts land on both sides of a limit."""
    worth_step: float = 1.15
    """For each result in a row that is on the same side of the limit."""
    longest_streak: int = 5
    """One result at most doubles or halves the worth."""
    worth_range: float = 1e3
    """Further from the first guess, one objective only breaks the ties of the other."""

    # Journey time
    first_odds: float = 1.0
    """At first, a percent of journey time counts as much as one of travel time."""
    odds_step: float = 1.3
    """Attempts are few, so about nine of them must be able to move the odds tenfold."""
    odds_range: tuple[float, float] = (0.01, 30.0)
    """At the lower end, attempts are not steered at all."""
    odds_noise: float = 0.5
    """So that attempts start on both sides of the limits."""
    lean: tuple[float, float] = (1.5, 8.0)
    """From a plan beyond one limit, that time counts so many times as much as the odds say."""
    steered_patience: tuple[int, int] = (25, 80)
    """At first a guide draws the trips away from the chosen links, so the lack falls late."""
    steered_price_range: tuple[float, float] = (0.08, 0.7)
    """Gaps and changes resist each move, so lower prices would run out of patience."""
    first_stride_share: float = 0.12
    """Of the way down to the bound, which three strides that succeed then nearly cover."""
    steered_stride_cut: int = 4
    """A steered attempt takes long to fail, so the next stride is so many times as short."""
    held_share: float = 0.4
    """So many attempts loosen nothing: new odds alone move the plan, within a few steps."""
    near_miss_promise: float = 3.0
    """A size that has plans, which only the limits keep out, gets so many times its steps."""
    nearest_start_share: float = 0.5
    """So many attempts start from the plan that is nearest to the goal."""
    steps_per_guide: int = 10
    """Passengers choose their ways anew after so many steps. More often gains nothing."""
    entries_per_trip_step: int = 150
    """A step takes about as long for each trip as routing with three times so many entries. On
    large networks, guides are renewed so seldom that they take a third of the time."""
    gaps_per_trip: int = 2
    """Only the heaviest gaps and changes get arcs. More make a step slower, and no plan better."""
    changes_per_trip: int = 2
    change_reach: int = 150
    """A change that lacks more is seldom made, and its pull only draws other trips astray."""
    jump_seconds: tuple[int, int] = (60, 150)
    """A change that just fits costs all that it saves once it lacks this much."""
    chord_seconds: int = 90
    """Gaps seldom change by more than twice as much, so the parabola is followed that far."""
    chords: tuple[tuple[float, float], ...] = ((1 / 6, 5 / 6), (1.0, 13 / 6))
    """Where the price of a gap's change gets steeper, and by how much, in `chord_seconds`."""
    chord_noise: tuple[float, float] = (0.7, 1.3)
    trust_seconds: int = 300
    """The gradient draws a trip no further than this."""
    cautions: tuple[int, ...] = (1, 2)
    """When a step gains nothing in true journey time, the next is held closer to its start."""
    notable_share: float = 1e-4
    """Smaller gains are not worth routing the passengers once more."""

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
