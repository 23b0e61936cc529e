"""What the loop is handed. `general/` and `rigid/` each have one set of these parts."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, TypeAlias

from timvs.algorithms.search.penalties import Penalties
from timvs.algorithms.time_budget import StageShares
from timvs.problem.goal import Goal
from timvs.problem.plan import Plan
from timvs.support.arrays import Floats, Ints
from timvs.support.clock import Clock
from timvs.support.stopping import StopRule

# The loop only passes these from one part to another, so each set of parts has its own types.
Move: TypeAlias = Any
Solution: TypeAlias = Any
Briefing: TypeAlias = Any
"""What every explorer is told before a round."""
Report: TypeAlias = Any
"""What an explorer hands in after it."""

Seed: TypeAlias = tuple[int, int]
"""The job's seed, and the number of an explorer."""


@dataclass(frozen=True, eq=False)
class Iterate:
    """A timetable and a schedule that need not fit each other yet.

    `chosen` are the schedule's rows among a subproblem's candidate links. `slack` has the seconds
    that each candidate has to spare at these `times`, and is negative where one is violated.
    """

    times: Ints
    chosen: Ints
    slack: Ints

    @cached_property
    def violated(self) -> Ints:
        return self.chosen[self.slack[self.chosen] < 0]

    @cached_property
    def violation(self) -> int:
        """The seconds by which the chosen links are violated in all."""
        return int(-self.slack[self.violated].sum())


class Subproblem(Protocol):
    """What one move may change: some candidate links, with the two steps that work on them.

    The alternation is given up after `patience` steps that do not lower the violation.
    """

    start: Iterate
    penalties: Penalties
    patience: int

    @property
    def work(self) -> int:
        """A count of what the steps have done. It grows as their time does, but reads no clock."""

    def schedule_step(self, iterate: Iterate, penalties: Floats) -> Ints:
        """Return the rows of the links with the least cost and penalty at the iterate's times."""

    def timetable_step(self, chosen: Ints, penalties: Floats) -> Iterate:
        """Return the timetable with the least cost and penalty for the chosen links."""

    def distance(self, iterate: Iterate) -> tuple[int, ...]:
        """How far an iterate is from a good feasible solution. Less is nearer."""

    def raise_aim(self, feasible: Iterate) -> bool:
        """Ask for still more now that an iterate is feasible, or return False to end the move."""

    def is_hopeless(self, iterate: Iterate) -> bool:
        """Whether going on can gain nothing."""

    def repair(self, nearest: Iterate) -> Generator[int, None, Solution]:
        """Return a feasible solution near an iterate, and yield the work of each step."""


class Operators(Protocol):
    """An explorer's own parts: its solutions, and its choice of what to try on them."""

    def receive(self, briefing: Briefing) -> bool:
        """Take in what the others have found, and return whether that voids the running move."""

    def select_move(self) -> Move:
        """Choose the solution to start from, the part of it to change, and the fleet to aim at."""

    def open(self, move: Move) -> Subproblem:
        """Set up the candidate links, the penalties and the solvers for a move."""

    def accept(self, subproblem: Any, solution: Solution) -> None:
        """Keep what is good in a move's solution, and let the selection learn how it went."""

    def report(self) -> Report:
        """What the round has found."""


class FleetBounds(Protocol):
    """What the loop asks of `bounds.Bounds`, where the methods are described."""

    @property
    def vehicles(self) -> int: ...

    def first(self, goal: Goal) -> float: ...

    def check(self, goal: Goal) -> None: ...

    def tighten(self, clock: Clock, enough: float) -> Iterator[int]: ...


@dataclass(frozen=True)
class Pace:
    """How long a round lasts, and how many rounds each stage has without a time limit."""

    round_work: int
    """In the units of `Subproblem.work`."""
    saving_rounds: tuple[float, float]
    """A stage ends after so many rounds in a row without a notable gain, or so many in all."""
    shares: StageShares
    round_seconds: float | None = None
    """If given, rounds under a time limit last so long instead, and no core waits for another."""
    polishing_rounds: tuple[float, float] | None = None
    """If given, the search ends with a stage that seeks no smaller fleet."""
    rounds_in_reserve: float = 0.0
    seconds_in_reserve: float = 0.0
    """No round begins with less time left than for so many rounds, or than so many seconds."""
    finishes_twice: bool = False
    """Whether the finish also comes before the bound, which shows how much time it needs."""
    is_small: bool = False
    """Whether the search is over before another process would have started."""

    def stop_rule(self, clock: Clock, patience: float = 1.0) -> StopRule:
        """Return the rule for a stage that has so many times the rounds for saving vehicles."""
        stalled, most = (patience * rounds for rounds in self.saving_rounds)
        clock = clock.leaving(self.seconds_in_reserve)
        return StopRule(clock, stalled, most, self.rounds_in_reserve)


class Parts(Protocol):
    """The parts that the explorers share: the solutions found so far, and what makes operators."""

    pace: Pace
    finish_seconds: float
    """What the parts know their finish to take, or 0."""

    @property
    def bounds(self) -> FleetBounds: ...

    def operators(self, seed: Seed) -> Callable[[], Operators]:
        """Return what builds an explorer's operators. It may be sent to another process."""

    def briefing(self, goal: Goal, fleet: int | None) -> Briefing:
        """What the explorers need for the next round, which seeks no fewer vehicles than
        `fleet` or, for None, than the bounds allow.
        """

    def collect(self, report: Report) -> None:
        """Take in what an explorer has found in a round."""

    def add(self, plan: Plan) -> None:
        """Take in a plan from outside the search."""

    def best(self, goal: Goal) -> Plan | None:
        """The best plan so far. It is the same object until a better one is known."""

    def vehicles(self, goal: Goal) -> int:
        """The fleet of the best plan. While there is none, it is beyond the fleet's limit."""

    def objective(self, goal: Goal) -> tuple[float, ...]:
        """What the stop rule watches for gains. It is empty while there is no plan."""

    def is_proven(self, goal: Goal) -> bool:
        """Whether the bounds show that the search can gain nothing more."""

    def finish(self, goal: Goal) -> Iterator[Plan]:
        """Improve the best plan by exact steps over all links, and yield each result."""
