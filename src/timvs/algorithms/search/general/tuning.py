"""The constants of the general parts. None has a unit but seconds, steps or trips."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GeneralTuning:
    # Rounds
    trip_steps_per_round: int = 20_000
    """A step takes about as long as there are trips, so rounds are equally long."""
    steps_per_round: tuple[int, int] = (5, 100)
    """Fewer steps would not pay for sharing the plans, and more would share them too late."""
    model_slowdown: int = 20
    """A Pyomo model is far slower than a kernel, so its rounds have so many times fewer steps."""
    patience_per_trip: float = 0.12
    """The rounds without a notable gain after which the search has stalled."""
    patience_range: tuple[int, int] = (3, 30)
    most_patiences: float = 2.5
    """Small gains can go on for long, so a stage has at most so many times those rounds."""
    steps_to_finish: int = 150
    """The finish takes about as long as so many steps."""
    least_trips_for_processes: int = 40
    """Fewer trips are planned before a process has started."""

    # Candidate links
    links_per_ranking: int = 10
    """For each trip and side. More make each step slower, and find no smaller fleets."""
    near_terminals: int = 12
    """Without pairs, a trip's links are sought at so many of the nearest terminals."""
    near_trips: int = 3
    """At each of those, so many trips on either side of just fitting are looked at."""
    drift_seconds: int = 300
    """The candidates are drawn anew once the trips have moved so far against each other."""

    # Moves
    penalty_range: tuple[float, float] = (0.03, 1.0)
    """Of the usual penalty, at first. Low ones rebuild much of a plan, and high ones end soon."""
    outside_factor: int = 100
    """Outside a move's neighbourhood, penalties are so many times as high."""
    neighbourhood_trips: tuple[int, int] = (15, 200)
    """From the trips of a few vehicles to those of a small network."""
    other_line_factor: int = 30
    """In a neighbourhood along lines, the trips of other lines count as so many times as far."""
    whole_plan_share: float = 0.15
    """So many moves have all trips as their neighbourhood, since some changes need all to move."""
    patience: tuple[int, int] = (15, 80)
    """The steps that a move may take without lowering the violation."""
    rounding_error: float = 1e-9
    """A repair that gains less than this share of the travel time has gained nothing."""

    # The size of fleet to try. Each gets steps in proportion to its priority.
    stride_growth: int = 2
    """The step down to a smaller fleet grows by this after a success, and halves otherwise."""
    reward: int = 3
    """The steps of a move whose plan is kept count so many times less."""
    main_priority: float = 2.0
    """For a smaller fleet where vehicles come first, and for a free size where they are cheap."""
    larger_priority: tuple[float, float] = (0.5, 0.2)
    """For one vehicle more, where travel time comes first and where vehicles are cheap."""
    below_budget_priority: float = 0.1
    """A fleet below the budget seldom is quicker, but it breaks ties."""

    # The weight of cost against travel time
    usual_seconds: int = 60
    """At first, a usual link costs as much as a violation or a shift of so many seconds."""
    seconds_per_link_cost: int = 600
    """At first, a violation of this much cancels a typical link's cost."""
    weight_noise: float = 0.3
    """So that moves land on both sides of a limit."""
    weight_step: float = 1.15
    """For each result in a row that is on the same side of the limit."""
    longest_streak: int = 5
    """One result at most doubles or halves the weight."""
    weight_range: float = 1e3
    """Further from the first guess, one objective only breaks the ties of the other."""
    weight_cut_for_fewer: int = 10
    """While a move seeks a smaller fleet, other costs count so many times less."""

    # Journey time
    first_multiplier: float = 1.0
    """At first, a percent of journey time counts as much as one of travel time."""
    multiplier_step: float = 1.3
    """Moves are few, so about nine of them must be able to change the multiplier tenfold."""
    multiplier_range: tuple[float, float] = (0.01, 30.0)
    """At the lower end, moves use no surrogate at all."""
    multiplier_noise: float = 0.5
    """So that moves start on both sides of the limits."""
    correction: tuple[float, float] = (1.5, 8.0)
    """From a plan beyond one limit, that time counts so many times as much as otherwise."""
    surrogate_patience: tuple[int, int] = (25, 80)
    """At first a surrogate draws trips away from the chosen links, so the violation falls late."""
    surrogate_penalty_range: tuple[float, float] = (0.08, 0.7)
    """Gaps and changes resist each shift, so lower penalties would run out of patience."""
    first_stride_share: float = 0.12
    """Of the way down to the bound, which three strides that succeed then nearly cover."""
    surrogate_stride_cut: int = 4
    """Such a move takes long to fail, so the next stride is so many times as short."""
    retiming_share: float = 0.4
    """So many moves have no neighbourhood: a new multiplier alone changes the plan in few steps."""
    near_miss_priority: float = 3.0
    """A size that has plans, which only the limits keep out, gets so many times its steps."""
    nearest_start_share: float = 0.5
    """So many moves start from the plan that is nearest to the goal."""
    steps_per_surrogate: int = 10
    """Passengers choose their routes anew after so many steps. More often gains nothing."""
    entries_per_trip_step: int = 150
    """A step takes about as long for each trip as routing with three times so many entries. On
    large networks, surrogates are renewed so seldom that they take a third of the time."""
    gaps_per_trip: int = 2
    """Only the heaviest gaps and changes get arcs. More make a step slower, and no plan better."""
    changes_per_trip: int = 2
    change_reach: int = 150
    """A change that lacks more seconds is seldom made, and its arc only draws trips astray."""
    jump_seconds: tuple[int, int] = (60, 150)
    """A change that just fits costs all that it saves once it lacks this much."""
    chord_seconds: int = 90
    """Gaps seldom change by more than twice as much, so the parabola is followed that far."""
    chords: tuple[tuple[float, float], ...] = ((1 / 6, 5 / 6), (1.0, 13 / 6))
    """Where the price of a gap's change gets steeper, and by how much, in `chord_seconds`."""
    chord_noise: tuple[float, float] = (0.7, 1.3)
    trust_seconds: int = 300
    """The gradient draws a trip no further than this."""
    dampings: tuple[int, ...] = (1, 2)
    """When a step gains nothing in true journey time, the next is held closer to its start."""

    # Days that repeat themselves
    folded_patience: float = 0.5
    """The folded day only gives a start, so it has this share of the usual rounds."""
    most_unfolded: int = 3
    """The day's ends can spoil a folded plan, so up to so many sizes of fleet are tried."""


TUNING = GeneralTuning()
