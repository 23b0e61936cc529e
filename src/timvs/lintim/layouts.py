"""The tables that planning reads and writes."""

from timvs.lintim.columns import Column, Layout
from timvs.support import limits


def seconds(name: str, *, optional: bool = False) -> Column:
    return Column(name, "integer", -limits.SECONDS, limits.SECONDS, optional)


PASSENGERS = Column("passengers", "number", 0, limits.PASSENGERS)
_FROM_ROLLOUT = "Make it with tim-vs-rollout (or tim-vs-prepare, or LinTim's ro-rollout)."
_FROM_PLANNING = "Make it with tim-vs."

STOPS = Layout(
    (
        Column("stop-id"),
        Column("short-name", "text"),
        Column("long-name", "text"),
        Column("x-coordinate", "text"),
        Column("y-coordinate", "text"),
    ),
    "It lists the stops, and comes with the dataset.",
    may_be_wider=True,
)
EDGES = Layout(
    (
        Column("edge-id"),
        Column("left-stop"),
        Column("right-stop"),
        Column("length", "number", 0),
        Column("lower-bound", "number", 0, limits.SECONDS),
        Column("upper-bound", "number", 0),
    ),
    "It lists the edges between the stops, and comes with the dataset.",
    may_be_wider=True,
)
EVENTS = Layout(
    (
        Column("event-id"),
        Column("periodic-id"),
        Column("type", "word"),
        seconds("time"),
        PASSENGERS,
        Column("stop-id", optional=True),
    ),
    _FROM_ROLLOUT,
    limits.EVENTS,
)
ACTIVITIES = Layout(
    (
        Column("activity-id"),
        Column("periodic-id"),
        Column("type", "word"),
        Column("tail-event"),
        Column("head-event"),
        seconds("lower-bound"),
        seconds("upper-bound", optional=True),
        PASSENGERS,
    ),
    _FROM_ROLLOUT,
    limits.ACTIVITIES,
)
TRIPS = Layout(
    (
        Column("start-event"),
        Column("periodic-start-event"),
        Column("start-stop"),
        seconds("start-time"),
        Column("end-event"),
        Column("periodic-end-event"),
        Column("end-stop"),
        seconds("end-time"),
        Column("line"),
    ),
    "Make it with tim-vs-trips (or LinTim's ro-trips).",
    limits.TRIPS,
)
PERIODIC_EVENTS = Layout(
    (
        Column("event-id"),
        Column("type", "word"),
        Column("stop-id"),
        Column("line-id"),
        PASSENGERS,
        Column("line-direction", "word", optional=True),
        Column("line-freq-repetition", optional=True),
    ),
    "Make it with tim-vs-ean (or LinTim's ean).",
    limits.EVENTS,
)
DISTANCES = Layout(
    (Column("from-stop"), Column("to-stop"), Column("seconds", "number", 0, limits.SECONDS)),
    "Make it with the target distances.",
    limits.LINKS,
)
COMPATIBILITIES = Layout(
    (
        Column("link-id"),
        Column("tail-trip"),
        Column("head-trip"),
        seconds("lower-bound"),
        seconds("upper-bound"),
        Column("cost", "number", -limits.COST, limits.COST),
    ),
    "Make it with the target compatibilities, or set tim_vs_given_compatibilities=false.",
    limits.LINKS,
    may_be_empty=True,
)
FLEETS = Layout(
    (
        Column("fleet-id", "integer", 1),
        Column("depot-stop", "text"),
        Column("vehicles", "integer", 0),
        Column("vehicle-cost", "number", 0, limits.COST),
        Column("lines", "text"),
    ),
    "Write a row for each fleet, or unset tim_vs_fleets_file.",
    limits.FLEETS,
    last_may_be_blank=True,
)
DEPOTS = Layout(
    (
        Column("depot-id", "integer", 1),
        Column("x-coordinate", "number"),
        Column("y-coordinate", "number"),
        Column("vehicles", "integer", -1),
    ),
    "Write a row for each depot, or unset filename_depot_file.",
    limits.FLEETS,
    may_be_empty=True,
)
VEHICLE_FLEETS = Layout(
    (Column("vehicle"), Column("fleet-id")), _FROM_PLANNING, limits.TRIPS, may_be_empty=True
)
TIMETABLE = Layout((Column("event-id"), seconds("time")), _FROM_PLANNING, limits.EVENTS)
SCHEDULE = Layout(
    (
        Column("circulation"),
        Column("vehicle"),
        Column("row"),
        Column("type-or-trip", "word"),
        *TRIPS.columns,
    ),
    _FROM_PLANNING,
    30 * limits.TRIPS,  # up to three rows for each trip of each day type
)
OBJECTIVES = Layout(
    (
        Column("step"),
        Column("travel-time", "number"),
        Column("vehicles"),
        Column("cost", "number"),
        Column("seconds", "number"),
    ),
    _FROM_PLANNING,
)
FRONT = Layout(
    (
        Column("point"),
        Column("vehicles"),
        Column("cost", "number"),
        Column("travel-time", "number"),
        Column("travel-time-change-percent", "number"),
        Column("status", "word"),
        Column("folder", "text"),
        Column("moved-trips", optional=True),
        Column("moved-minutes", "number", optional=True),
        Column("journey-time", "number", optional=True),
    ),
    "Make it with tim-vs-pareto.",
)
