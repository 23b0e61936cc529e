"""The constants of the parts for rigid trips. Penalties are multiples of `ShiftProblem.unit`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RigidTuning:
    least_trips: int = 400
    """With fewer, the general parts are done before Numba has loaded."""

    # The unit of prices
    seconds_per_link_cost: int = 600
    """Where moving is cheap, a violation of this much weighs as much as a typical link's cost."""
    least_shift_price: float = 1e-3
    """Where moving is free, this share of the unit keeps trips from moving for nothing."""
    steps_per_unit: int = 2**8
    """The schedule step rounds costs to so many steps. Finer ones make its paths longer."""
    price_factor: int = 4
    """A link that must fit gets ever dearer by this factor, so that both its ends give way."""

    # Candidate links
    links_per_ranking: int = 8
    """For each trip and side, at a breadth of 1. More make each step slower."""
    near_terminals: int = 14
    """A trip's links are sought at so many of the nearest terminals that have trips to offer."""
    near_trips: int = 3
    """At each of those, so many trips on either side of just fitting are looked at."""
    most_terminals: int = 256
    """No terminal beyond so many of the nearest is looked at, which bounds the memory."""
    tie_noise: float = 1e-3
    """Of the unit. It breaks ties in cost, or all ends would choose the same few starts."""
    saving_breadth: tuple[float, float] = (1.0, 1.6)
    free_breadth: tuple[float, float] = (1.5, 2.2)
    """The last vehicles need odd links, though each step then takes longer."""

    # Neighbourhoods
    most_open_trips: int = 12_000
    """A matching grows faster than its trips, so larger components are taken part by part."""
    least_open_trips: int = 100
    size_factor: int = 3
    """Neighbourhoods come in sizes from that least one up to a component, each with equal work."""
    centre_link_share: float = 0.3
    """Costly trips are likelier as the centre. A link's cost is less often avoidable than a
    shift's, so it counts only by this share."""
    centre_base_seconds: int = 3
    """Each trip counts as moved by so much, so that any can be the centre."""
    line_distance_range: tuple[int, int] = (60, 3600)
    """Lines that are nearer to the centre than the first, or further than the second, are alike."""
    line_noise: tuple[float, float] = (0.2, 1.0)
    """On those distances. A saving needs the nearest lines, and polishing needs variety."""

    # The alternation
    first_vehicle_value: float = 500
    """A guess at the dual value of a vehicle, from which the first matching starts."""
    saving_penalties: tuple[float, float] = (1.0, 4.0)
    """At first. Below the price of moving, a violated link would draw no trip at all."""
    polishing_penalties: tuple[float, float] = (0.2, 4.0)
    """Low penalties let trips fall back to their published times, and so rebuild the schedule."""
    inflation: float = 1.04
    """In a proximal move all penalties rise by this in each step, so cheap shifts come first."""
    decay: float = 0.98
    """In a free move each penalty p becomes p ** decay in each step, so old ones weigh less."""
    patience: tuple[int, int] = (15, 50)
    """The steps that a move may take without lowering the violation."""
    free_patience: tuple[int, int] = (50, 120)
    descent_steps: int = 120
    """After so many, a free move hands in its next success, so that others can build on it."""
    overspend: float = 2.0
    """Proximal shifts cost up to so many times what they do once the solution is repaired."""
    repair_shares: tuple[float, ...] = (0.5, 0.1, 0.001)
    """After a saving, links pay ever smaller shares of the moving that they need."""

    # Operator selection
    first_stride: float = 0.005
    """The share of a component's vehicles that the first move is to save."""
    stride_steps: tuple[int, int] = (12, 50)
    """A stride that took no more than the first is doubled, and one beyond the second halved."""
    free_share: float = 4.0
    """Where cost does not count, free moves get so many times the work of proximal ones."""
    futility: int = 10
    """A component whose links allow no fewer vehicles is charged so many times the work."""
    reward: int = 3
    """The work of a move that has gained counts so many times less."""
    polishing_per_failure: tuple[float, float] = (1.5, 0.15)
    """The work for lower cost after a failure to save, where cost counts and where it does not."""

    # Day types
    similar_days: float = 0.6
    """Days that have this share of their trips in common are asked to save together."""
    company: float = 0.7
    """The chance that other days are asked too, once saving on one has become hard."""
    searched_trips: int = 45_000
    """Each step takes longer with each dated trip, so beyond these only some day types count."""
    searched_days: int = 4
    """But there is room for so many of the largest day: a week seldom has more kinds of day."""
    rounds_factor: int = 3
    """The other day types get schedules after the first round, and each time that the rounds have
    grown by this factor. So that takes a small share of the time, though it is slow."""
    completion_margin: float = 4.0
    """But not if less time is left than so many times what that takes."""

    # Work. Its unit is what a step takes for one candidate link.
    step_work: int = 3000
    """What each step takes, however small its neighbourhood."""
    work_per_node: int = 3
    """For each node that the timetable step scans."""
    arcs_per_work: int = 8
    """The schedule step scans so many arcs in a unit."""

    # Rounds
    round_seconds: float = 0.15
    round_work: int = 1_200_000
    """It takes about as long as those seconds."""
    trips_per_round: int = 2000
    """A round grows by its length for each so many trips, since the crossover takes longer too."""
    least_round_size: float = 0.03
    """With fewer than the `least_trips`, a round shrinks with them, to no less than this share."""
    saving_rounds: tuple[int, int] = (15, 80)
    """Without a time limit: so many rounds that gain nothing notable, or so many in all."""
    polishing_rounds: tuple[int, int] = (3, 20)
    last_seconds: float = 0.3
    """These are too few for a round and the check of its plan."""


TUNING = RigidTuning()
