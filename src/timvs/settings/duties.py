"""The rules and prices of drivers' duties."""

import re
from dataclasses import dataclass

from timvs.settings.kinds import TEXT, Kind, integer, number, optional
from timvs.settings.section import SettingsSection, setting

PREFIX = "tim_vs_duty_"
RULE_SET = "tim_vs_duty_rules"

# The rules count in bits of one word, and take 2 ** 30 seconds for a ride that cannot be made.
_MOST_ENTRIES = 30
_SECONDS = integer(0, 10**9)
_LIMIT = integer(1, 10**9)
_PRICE = number(0, 10**6)
_COST = number(0, 10**12)


def seconds_in(text: str, joiner: str) -> tuple[tuple[int, ...], ...]:
    """The groups of a list such as `1800, 1200+1200`, in which `joiner` parts a group's numbers."""
    groups = re.sub(r"^\[(.*)\]$", r"\1", text.strip()).split(",")
    return tuple(tuple(_SECONDS.parse(n.strip()) for n in group.split(joiner)) for group in groups)


def _listed(joiner: str, expects: str, size: int | None = None) -> Kind[str]:
    def parse(text: str) -> str:
        groups = seconds_in(text, joiner)
        entries = len(groups) if size else sum(map(len, groups))
        if entries > _MOST_ENTRIES or (size and {*map(len, groups)} != {size}):
            raise ValueError
        return ", ".join(joiner.join(map(str, group)) for group in groups)

    return Kind(parse, expects)


_PATTERNS = _listed("+", f"patterns of at most {_MOST_ENTRIES} gaps in all, as in 1800, 900+900")
_RESTS = _listed(":", f"at most {_MOST_ENTRIES} pairs, as in 21600:1800, 32401:2700, or 0:0", 2)


@dataclass(frozen=True)
class DutySettings(SettingsSection):
    """Drivers' duties, in seconds. No set of rules is a statement of the law."""

    tim_vs_duty_rules: str | None = setting(
        None, optional(TEXT), "default, eu, gb or the path of a file; single settings override it"
    )
    tim_vs_duty_change_time: int = setting(
        600, _SECONDS, "the least gap in which a driver changes to another vehicle or stop"
    )
    tim_vs_duty_sign_on: int = setting(600, _SECONDS, "a duty starts so long before its first leg")
    tim_vs_duty_sign_off: int = setting(300, _SECONDS, "a duty ends so long after its last leg")
    tim_vs_duty_max_driving: int = setting(32400, _LIMIT, "the most driving of a duty")
    tim_vs_duty_max_work: int = setting(
        36000, _LIMIT, "the most work, which is the spread less splits and unpaid rest"
    )
    tim_vs_duty_max_spread: int = setting(50400, _LIMIT, "the most time from start to end")
    tim_vs_duty_max_stint: int = setting(
        14400, _LIMIT, "the most driving before the gaps between legs have met a pattern"
    )
    tim_vs_duty_stint_breaks: str = setting(
        "1800, 1200+1200, 900+900+900", _PATTERNS, "those patterns: least gaps, in their order"
    )
    tim_vs_duty_split: int = setting(
        10800, _LIMIT, "a pause at least this long is a split: no work, and no rest"
    )
    tim_vs_duty_least_rest: int = setting(900, _SECONDS, "the shortest pause that is a rest")
    tim_vs_duty_long_rest: int = setting(1800, _SECONDS, "rests count only if one is this long")
    tim_vs_duty_first_rest: int = setting(
        21600, _SECONDS, "and only if the first begins so soon after the start, splits aside"
    )
    tim_vs_duty_rests: str = setting(
        "21600:1800, 32401:2700", _RESTS, "from so much work on, so much rest in all"
    )
    tim_vs_duty_unpaid_margin: int = setting(
        7200, _SECONDS, "rest is unpaid where it is this far from the start and the end"
    )
    tim_vs_duty_unpaid_limit: int = setting(3600, _SECONDS, "the most unpaid rest")
    tim_vs_duty_centre_margin: int = setting(
        10800, _SECONDS, "a long rest this far from the start and the end is a central one"
    )
    tim_vs_duty_centre_limit: int = setting(
        5400, _SECONDS, "the most unpaid rest of a duty with a central rest"
    )
    tim_vs_duty_guarantee: int = setting(23400, _SECONDS, "the least paid time of a duty")
    tim_vs_duty_cost: float = setting(0.0, _COST, "the price of a duty")
    tim_vs_duty_paid_cost: float = setting(2.0, _PRICE, "the price of a second of paid time")
    tim_vs_duty_spread_cost: float = setting(1.0, _PRICE, "the price of a second of spread")
    tim_vs_duty_ride_cost: float = setting(1.0, _PRICE, "the price of a second of riding")
    tim_vs_duty_change_cost: float = setting(1800.0, _COST, "the price of a change of vehicle")
    tim_vs_duty_split_cost: float = setting(10800.0, _COST, "the price of a split")
