import time

from support.tiny_fleets import rigid
from timvs.algorithms.fleets.copies import Choices
from timvs.algorithms.fleets.descent import Descent
from timvs.algorithms.fleets.layers import Layers
from timvs.algorithms.fleets.partners import Partners
from timvs.algorithms.fleets.routing import Router
from timvs.algorithms.fleets.ways import ways
from timvs.problem.plan import Plan
from timvs.support.clock import Clock


def test_a_router_takes_over_what_a_partner_finds(monkeypatch):
    """It starts with a vehicle for each trip, and makes no try of its own."""
    monkeypatch.setattr("timvs.algorithms.fleets.partners._FEWEST_TRIPS", 0)
    case = next(c for c in map(rigid, range(40)) if c.optimum() and not c.counts_vehicles)
    instance, housing = case.instance, Descent(case.job().steps).housing
    choices, clock = Choices.free(instance), Clock(120)
    start = Plan(choices.times, housing.housed([[trip] for trip in range(len(instance.trips))]))
    layers = Layers.of(instance, ways(instance.links, choices.copies, 10**6))
    router = Router(housing, choices, layers, start, 0)
    with Partners(router, 2, clock) as partners:
        while not list(router.rebuild(0, clock, partners.news)) and not clock.expired:
            time.sleep(0.05)
    assert housing.is_valid(router.plan.schedule)
    assert housing.rank(router.plan) < housing.rank(start)
