"""The figures of a plan's duties in words."""

import logging

from timvs.commands.console import say, say_table
from timvs.commands.summary import comparison_row, readable
from timvs.dataset.duty_inputs import DutyInputs
from timvs.dataset.inputs import Inputs
from timvs.problem.goal import proves
from timvs.problem.plan_duties import DutyFigures, PlanDuties
from timvs.settings.duties import PREFIX

log = logging.getLogger(__name__)

_MOST_NAMED_BREACHES = 20


def say_duties(inputs: Inputs, duties: PlanDuties) -> None:
    after, before = _lines(duties.figures), _lines(duties.before) if duties.before else None
    if before:
        rows = [comparison_row(label, before[label], value) for label, value in after.items()]
        table: list[tuple[str, ...]] = [("", "before", "result", "change"), *rows]
    else:
        table = [(label, readable(value)) for label, value in after.items()]
    say()
    say_table(table)
    say()
    if before:
        say(
            f"Before: the duties that timvs has cut from {DutyInputs(inputs).baseline_name}, in a "
            "part of the time. A longer cut may cost a little less."
        )
    if sum(duties.date_counts) > 1:
        say("Duties and breaches are the most of any date; the rest are means over the dates.")
    if duties.bound is not None:
        say(_verdict(duties.figures.total, duties.bound))
    say(
        "Duties leave out reliefs in mid-trip and rosters, and no rules are a statement of the law."
    )
    _warn_of_breaches(inputs, duties)


def _lines(figures: DutyFigures) -> dict[str, float]:
    return {
        "duties": figures.count,
        "paid hours": figures.paid_time / 3600,
        "driving hours": figures.driving_time / 3600,
        "cost of the duties": figures.total,
        "breaches": figures.breaches,
    }


def _verdict(total: float, bound: float) -> str:
    if proves(bound, total):
        return "For this plan's blocks and times, the duties are optimal."
    gap = 100 * (total - bound) / total
    return f"Lower bound on the duties' cost, for this plan: {readable(bound)} (gap {gap:.2f} %)."


def _warn_of_breaches(inputs: Inputs, duties: PlanDuties) -> None:
    texts: dict[str, None] = {}
    for day in duties.days:
        ids = day.work.day.instance.trips.ids[day.work.trips]
        for duty in day.evaluation.breaches:
            ends = dict.fromkeys(ids[duty.legs[[0, -1]]].tolist())
            names = [f"{n} ({inputs.feed.trip_names[n - 1]!r})" if inputs.feed else n for n in ends]
            legs = f"trip{'s' * (len(names) > 1)} {' to '.join(map(str, names))}"
            texts[f"{legs}, against {' and '.join(PREFIX + rule for rule in duty.broken)}"] = None
    for text in [*texts][:_MOST_NAMED_BREACHES]:
        log.warning("A breach, which no relief point can mend, is a duty of its own: %s.", text)
    if len(texts) > _MOST_NAMED_BREACHES:
        log.warning("There are %d more breaches.", len(texts) - _MOST_NAMED_BREACHES)
