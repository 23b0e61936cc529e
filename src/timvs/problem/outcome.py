"""What a run returns."""

from dataclasses import dataclass, field

from timvs.problem.plan import Figures, Plan
from timvs.problem.plan_duties import PlanDuties


@dataclass(frozen=True)
class Bound:
    """A proven lower bound on the goal's first objective."""

    value: float


@dataclass(frozen=True)
class Proof:
    """The last bound, which is infinite if no plan exists, and whether nothing is left open."""

    bound: float
    is_whole: bool


@dataclass(frozen=True)
class Step:
    """A plan's figures, and how many seconds into the run it was found. If it has duties,
    `duty_total` is their cost.
    """

    figures: Figures
    seconds: float
    duty_total: float | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """A checked plan. `input_plan` is the input timetable with its best schedule, and has the
    `input_figures`. A run `was_cut_short` if its time limit left the algorithm little or no time,
    so that a longer one may well find a better plan.
    """

    plan: Plan
    figures: Figures
    input_figures: Figures | None
    bound: float | None
    is_optimal: bool
    steps: tuple[Step, ...]
    runtime: float
    was_interrupted: bool = False
    was_cut_short: bool = field(default=False, kw_only=True)
    input_journey_time: float | None = None
    input_plan: Plan | None = None
    duties: PlanDuties | None = None

    @property
    def status(self) -> str:
        return "optimal" if self.is_optimal else "feasible"
