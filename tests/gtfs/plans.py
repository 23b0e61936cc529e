"""Plans for small feeds that are given by hand or searched in this process, which is quick."""

import csv

import numpy as np

from gtfs.feeds import MONDAY, WEEK, feed_of, imported, inputs_of, moved, table
from timvs.algorithms.baseline import quick_schedule_at
from timvs.algorithms.search.main import search
from timvs.dataset.outputs import write_outcome
from timvs.planning.dispatch import make_job
from timvs.problem.outcome import Outcome, Step
from timvs.problem.plan import Plan
from timvs.support.clock import Clock

SERVICES = table(
    f"service_id,{WEEK},start_date,end_date | w,1,1,1,1,1,0,0,{MONDAY},20270117"
    f" | fri,0,0,0,0,1,0,0,{MONDAY},20270117 | sat,0,0,0,0,0,1,0,{MONDAY},20270117"
)
"""Two weeks, with three day types: 8 dates from Monday to Thursday, 2 Fridays, 2 Saturdays."""


def dated_feed(*trips, **files):
    """As `feed_of`, but a trip whose id begins with `fri` or `sat` runs on those days only."""
    feed = feed_of(*trips, **files)
    feed["calendar"] = [dict(row) for row in SERVICES]
    for trip in feed["trips"]:
        trip["service_id"] = trip["trip_id"][:3] if trip["trip_id"][:3] in ("fri", "sat") else "w"
    return feed


def routes_of(inputs, *days):
    """For each day type, routes from a text like `a b | c`, which has two vehicles."""
    return [
        [np.array([day.trip_names.tolist().index(n) for n in r.split()]) for r in text.split("|")]
        for day, text in zip(inputs.feed.days, days, strict=True)
    ]


def store_plan(inputs, shifts=None):
    """Write the best schedule for some shifts into the dataset, as `tim-vs` would."""
    times = moved(inputs, shifts or {})
    return _stored(inputs, Plan(times, quick_schedule_at(inputs.instance, times)))


def store_searched_plan(inputs):
    """The same for the plan that the search finds."""
    findings = search(make_job(inputs, Clock(), follows_goal=True))
    return _stored(inputs, [each for each in findings if isinstance(each, Plan)][-1])


def _stored(inputs, plan):
    figures = inputs.instance.figures(plan)
    write_outcome(inputs, Outcome(plan, figures, None, None, False, (Step(figures, 0),), 0))
    return inputs.dataset.root


def planned(folder, feed, shifts=None, *, fleets=None, **settings):
    """The folder of an imported feed with such a plan. `fleets` is the text of Fleets.giv."""
    inputs = imported(folder, feed, **settings)
    if fleets:
        (inputs.dataset.root / "basis" / "Fleets.giv").write_text(fleets)
    return store_plan(inputs_of(inputs.dataset.root), shifts)


def sheet(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def cells(rows, *names):
    """Some columns, with a text for each row."""
    return [" ".join(row[name] for name in names).strip() for row in rows]
