"""How the algorithms divide a time limit among their stages. All such shares stand here.

A stage gets `clock.share(TIME_BUDGET.stage)`. That is a share of the time that is left when the
stage begins, so whatever one stage does not use goes to the later ones. Without a time limit no
share has any effect, and each stage ends by its `StopRule`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class StageShares:
    """The shares of the search's stages, which `search.loop.run_stages` goes through."""

    before_bound: float
    """The bound is tightened when the search stalls, or after this share."""
    bound: float
    polishing: float
    """At the end of the whole limit, no smaller fleet is sought, and shifts get smaller."""
    finish_margin: float
    """So many times the finish's expected seconds are kept back for it."""


@dataclass(frozen=True)
class TimeBudget:
    # The search
    general_stages: StageShares = StageShares(0.8, 0.5, polishing=0.0, finish_margin=1.0)
    """Fleets are found early, and the bound needs only seconds, in which the search rests."""
    rigid_stages: StageShares = StageShares(0.38, 0.1, polishing=0.12, finish_margin=1.5)
    """The search goes on beside the bound, which tells it early where no vehicle can be saved."""
    folded_day: float = 0.3
    """For one period of a day that repeats itself, which is searched before the whole day."""
    least_search_seconds: float = 1.0
    least_search_seconds_per_trip: float = 1 / 4000
    """Together these are about five rounds, in which most savings are found. A run whose search
    has less time than that says that it was cut short."""

    # Fronts
    front_end: float = 0.25
    """For each end. The points between start from the ends, and share the rest equally."""
    front_before_finish: float = 0.9
    """The rest is for the finish of each point of a front of travel times."""
    front_by_size: float = 0.95
    """Such points need no finish, but the last search may overrun its share."""
    front_before_proof: float = 0.3

    # The exact algorithm
    search_before_proof: float = 0.25
    """A good first plan shortens the proof, which needs most of the time."""
    first_order_bound: float = 0.2
    linear_program: float = 0.6
    """The two time-indexed relaxations. They end sooner if they stall or are solved."""
    integer_program: float = 0.93
    """Solvers overrun, and their result must be out before the run is ended."""

    # Several depots
    before_verdict: float = 0.97
    """If no plan is found, the reason must be told before the run is ended."""
    first_schedule: float = 0.1
    """The best schedule for the input timetable is only the baseline."""
    coarse_flow: float = 0.5
    """A flow problem that has only some of each trip's times leaves half to the search."""
    decomposition: float = 0.7
    """Each search for one fleet and each schedule step, since the earlier ones gain most."""
    pooled_if_loose: float = 0.35
    pooled_if_large: float = 0.95
    """The search on pooled fleets, if they promise too much, or if it needs long to save."""
    local_search: float = 0.5
    small_flow: float = 0.8
    count_relaxation: float = 0.4
    flow_proof: float = 0.3
    """The parts of the schedule step that might not end, each leaving time for the dives."""

    # Periodic timetables
    periodic_input: float = 0.2
    """For the timetable that slacks are measured from, where the dataset has none."""
    periodic_sequential: float = 0.04
    """For the search without vehicles, whose result is only a comparison and a start."""
    periodic_search_before_solver: float = 0.5
    """The most for the search, where a solver is to prove or to decide feasibility after it."""
    periodic_solver: float = 0.9
    """What a solver is told that it has, so that it can hand back what it has found."""

    # Duties
    duty_annealing: float = 0.8
    """The most for the annealing of duties. It is short, and gains most where time is too."""
    duty_relaxation: float = 0.6
    duty_dive: float = 0.8
    """The most for these two steps in a neighbourhood, so that the steps after them get done."""
    duty_bound: float = 0.4
    """The most for one step of the bound, beside which no better duties are sought."""

    # Vehicles and duties together
    vehicles_before_duties: tuple[float, float, float] = (0.15, 0.5, 0.7)
    """For the search that finds the fleet, which joint planning rarely makes smaller: at least the
    first share, up to the second while it needs more, and up to the third if the duties do not."""
    seconds_for_vehicles: tuple[float, float] = (8, 0.004)
    seconds_for_duties: tuple[float, float] = (10, 0.05)
    """What the two need: so many seconds, and so many more for each trip."""
    seconds_for_first_duties: tuple[float, float] = (1, 0.0006)
    """These come before the vehicles' need, since without any search duties cost a third more."""
    seconds_after_duties: float = 6e-5
    """Kept back for each leg, to check the duties in integers and write them."""
    seconds_for_a_process: float = 6.0
    """With less time than this left, a small problem gets its duties without a process of its own,
    which would take much of it to start."""
    hot_start_seconds: float = 0.02
    """With less for each leg, cutting duties first and annealing from them gains more."""
    first_joint_round: float = 0.65
    first_cut: float = 0.5
    """For the first round: with a hot start, and without one."""
    hot_annealing: float = 0.75
    """The larger part of the gain. The rest of the round is for run-cutting."""
    joint_cooling: float = 0.95
    """Of an annealing's time. The rest is for mending the duties that are still illegal."""
    plans_to_beat: float = 0.16
    plans_to_beat_aside: float = 0.92
    """For the duties of the baseline and of the plan for vehicles alone: a share that is taken out
    of the first round, or a share of that round on a core of their own."""
    least_cut_seconds: float = 2e-3
    """For each leg of such a plan. In less, its duties may be several per cent too dear."""
    joint_restarts: float = 0.6
    """For the further hot rounds of a small problem."""
    mild_annealing: float = 0.5
    cool_annealing: float = 0.2
    """These start from good duties, so they need less than the hot one."""
    interim_duties: float = 0.45
    """For the run-cutting between the last two annealings."""
    last_duties: float = 0.97
    """For the final run-cutting with its bound, so that it can hand back what it has found."""


TIME_BUDGET = TimeBudget()
