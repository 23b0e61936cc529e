"""The tuning constants of the solver for several depots."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """How thoroughly the flow problem is solved."""

    seconds: float
    """A network that would take longer is left out. This is estimated, so that runs repeat."""
    patience: float = 0
    """Neighbourhood search stops after so many rounds without a gain."""
    early_arcs: float = 5000
    """Branch and cut is tried before that search if no more arcs can be in a better schedule."""
    late_arcs: float = 0
    late_nodes: int | None = None
    """It is tried afterwards up to so many arcs, with so many nodes of the search tree."""
    cores: int = 0
    """If not 0, the search goes on until the time is up, on so many cores."""


BASELINE = Effort(seconds=1, early_arcs=1000)
SCHEDULE_STEP = Effort(seconds=15, patience=5)
SEARCH = Effort(seconds=300, patience=25, late_arcs=15_000, late_nodes=100)
PROOF = Effort(seconds=math.inf, patience=25, late_arcs=math.inf)


@dataclass(frozen=True)
class MultiDepotTuning:
    # Assignment and local search
    excess_penalty: float = 10_000
    """A vehicle too many costs so many times the dearest part of a block, which no saving beats."""
    penalty_ratio: float = 100
    """A forbidden trip costs so many times more than that, and a vehicle in TTVS1 so much less."""
    sweeps: int = 8
    cuts_per_sweep: int = 24
    """Local search cuts the blocks at so many moments, in at most so many sweeps of the day."""
    most_blocks: int = 400
    """It rejoins no more blocks at once, since an assignment takes cubic time."""
    baseline_sweeps: int = 2000
    baseline_trips: int = 300
    """A baseline gets so many sweeps ÷ trips, and a flow problem only up to so many trips."""
    repair_sweeps: int = 2
    """But one that breaks a rule of the fleets gets at least so many."""

    # What a network may cost
    small_arcs: int = 5000
    small_nodes: int = 50
    """HiGHS solves so small a network, in so many nodes, sooner than Numba has loaded."""
    most_arcs: int = 8_000_000
    most_listed_trips: int = 3000
    """More arcs, or the links between more trips, would take gigabytes."""
    seconds_per_arc: float = 2e-6
    seconds_per_node_and_trip: float = 2e-7
    short_block: int = 5
    """The measured times to relax and to dive. Dives slow down with longer blocks than this."""
    links_per_second: int = 1500
    """The same for the Pyomo model, with a link counted once for each fleet."""
    link_share: float = 0.1
    empty_run_share: float = 0.05
    """Of the pairs of trips, and those of a trip and a terminal. It saves counting a large day."""

    # Temperatures, as shares of a trip's mean cost. They cause about that error.
    first_dive: float = 5e-4
    dives: tuple[float, float] = (5e-5, 2e-3)
    """Warm dives explore and cold ones see small costs, so each later one draws its own."""
    coldest: float = 2e-6
    coldest_count: float = 2e-5
    """The bound on cost is exact to six digits, and that on vehicles to a hundredth of one."""

    # The smoothed dual. Lengths are in temperatures, and errors in vehicles on a trip.
    hottest: float = 1 / 8
    """At this share of the dearest arc, the dual is smooth enough for any start."""
    longest_detour: float = 10
    trust_region: float = 5
    """Longer detours carry next to nothing, until a multiplier has moved by more than this."""
    heating: float = 8
    most_heatings: int = 4
    """Multipliers that do not converge are tried again at so many times the temperature."""
    cooling_limits: tuple[float, int, int] = (0.1, 4, 100)
    diving_limits: tuple[float, int, int] = (0.25, 6, 40)
    """The error that is tolerated, the trust regions, and the steps in each. A dive is rougher."""

    # Dives and neighbourhoods
    doubt: float = 0.5
    noise: float = 0.1
    """A dive's step displaces so many vehicles for each 1,000 trips, in a slightly random order."""
    most_branchings: int = 8
    """A dive that has to compare both branches more often is at a dead end."""
    last_reduced_costs: tuple[float, ...] = (30, 300, 3000)
    last_nodes: int = 10
    """Its last flow takes ever more arcs, by reduced cost in temperatures, and hardly branches."""
    extra_vehicles: tuple[int, ...] = (0, 0, 1, 2)
    """First dives ask for so many vehicles beyond the bound, until one succeeds."""
    vehicle_surcharge: float = 20
    """In TTVS1 a vehicle costs so many times its block, so that their number comes first."""
    neighbourhood: tuple[int, int] = (160, 700)
    """The trips that are planned anew at once: fewer gain little, and more take long."""
    same_size_share: float = 0.5
    """So many keep their number of vehicles, since the relaxation would save a fraction of one."""
    most_cores: int = 4
    """Each process holds the whole network."""

    # The loop around the schedule step
    fixed_fleet_rounds: int = 4
    """Searches with fixed fleets get ever less time, and later ones would get next to none."""
    seconds_for_workers: float = 5
    """In less time, other processes hardly get started."""


TUNING = MultiDepotTuning()
