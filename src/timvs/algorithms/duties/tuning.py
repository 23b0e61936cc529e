"""The constants of run-cutting, each with its reason.

Work is counted in legs times rounds of column generation.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class CoolingSchedule:
    """A schedule of annealing, with so many `moves` for each leg. The temperature and the penalty
    for a second of excess go geometrically from their first values to their second.
    """

    moves: float
    temperatures: tuple[float, float]
    penalties: tuple[float, float]


@dataclass(frozen=True)
class Accuracy:
    """How thoroughly column generation works in each round, and when it has converged."""

    beam: int
    """The labels that a leg keeps."""
    master_rounds: int
    error: float = 0
    """By how much the shares on a leg may miss 1."""
    stall: float = 0
    """By what share the value may change from one choice of links to the next."""


@dataclass(frozen=True)
class DutyTuning:
    # Annealing
    melting: CoolingSchedule = CoolingSchedule(1000, (400, 20), (0.3, 10))
    """For the first duties. More moves gain less than column generation does in their time."""
    mending: CoolingSchedule = CoolingSchedule(600, (20, 8), (0.15, 10))
    """Cold, so that good duties stay, but with so low a penalty that stranded legs find room."""
    restarting: CoolingSchedule = CoolingSchedule(500, (400, 20), (0.3, 10))
    """Set partitioning gains more from many short runs than from a few long ones."""
    moves_per_temperature: int = 15
    """For each leg. Each temperature begins by rating all duties again."""
    own_successors: int = 3
    nearest_stops: int = 8
    departures_nearest: tuple[int, ...] = (0, 0, 1, 1, 2, 3, 4, 5, 6, 8, 11)
    departures_elsewhere: tuple[int, ...] = (0, 1, 3)
    """A move links a leg to its vehicle's next, or to the n-th departure from the nearest stop or
    from one of the next. What is listed several times is tried more often."""

    # Column generation
    for_search: Accuracy = Accuracy(48, 10, error=0.25, stall=5e-4)
    """A beam of half this width stalls about 0.3 % too high on a city."""
    for_dive: Accuracy = Accuracy(100, 20)
    """Ties leave few links, so a wide beam costs little."""
    for_bound: Accuracy = Accuracy(200, 60, error=0.02, stall=5e-5)
    """Each duty that the beam misses lowers the Lagrangian bound."""
    master_step: float = 0.04
    """The penalty of the method of multipliers, in the mean cost of a leg. A small one keeps the
    duals steady, and so saves rounds."""
    master_passes: int = 4
    columns_per_leg: int = 8
    """More columns slow the master, and are seldom of use again."""
    rounds_per_relinking: int = 5
    """To choose the links anew takes about as long as two rounds."""
    most_relinkings: int = 20
    """A relaxation that converges at all has done so long before."""
    dive_share: float = 0.025
    """Of the fractional links, so many are tied in a step. A quicker dive loses about 0.2 %."""
    whole_share: float = 0.97
    """The master is approximate, so this counts as 1."""
    guidance: tuple[float, float] = (0, 0.3)
    """The range of a dive's bonus for the links of the best duties. Near them, crossover can keep
    the better part of each."""

    # Pricing
    work_steps: int = 80
    """The most steps of work in the completion bounds."""
    links_per_leg: tuple[int, int] = (20, 12)
    """The links that are kept into a leg and out of it. Labelling takes time in proportion."""
    link_cutoff: float = 0.5
    """No link is kept whose duties all have a reduced cost above this share of a leg's cost."""
    short_gap: float = 0.12
    far_links: int = 400
    """All links are rated whose gap is below this share of the most work; of the others, up to
    about so many into each leg."""
    duty_lengths: tuple[float, ...] = (1, 0.85, 0.7)
    """Rounds take these shares of the most work in turn, or long duties would fill the beam."""
    last_optimism: float = 0.2
    rest_optimism: float = 0.12
    """A completion bound is too low by an amount that falls to the first share at a duty's end,
    and by the second share with each class of rest that has been taken."""
    exact_beam: int = 2000
    """Exact pricing keeps so many labels at a leg. If it drops one, the bound allows for that."""

    # Set partitioning
    restarts: int = 50
    kept_restarts: int = 35
    remembered_restarts: int = 15
    """Of so many runs, the better ones give columns, and the best are kept for later rounds."""
    least_heat: float = 0.6
    """A run begins at a random share of the first temperature, so that some stay near."""
    partitioned_per_leg: int = 7
    partitioning_nodes: int = 500
    """With so many columns and nodes, HiGHS takes about as long as the runs."""
    partitioning_work: float = 350
    """For each leg, the work that takes as long as all this."""

    # Neighbourhoods
    diving_sizes: tuple[int, ...] = (8000, 2500, 1000, 400, 150)
    """In legs. The largest gain most, and the others mend what the end of its dive has lost."""
    partitioning_sizes: tuple[int, ...] = (100, 250)
    """Beyond these, the runs share too few duties to be combined."""
    legs_per_round: int = 800
    """A member dives in small neighbourhoods of so many legs in all, before results are merged."""
    round_slack: float = 0.3
    """It takes no further one for less than this share of its legs."""
    first_pass_rest: float = 0.15
    """The first pass ends when only this share of the legs is left."""
    seconds_per_leg: float = 0.003
    """What a dive needs. Where time is short, it is better to finish a smaller one."""
    least_promise: float = 2e-4
    """No dive is made if the relaxation is not cheaper than the duties by this share."""
    exploration: float = 0.15
    """Each operator is credited with this share of the mean gain, so that all are tried again."""
    least_waste: float = 0.3
    waste_power: float = 1.5
    """A duty weighs this power of its waste, which is counted in the mean and raised by the first.
    That closes a city's gap twice as fast as relatedness alone."""
    least_luck: float = 0.3
    """Relatedness is scaled by a random number from this to 1, so that neighbourhoods vary."""
    successor_weight: float = 0.3
    """A likely successor relates two duties less than a link that has been in use."""
    seen_per_leg: int = 8
    """The latest columns start a relaxation well, and older ones add little."""

    # The bound
    most_legs_to_bound: int = 1200
    """At twice this size, exact pricing gave no better bound than counting in five minutes."""
    exact_pricings: int = 5
    bound_gap: float = 5e-4
    """So often is the pricing exact, until the bound is this near to the relaxation's value."""
    most_legs_to_branch: tuple[int, int] = (200, 500)
    wide_gap: float = 0.007
    """A tree may finish for the first size. Up to the second, it only narrows a gap this wide."""
    exact_pricing_work: float = 4e-4
    node_work: float = 0.01
    """The work that is charged for these steps, times the cube of the legs. It leaves the search
    half of the time at about 170 legs, and more at larger sizes."""
    work_per_second: float = 1e5
    """No step is begun that would not end in time at this speed, for it would prove nothing."""
    branching_candidates: int = 8
    """To try so many links takes about as long as to solve a node."""
    tree_columns_per_leg: int = 30
    """Beyond these, the simplex method slows more than new pricing would."""

    # Stopping
    patience: int = 25
    patience_with_limit: int = 400
    """Rounds that do not narrow the gap between cost and bound."""
    work_per_leg: float = 500
    """Without a time limit, this ends a small day in seconds, and a city in a minute or two."""
    seconds_to_finish_per_leg: float = 5e-5
    """Kept back to end a round of column generation, and to check what it gave."""
    least_legs_to_share: int = 100
    seconds_for_workers: float = 4
    """With fewer legs or less time, the search ends about when a process would have started."""


TUNING = DutyTuning()
