"""The schedule step for day types, whose warm starts must change no result."""

import random

import pytest

from gtfs.feeds import WEEK, feed_of, imported, inputs_of
from support.solving import tune
from timvs.algorithms.baseline import input_plan
from timvs.algorithms.blocking.day_types import similar_first
from timvs.kernels.blocking.rematcher import Rematcher
from timvs.kernels.tuning import TUNING
from timvs.planning.supervision import checked

CALENDAR = f"service_id,{WEEK},start_date,end_date" + "".join(
    f" | {service},{','.join(days)},20270104,20270110"
    for service, days in {"w": "1011000", "x": "1001000", "y": "0011000", "z": "0100000"}.items()
)
"""Monday, Wednesday and Thursday differ in a few trips, and Tuesday has none of theirs."""


def random_days(draw):
    trips = []
    for number in range(60):
        start = draw.randrange(300, 700)
        times = start, start + draw.choice([20, 35, 60])
        halts = (f"{draw.choice('ABCD')}@{time // 60}:{time % 60}" for time in times)
        trips.append(f"{number} {draw.choice('rrst')} {draw.choice('uv---')} {' '.join(halts)}")
    feed = feed_of(*trips, calendar=CALENDAR)
    for trip, service in zip(feed["trips"], "w" * 44 + "xxxxyyyy" + "z" * 8, strict=True):
        trip["service_id"] = service
    return feed


@pytest.mark.parametrize(
    "settings", [{}, {"vs_model": "TTVS1"}, {"tim_vs_waiting_cost": 0.5}, {"vs_vehicle_costs": 900}]
)
def test_it_is_as_good_as_matching_all_pairs_of_each_day(settings, tmp_path, monkeypatch):
    feed = random_days(random.Random(str(settings)))
    inputs = imported(tmp_path, feed, tim_vs_gtfs_date="all", tim_vs_gtfs_seated_gap=1800)
    instance = inputs_of(inputs.dataset.root, **settings).instance
    assert similar_first(instance) == [0, 3, 2, 1]
    in_pairs = checked(instance, input_plan(instance))

    tune(monkeypatch, TUNING, most_trips_in_pairs=0)
    resume, warm_starts = Rematcher.resume, []
    monkeypatch.setattr(Rematcher, "resume", lambda *given: warm_starts.append(resume(*given)))
    warm = checked(instance, input_plan(instance))
    assert (warm.vehicles, warm.cost) == (in_pairs.vehicles, pytest.approx(in_pairs.cost))
    assert warm_starts
