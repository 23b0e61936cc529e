"""The prices that an attempt starts with: low where the plan may be rebuilt, high elsewhere."""

import numpy as np

from timvs.algorithms.search.pool import Pool
from timvs.algorithms.search.tuning import TUNING
from timvs.support.arrays import Floats, Ints, Mask


def start_prices(
    pool: Pool, times: Ints, unit: float, rng: np.random.Generator, *, everywhere: bool
) -> Floats:
    prices = unit * rng.lognormal(0, TUNING.price_noise, len(pool.links))
    return (
        prices
        if everywhere
        else np.where(_loose_links(pool, times, rng), prices, TUNING.hold * prices)
    )


def log_uniform(rng: np.random.Generator, least: float, most: float) -> float:
    return float(least * (most / least) ** rng.random())


def _loose_links(pool: Pool, times: Ints, rng: np.random.Generator) -> Mask:
    """The links of the trips that are nearest to a random one: in time, on its line, or on its
    line and another.
    """
    trips, links = pool.trips, pool.links
    departures = times[trips.first_event]
    centre, other = rng.integers(len(trips), size=2)
    distance = np.abs(departures - departures[centre]).astype(np.float64)
    if kind := rng.integers(3):
        lines = trips.line[[centre, other][:kind]]
        distance[~np.isin(trips.line, lines)] *= 30
    loose = np.zeros(len(trips), dtype=bool)
    loose[np.argsort(distance, kind="stable")[: int(log_uniform(rng, *TUNING.loose_trips))]] = True
    return loose[links.tail] | loose[links.head]
