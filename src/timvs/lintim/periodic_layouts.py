"""The tables of the steps from lines to trips."""

from timvs.lintim.columns import Column, Layout
from timvs.lintim.layouts import PASSENGERS
from timvs.support import limits

MOST_TIME_UNITS = limits.SECONDS // 60


def _time_units(name: str, least: int = -MOST_TIME_UNITS) -> Column:
    return Column(name, "integer", least, MOST_TIME_UNITS)


LINES = Layout(
    (
        Column("line-id"),
        Column("edge-order"),
        Column("edge-id"),
        Column("frequency", "integer", 0, limits.TRIPS),
    ),
    "It lists each line's edges and frequency. Write it, or make it with LinTim's lc-line-concept.",
    limits.EVENTS,
)
DEMAND = Layout(
    (Column("origin"), Column("destination"), PASSENGERS),
    "It lists the passengers between stops, and comes with the dataset.",
    limits.LINKS,
)
HEADWAYS = Layout(
    (Column("edge-id"), _time_units("headway", 0)),
    "It lists the least time between two vehicles on each edge. Write it, or build the network "
    "with ean_construction_target_model_headway=NO_HEADWAYS.",
)
STATION_LIMITS = Layout(
    (
        Column("stop-id"),
        *(_time_units(name, -1) for name in ("least-wait", "most-wait")),
        *(_time_units(name, -1) for name in ("least-change", "most-change")),
    ),
    "It lists the stops with waiting and change times of their own. Write it, or set "
    "ean_individual_station_limits=false.",
    may_be_empty=True,
)
CHANGE_STATIONS = Layout(
    (Column("stop-id"),),
    "List the stops where passengers may change, or set ean_respect_change_stations=false.",
)
ACTIVITIES = Layout(
    (
        Column("activity-id"),
        Column("type", "word"),
        Column("tail-event"),
        Column("head-event"),
        _time_units("lower-bound"),
        _time_units("upper-bound"),
        PASSENGERS,
    ),
    "Make it with tim-vs-ean (or LinTim's ean).",
    limits.ACTIVITIES,
)
TIMETABLE = Layout(
    (Column("event-id"), _time_units("time")),
    "Make it with tim-vs-timetable (or LinTim's tim-timetable).",
    limits.EVENTS,
)
FIXED_TIMES = Layout(
    (Column("event-id"), _time_units("earliest"), _time_units("latest")),
    "It lists the periodic events whose times are given.",
    limits.EVENTS,
    may_be_empty=True,
)
CIRCULATIONS = Layout(
    (Column("circulation"), Column("position"), Column("first-event")),
    "Make it with tim-vs-periodic.",
    limits.EVENTS,
    may_be_wider=True,
)
END_EVENTS = Layout((Column("event-id"),), "Make it with tim-vs-rollout.")
