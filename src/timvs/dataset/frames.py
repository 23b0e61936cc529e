"""A plan as the pandas tables that the API returns."""

import numpy as np
import pandas as pd

from timvs.dataset.feed_result import operations_of
from timvs.dataset.inputs import Inputs
from timvs.lintim.schedule import numbered
from timvs.problem.outcome import Outcome
from timvs.problem.plan import Plan


def schedule_frame(inputs: Inputs, outcome: Outcome) -> pd.DataFrame:
    """A row for each day type and trip, by vehicle and in the order of service."""
    plans = enumerate(inputs.instance.day_plans(outcome.plan))
    table = pd.concat([_day_frame(inputs, outcome, *each) for each in plans], ignore_index=True)
    if (feed := inputs.feed) is None:
        return table
    trips = pd.Index(inputs.trips.ids).get_indexer(pd.Index(table["trip"]))
    table = table.assign(
        trip_id=feed.trip_names[trips],
        route_id=table["line"].map(feed.line_ids.of),
        from_stop_id=table["from_stop"].map(feed.stop_ids.of),
        to_stop_id=table["to_stop"].map(feed.stop_ids.of),
        shift=feed.shifts(outcome.plan.times)[trips],
    )
    if inputs.day_types:
        table["block_id"] = operations_of(inputs, outcome.plan).blocks[trips]
    return table


def day_type_frame(inputs: Inputs, outcome: Outcome) -> pd.DataFrame:
    """A row for each day type of a feed that was planned for several dates."""
    instance, types = inputs.instance, inputs.day_types
    table = pd.DataFrame(
        {
            "date": [day_type.name for day_type in types],
            "dates": [len(day_type.dates) for day_type in types],
            "trips": [len(day_type.trips) for day_type in types],
        }
    )
    for prefix, plan in (("", outcome.plan), ("input_", outcome.input_plan)):
        days = zip(instance.days, instance.day_plans(plan), strict=True) if plan and types else ()
        figures = [day.figures(day_plan) for day, day_plan in days]
        table[f"{prefix}vehicles"] = pd.Series([each.vehicles for each in figures])
        table[f"{prefix}cost"] = pd.Series([each.cost for each in figures])
    return table


def _day_frame(inputs: Inputs, outcome: Outcome, day: int, plan: Plan) -> pd.DataFrame:
    instance = inputs.instance.days[day]
    routes = numbered(instance.trips, plan.times, plan.schedule.routes())
    served = np.concatenate(routes)
    trips = instance.trips[served]
    table = pd.DataFrame(
        {
            "vehicle": np.repeat(np.arange(len(routes)) + 1, [len(route) for route in routes]),
            "trip": trips.ids,
            "line": trips.line,
            "from_stop": trips.first_stop,
            "departure": plan.times[trips.first_event],
            "to_stop": trips.last_stop,
            "arrival": plan.times[trips.last_event],
        }
    )
    if inputs.day_types:
        table.insert(0, "date", inputs.day_types[day].name)
    if instance.fleets is not None and plan.schedule.fleet_of is not None:
        table["fleet"] = inputs.fleet_list.ids[plan.schedule.fleet_of[served]]
    if outcome.duties is not None:
        table["duty"] = outcome.duties.days[day].number[served]
    return table
