"""The tuning constants of joint planning."""

from dataclasses import dataclass


@dataclass(frozen=True)
class JointCooling:
    """It leaves out a share of the temperatures, and a second of excess costs at least so much."""

    skipped: float
    least_penalty: float


@dataclass(frozen=True)
class JointTuning:
    """Prices are in *seconds*: multiples of what a second of a duty costs on average."""

    temperatures: tuple[float, float] = (600.0, 10.0)
    """At first a move that wastes some minutes is often taken, and in the end hardly any."""
    stages: int = 400
    """The temperature falls, and the penalty is adjusted, so many times."""
    illegal_shares: tuple[float, float] = (0.75, 0.01)
    """The penalty is adjusted so that this share of the duties is illegal, at first and in the end.
    Passing through illegal duties lets the search reach those that just keep the limits."""
    most_penalty: float = 1000.0
    """The most that a second of excess costs."""
    penalty_step: float = 1.1
    """Small, since the duties take several stages to answer."""
    illegal_seconds: float = 600.0
    """An illegal duty pays as for so much more excess, or many would be illegal by a minute."""
    first_penalty: float = 0.2
    """Low, so that the start's duties can grow together at once."""
    hot: JointCooling = JointCooling(skipped=0.0, least_penalty=0.05)
    mild: JointCooling = JointCooling(skipped=0.3, least_penalty=3.0)
    cool: JointCooling = JointCooling(skipped=0.6, least_penalty=10.0)
    """The first forgets its start. The second rebuilds the blocks around duties that have been cut,
    and the third only adapts them. With a lower penalty, these two would undo the run-cutting."""
    fixed_caps: tuple[float, float] = (0.5, 1.5)
    capped_share: float = 0.4
    """For this share of the cooling, a duty's fixed cost and guarantee count at most so much for
    each second of its work. A short duty can then shrink to nothing, leg by leg. With a lower cap,
    many short ones appear and stay."""
    most_detour: int = 900
    """An exchange that adds more seconds between stops is not even rated."""
    mending_stages: int = 20
    """At most so many stages follow the last, each with twice the penalty."""
    descent_repeats: int = 60
    """Their moves for each leg of an illegal duty: enough to try most of its candidates."""
    least_repeats: int = 5
    """A stage with fewer moves for each leg would spend its time on rating all duties anew."""
    vehicle_change: float = 600.0
    """About the most that a vehicle's detour may cost, for its driver to stay on it."""

    cuts: int = 1
    tails: int = 16
    middles: int = 31
    blocks: int = 10
    follows: int = 2
    shifts: int = 4
    """Of these moves in 64, exchanges of middles are the most, since they keep a duty's length."""

    least_step: int = 60
    """Breaks and layovers are whole minutes, so a shorter shift rarely changes anything."""
    most_moved: int = 12
    """A shift that pushes more trips along costs more than it can gain."""
    tie_break: float = 1e-3
    """The price of a second of shift or of travel, so that no trip moves without a gain."""

    candidates: int = 24
    """A move leads from a leg to one of so many others."""
    nearest_candidates: int = 12
    """These are the nearest. The others are drawn from further away, for rests and splits."""
    later_trips: int = 2000
    """Candidates are among so many next departures, which keeps the work linear in the legs."""
    ride_weight: int = 4
    """A second between two stops counts as so many of waiting, when candidates are ranked."""

    moves_per_pair: int = 200
    """With a time limit, each leg gets so many moves for each leg of its day, if time allows."""
    moves_per_leg: tuple[int, int] = (3_000, 20_000)
    """The least moves for each leg, and the most without a time limit."""

    least_freedom: float = 0.2
    """Even where blocks and times are fixed, it gets this share of its time, for the duties."""

    interim_effort: float = 0.3
    """Run-cutting gives up sooner on blocks that are going to change again."""

    small_legs: int = 300
    """Up to this size a cooling is quick and depends on luck, so several follow each other."""
    patience: int = 3
    most_restarts: int = 7
    """They end after so many without a gain, or so many in all."""


TUNING = JointTuning()
