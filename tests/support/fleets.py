"""Fleets for the shuttle, and its quick plan with a fleet for each of its two vehicles."""

import numpy as np

from support.quick_plan import write_quick_plan
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.outputs import write_outcome
from timvs.problem.outcome import Outcome, Step
from timvs.problem.plan import Plan, Schedule

FLEETS = "basis/Fleets.giv"
DEPOTS = "basis/Depot.giv"
VEHICLE_FLEETS = "vehicle-scheduling/Vehicle_Fleets.vs"

# The first vehicle starts and ends at stop 1, and the second at stop 3. So fleet 7 has no way to
# go with the first, and fleet 20 has 540 s each way with the second.
TWO_FLEETS = "7; 1; 1; 1000\n20; 2; 5; 300; 1 2\n"
TWO_FLEETS_COST = 1000 + 300 + 2 * 540


def inputs_of(folder, **settings):
    return Inputs(Dataset.open(folder, {key: str(value) for key, value in settings.items()}))


def write_plan_with_fleets(shuttle, **settings):
    """The product writes the quick plan, whose vehicles are of the first and the second fleet."""
    inputs = inputs_of(shuttle, **settings)
    times = np.array([*write_quick_plan(shuttle, shuttle.parent / "scratch").values()])
    routes = np.array([[0, 5, 2, 7], [4, 1, 6, 3]])
    fleet_of = np.isin(np.arange(8), routes[1]).astype(np.int64)
    plan = Plan(times, Schedule(Schedule.of_routes(8, routes).successor, fleet_of))
    figures = inputs.instance.figures(plan)
    write_outcome(inputs, Outcome(plan, figures, None, None, False, (Step(figures, 0),), 0))
    return figures
