"""The input timetable with its best schedule: the classical plan, which others are held against."""

from dataclasses import replace

from timvs.algorithms.blocking.blocker import choose_blocker
from timvs.algorithms.engine import Engine
from timvs.algorithms.steps import Steps
from timvs.problem.explanation import describe_breach
from timvs.problem.guards import Guards
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.support.arrays import Ints
from timvs.support.errors import InputError


def input_plan(instance: Instance) -> Plan | None:
    """Return the baseline, which is the same for every solver, or None if it is infeasible."""
    if not instance.input_is_feasible:
        return None
    return Plan(instance.input_times, quick_schedule_at(instance, instance.input_times))


def quick_schedule_at(instance: Instance, times: Ints) -> Schedule:
    """The best schedule for a timetable or, with several fleets, one that is found quickly."""
    return choose_blocker(instance, Engine()).quick_schedule(times)


def check_input(instance: Instance, engine: Engine, source: str, *, has_slack: bool) -> None:
    """Raise if no timetable is feasible, or if the input is not and something measures from it."""
    if instance.input_is_feasible:
        return
    free = replace(instance, guards=Guards())
    Steps(free, engine).problem(None)
    if instance.guards.any or has_slack:
        times = instance.input_times
        first = int(free.constraints.broken_by(times).argmax())
        raise InputError(
            f"{source}: the input timetable is infeasible: "
            f"{describe_breach(instance.network, free.constraints, first, times)}. The guards and "
            "the slacks measure from it. Mend the times, or plan without them: "
            "tim_vs_keep_window=false tim_vs_keep_headways=false tim_vs_max_shift=-1 "
            "tim_vs_spacing_tolerance=-1 tim_vs_travel_slack=-1 tim_vs_journey_slack=-1"
            f"{_further_ways_out(instance.guards)}."
        )


def _further_ways_out(guards: Guards) -> str:
    """The settings that turn off the guards which are off by default."""
    is_on = {
        "tim_vs_shift_step=1": guards.shift_step > 1,
        "tim_vs_fixed_lines=": guards.fixed_lines,
        "tim_respect_fixed_times=false": guards.fixed_periodic_events,
    }
    return "".join(f" {setting}" for setting in is_on if is_on[setting])
