"""Constraints in words."""

from timvs.problem.constraints import UNBOUNDED, Constraints, Reason
from timvs.problem.network import Network
from timvs.support.arrays import Ints

_MOST_LISTED = 40
_NAMES = {
    Reason.ACTIVITY: "activity {source} from event {tail} to event {head}",
    Reason.NOT_NEGATIVE: "the time of event {head}",
    Reason.WINDOW: "the time of event {head} (tim_vs_keep_window)",
    Reason.SHIFT: "the time of event {head} (tim_vs_max_shift)",
    Reason.SPACING: "the spacing of events {tail} and {head} (tim_vs_spacing_tolerance)",
    Reason.HEADWAY: "headway {source} from event {tail} to event {head} (tim_vs_keep_headways)",
    Reason.FIXED_LINE: "the time of event {head} (tim_vs_fixed_lines)",
    Reason.FIXED_TIME: "the time of event {head} (tim_respect_fixed_times)",
    Reason.CONNECTION: "the connection between the trips of events {tail} and {head}",
    Reason.THROUGH: "the through-running from event {tail} to event {head}",
    Reason.ALIKE: "the gap between events {tail} and {head}, whose trips must move alike,",
    Reason.LINK: "the link from event {tail} to event {head}",
}


def describe_breach(network: Network, constraints: Constraints, row: int, times: Ints) -> str:
    span = constraints[row : row + 1].spans(times)[0]
    return f"{_name(network, constraints, row)} is {span} s, outside {_bounds(constraints, row)}"


def describe_cycle(network: Network, cycle: Constraints) -> str:
    rows = range(min(len(cycle), _MOST_LISTED))
    lines = [f"  {_name(network, cycle, row)}, within {_bounds(cycle, row)}" for row in rows]
    if len(cycle) > _MOST_LISTED:
        lines.append(f"  and {len(cycle) - _MOST_LISTED} more")
    return "\n".join(["these activities cannot all hold:", *lines])


def _name(network: Network, constraints: Constraints, row: int) -> str:
    ids, tail = network.events.ids, constraints.tail[row]
    return _NAMES[Reason(constraints.reason[row])].format(
        source=constraints.source[row],
        tail=ids[tail] if tail < len(ids) else "",
        head=ids[constraints.head[row]],
    )


def _bounds(constraints: Constraints, row: int) -> str:
    lower, upper = constraints.lower[row], constraints.upper[row]
    return f"[{lower}, {upper}]" if upper < UNBOUNDED else f"[{lower}, infinity)"
