"""The constants of the periodic search.

Work is counted by the moves, in units of about a nanosecond. A *sweep* is the work of moving each
block about once. Temperatures, penalties and weights are multiples of a problem's *unit*, which is
what the changes of a typical block cost when they are left to chance. From a `Range`, each run
draws a value, uniformly in the logarithm.
"""

from dataclasses import dataclass

Range = tuple[float, float]


@dataclass(frozen=True)
class PeriodicTuning:
    # Annealing without vehicles
    heat: Range = (0.03, 0.4)
    """The first temperature. At the lower end a run polishes its start, at the upper forgets it."""
    forgetting_heat: float = 0.1
    """From here on, the result counts as unrelated to its start."""
    cold: float = 0.005
    """Below this, hardly a line moves to another place in the period."""
    frozen: float = 0.01
    """The last temperature, as a share of the cold one."""
    quench_share: float = 0.06
    """The part of the work that goes from the one to the other."""
    least_penalty: float = 0.03
    """That of a broken activity at first. It is low, so that trains can change their order."""
    last_penalty: float = 10.0
    """The least in the quench, so that the run ends feasible."""
    most_penalty: float = 100.0
    """Enough to outweigh all else, and still within the digits of single precision."""
    sweeps: Range = (100, 50_000)
    """The length of a run. Longer ones find better arrangements of the lines."""
    longest_run_share: float = 0.15
    """Of the work so far. Runs grow with the search, so it can be stopped at any time."""

    # Annealing with vehicles, whose temperatures are multiples of the run's price of a vehicle
    reheating_heat: Range = (0.02, 0.3)
    """It changes some circulations, and leaves the arrangement of the lines."""
    reheating_sweeps: Range = (150, 1000)
    """Such runs are short, since each is another chance to meet the limits."""
    restart_heat: Range = (0.08, 0.35)
    """It forgets most circulations. Hotter runs end no better for the same work."""
    restart_sweeps: Range = (600, 2000)
    """Results differ more from run to run than they gain from a longer one."""
    restart_share: float = 0.35
    """Restarts make new families, and take about half of the work."""
    timetable_first_share: float = 0.2
    """The restarts that first anneal without vehicles. Turns hold on to the lines, and keep large
    groups of them from finding better connections. All do if the weight of vehicles is below
    `forgetting_heat`, since no temperature of theirs would move a line."""
    start_offsets: tuple[int, ...] = (-1, 0, 0, 0, 1)
    """The fleets that runs start from, relative to the one that they aim at."""
    larger_start_share: float = 0.1
    """The runs that start from any larger fleet, whose lines may be arranged better."""
    cold_with_vehicles: float = 0.003
    """In units. Turns spread a move's cost over many lines, so these settle later."""
    vehicle_cold: float = 0.04
    """Below this, hardly a vehicle is added or saved."""
    packing_cold: float = 0.01
    """Below this, slack has gathered, and is set free again for the passengers."""
    most_concavity: float = 0.9
    """A turn's slack s is priced like s − concavity × s² / T of running time. So slack gathers in
    few turns, until a whole period drops out."""
    concave_stages: int = 4
    """A turn that is just missed costs only 1 − concavity of a vehicle, so the concavity falls in
    stages, to what the weight of vehicles can bear."""
    half_concave_weights: tuple[float, float] = (0.12, 0.3)
    """The weights of vehicles that get a concavity of a half, in the first stage and in the last.
    Where passengers weigh more, it only misleads."""

    # The moves
    retiming_share: float = 0.6
    retiming_share_with_vehicles: float = 0.9
    """Of the work on moves that keep the turns. The rest shifts clusters."""
    turn_share: float = 3.0
    """The work on moves that change turns, as a multiple of that on the others."""
    turn_share_at_true_price: float = 0.3
    """By then the circulations have settled."""
    turn_batch: float = 4.0
    """Those moves come in batches that take this many times as long as the repair of the
    assignment, which each batch begins with."""
    shifts_per_cluster: int = 12
    """Each costs far less than gathering the cluster's arcs."""
    tabulated_period: int = 90
    """Re-timing takes time in proportion to the period. Beyond this one, it holds a growing part
    of the branches that have no slack."""
    cluster_growth: float = 0.15
    """The chance of one more block, in a cluster that shifts while turns change."""
    tight_turn_share: float = 0.95
    """Of such shifts, those that aim at a turn without slack, and not at an activity."""
    hope: float = 0.5
    """The most vehicles that new turns are expected to save in one move."""

    # The weights of a run, against travel time
    vehicle_weight: Range = (0.005, 20.0)
    """From where vehicles hardly matter to where nothing else does."""
    cost_weight: Range = (0.001, 3.0)
    """The same, for the further costs of a typical turn."""
    journey_weight: Range = (0.01, 10.0)
    """Of a per cent of journey time, against one of travel time. The two mostly agree."""
    least_journey_weight: float = 0.02
    """A run with less leaves journeys out, and is quicker for it."""
    first_multipliers: tuple[float, float] = (0.5, 0.1)
    """Those of the fleet and of journey time, in the middle of what networks have needed."""
    fleet_multiplier: Range = (0.005, 5.0)
    """More saves no further vehicle, and only makes the cooling longer."""
    long_journeys_share: float = 0.35
    """The runs that may pass the limit on journey time. Keeping it always costs travel time."""
    least_multiplier_step: float = 0.2
    """In the logarithm. The right weights change as the plans get better."""
    mutation: float = 0.6
    """Each weight of a run gets a log-normal factor of this deviation."""
    heir_share: float = 0.35
    """The reheatings that take the weights of a plan in the archive. They serve the second
    objective, and sizes of fleet that the multipliers pass by."""
    flow_memory: float = 0.7
    """The passengers' flows are a moving average, in which the past has this weight."""
    flow_discount: float = 0.5
    """Passengers who miss a connection often find another, so their flows overstate the loss."""
    covered_flow: float = 0.9
    """The share of the changing passengers whose changes become arcs. The rest have many."""
    routing_share: float = 0.1
    """Of the work, for measuring the journey time of timetables that are not the best."""

    # The archive, and the rounds after which the workers compare theirs
    plans_per_size: int = 4
    """Unrelated plans, so that the search does not stake everything on one."""
    size_offsets: tuple[int, ...] = (-2, -1, -1, -1, -1, 0, 0, 1)
    """The fleets that runs aim at, relative to the best plan's, if vehicles come first."""
    round_sweeps: int = 2000
    most_round_work: float = 2e8
    """A round is short enough for an interruption to wait for its end."""
    pause_work: float = 3e7
    """A run pauses after so much, so that its round can end."""
    run_overhead: float = 1e6
    """The work that a run takes outside the moves, whatever its size."""
    seconds_for_processes: float = 2.0
    """A process takes a second or so to start, which pays only for a longer search."""
    patience: int = 12
    """Rounds without a gain, after which a search without a time limit ends."""
    brief_patience: int = 4
    """Where a solver follows, or the timetable is only for comparison."""
    patience_with_vehicles: int = 40
    """A vehicle is saved only now and then."""
    most_rounds: int = 200
    """Less than two minutes on one core."""
    patience_in_time: int = 1000
    """With a time limit, only a small network runs through so many."""


PERIODIC_TUNING = PeriodicTuning()
