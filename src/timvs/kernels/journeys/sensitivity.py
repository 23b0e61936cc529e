"""How journey time answers to small changes of a timetable. Importing this loads Numba."""

import math

import numpy as np

from timvs.kernels.journeys.router import Router
from timvs.kernels.journeys.tracing import ride, set_out
from timvs.kernels.tuning import TUNING
from timvs.problem.journeys import Sensitivity
from timvs.problem.timetable_step import Terms
from timvs.support.arrays import Floats, Ints


def sensitivity(router: Router, windows: Floats, times: Ints, reach: int) -> Sensitivity:
    """Follow the passengers, and note the changes within `reach` seconds of just fitting."""
    drives, transfers, pairs = router.journeys.drives, router.journeys.transfers, router.pairs
    rows, shares = router.starts[-1], pairs.passengers / pairs.passengers.sum()
    load, (by_departure, by_arrival) = np.zeros((rows, router.width, 2)), np.zeros((2, rows))
    gaps, changes = (
        np.zeros((rows, TUNING.rows_apart)),
        np.zeros((len(drives), 2 * TUNING.rows_apart)),
    )
    for routes in router.routes(times):
        part, arriving = routes.pairs, drives.head[routes.order]
        set_out(
            *(pairs.origin[part], router.columns[part], shares[part], windows[part], router.starts),
            *(routes.departures, routes.best, load, by_departure, gaps),
        )
        earliest = np.add(times[arriving], transfers.change_time - reach, dtype=np.float64)
        ride(
            *(routes.moves, routes.columns, earliest, transfers.change_penalty, routes.departures),
            *(routes.on_board, routes.best, load, by_arrival, changes),
        )

    origin, (own, _, first_in_reach) = len(times), routes.moves.T
    leaving = np.full(rows, origin)
    leaving[own] = drives.tail[routes.order]
    gradient = np.bincount(leaving[own], by_departure[own], origin).astype(np.float64)
    gradient += np.bincount(arriving, by_arrival[own], origin)

    # Passengers who come at a rate r wait r × gap² / 2 in all.
    row, apart = np.nonzero(gaps > 0)
    spacing = Terms(
        leaving[row], np.where(apart, leaving[row - apart], origin), gaps[row, apart] / 2
    )

    turn, column = np.nonzero(changes > 0)
    boarding = leaving[first_in_reach[turn] + column - TUNING.rows_apart]
    savings, least = Terms(arriving[turn], boarding, changes[turn, column]), transfers.change_time
    is_close = times[savings.head] - times[savings.tail] <= least + reach
    return Sensitivity(gradient, spacing, savings[is_close], math.ceil(least))
