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
    far_links: int = 250
    short_gap: float = 0.12
    beam: int = 48
    last_optimism: float = 0.2
    rest_optimism: float = 0.12
    links_per_leg: tuple[int, int] = (16, 10)
    link_cutoff: float = 0.5
    duty_lengths: tuple[float, ...] = (1, 0.85, 0.7)
    rounds_per_relinking: int = 5
    most_relinkings: int = 20
    stall: float = 5e-4
    root_error: float = 0.25
    exact_beam: int = 2000
    master_step: float = 0.04
    master_rounds: int = 10
    master_passes: int = 4
    columns_per_leg: int = 8
    dive_error: float = 0.1
    dive_rounds: tuple[int, int] = (1, 3)
    dive_share: float = 0.1
    dive_step: float = 0.08
    dive_master_rounds: int = 25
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
    final_thoroughness: int = 10
    bound_gap: float = 5e-4
    nodes_per_round: int = 10
    tree_columns_per_leg: int = 30
    patience: int = 10
    patience_with_limit: int = 150
    least_rounds: int = 20
    rounds_per_leg: float = 0.002


TUNING = DutyTuning()
