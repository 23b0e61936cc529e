from dataclasses import dataclass


@dataclass
class DutyTuning:
    annealing_moves: int = 2000
    mending_moves: int = 300
    temperatures: int = 100
    temperature_seconds: tuple[float, float] = (400, 20)
    penalties: tuple[float, float] = (0.3, 10)
    mending_penalties: tuple[float, float] = (2, 10)
    own_successors: int = 3
    nearest_stops: int = 8
    departures_nearest: tuple[int, ...] = (0, 0, 1, 1, 2, 3, 4, 5, 6, 8, 11)
    departures_elsewhere: tuple[int, ...] = (0, 1)
    work_steps: int = 80
    beam: int = 20
    links_per_leg: int = 16
    duty_lengths: tuple[float, ...] = (1, 0.85, 0.7)
    thin_rounds: tuple[int, int] = (5, 20)
    exact_beam: int = 2000
    master_step: float = 0.1
    master_rounds: int = 10
    master_passes: int = 4
    columns_per_leg: int = 13
    coverage_error: float = 0.1
    root_rounds: tuple[int, int] = (20, 60)
    dive_rounds: tuple[int, int] = (3, 20)
    dive_share: float = 0.08
    least_promise: float = 2e-4
    sizes: tuple[int, ...] = (100, 200, 400, 1000, 2500)
    legs_per_round: int = 800
    seconds_at_1000_legs: float = 5
    exploration: float = 0.1
    least_luck: float = 0.3
    successor_weight: float = 0.3
    seen_per_leg: int = 5
    most_legs_to_bound: int = 1200
    most_legs_to_branch: int = 200
    exact_pricings: int = 5
    final_thoroughness: int = 10
    bound_gap: float = 5e-4
    nodes_per_round: int = 10
    tree_columns_per_leg: int = 30
    patience: int = 10
    patience_with_limit: int = 150
    least_rounds: int = 20
    rounds_per_leg: float = 0.002


TUNING = DutyTuning()
