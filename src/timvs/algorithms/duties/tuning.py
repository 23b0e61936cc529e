from dataclasses import dataclass


@dataclass(frozen=True)
class Accuracy:
    beam: int
    step: float
    master_rounds: int
    error: float
    stall: float = 0


@dataclass(frozen=True)
class Cooling:
    moves: float
    temperatures: tuple[float, float]
    penalties: tuple[float, float]


@dataclass
class DutyTuning:
    melting: Cooling = Cooling(1000, (400, 20), (0.3, 10))
    mending: Cooling = Cooling(300, (20, 20), (2, 10))
    for_search: Accuracy = Accuracy(48, 0.04, 10, 0.25, 5e-4)
    for_dive: Accuracy = Accuracy(48, 0.08, 25, 0.1)
    for_bound: Accuracy = Accuracy(200, 0.04, 60, 0.02, 5e-5)
    dive_rounds: int = 3
    tree_work_per_round: int = 2000
    seconds_for_workers: float = 4
    temperatures: int = 100
    own_successors: int = 3
    nearest_stops: int = 8
    departures_nearest: tuple[int, ...] = (0, 0, 1, 1, 2, 3, 4, 5, 6, 8, 11)
    departures_elsewhere: tuple[int, ...] = (0, 1)
    work_steps: int = 80
    far_links: int = 250
    short_gap: float = 0.12
    last_optimism: float = 0.2
    rest_optimism: float = 0.12
    links_per_leg: tuple[int, int] = (16, 10)
    link_cutoff: float = 0.5
    duty_lengths: tuple[float, ...] = (1, 0.85, 0.7)
    rounds_per_relinking: int = 5
    most_relinkings: int = 20
    exact_beam: int = 2000
    master_passes: int = 4
    columns_per_leg: int = 8
    dive_share: float = 0.1
    whole_share: float = 0.97
    guidance: tuple[float, float] = (0, 0.3)
    first_pass_rest: float = 0.15
    round_slack: float = 0.3
    least_promise: float = 2e-4
    sizes: tuple[int, ...] = (150, 400, 1200, 8000)
    legs_per_round: int = 800
    seconds_per_leg: float = 0.003
    exploration: float = 0.1
    least_luck: float = 0.3
    successor_weight: float = 0.3
    seen_per_leg: int = 5
    most_legs_to_bound: int = 1200
    most_legs_to_branch: int = 200
    exact_pricings: int = 5
    bound_gap: float = 5e-4
    tree_columns_per_leg: int = 30
    patience: int = 10
    patience_with_limit: int = 150
    least_rounds: int = 20
    rounds_per_leg: float = 0.002


TUNING = DutyTuning()
