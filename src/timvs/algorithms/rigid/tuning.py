"""The constants of the search for rigid trips."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    near_terminals: int = 12
    near_trips: int = 3
    links_per_ranking: int = 8
    price_noise: float = 0.3
    friction_decay: float = 0.96
    least_friction: float = 0.1
    first_stride: float = 0.005
    least_open_trips: int = 100
    size_share: float = 1.0
    patience: tuple[int, int] = (15, 50)
    saving_prices: tuple[float, float] = (1, 4)
    polish_prices: tuple[float, float] = (0.2, 4)
    polish_per_failure: tuple[float, float] = (1.5, 0.15)
    calming_shares: tuple[float, ...] = (0.5, 0.1, 0.001)
    rough: int = 4
    work_per_step: int = 3000
    trips_per_round: int = 10_000
    round_seconds: float = 0.4
    round_work: int = 2_000_000
    reserve_factor: float = 1.5
    calming_share: float = 0.12
    saving_rounds: tuple[int, int] = (15, 80)
    calming_rounds: tuple[int, int] = (3, 20)
    notable_gain: float = 1e-4


TUNING = Tuning()
