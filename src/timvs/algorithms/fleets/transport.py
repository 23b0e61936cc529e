"""A transportation problem with few fleets and many vehicles, by successive shortest paths."""

import numpy as np

from timvs.support.arrays import Floats, Ints

_ROUNDING = 1e-14


def transport(costs: Floats, limits: Ints, penalty: float) -> Ints:
    """The cheapest choice of a row for each column, with at most `limits` columns in each row.

    A column may also take its cheapest row beyond the limit, for a penalty.
    """
    chosen = cheapest = costs.argmin(axis=0)
    beyond, count = costs.shape
    extra = np.vstack([costs - costs.min(axis=0), np.full(count, penalty)])
    while (room := np.append(limits, count) - np.bincount(chosen, minlength=beyond + 1)).min() < 0:
        chosen = _relieved(extra, chosen, room, _ROUNDING * penalty)
    return np.where(chosen == beyond, cheapest, chosen)


def _relieved(costs: Floats, chosen: Ints, room: Ints, noise: float) -> Ints:
    """After the cheapest chain of moves from an overfull row to one with room."""
    rows = np.arange(len(costs))
    moves, movers = np.full((len(rows), len(rows)), np.inf), np.zeros((len(rows), len(rows)), int)
    for row in np.unique(chosen):
        own = np.flatnonzero(chosen == row)
        changes = costs[:, own] - costs[row, own]
        moves[row], movers[row] = changes.min(axis=1), own[changes.argmin(axis=1)]
    distances, before = np.where(room < 0, 0, np.inf), rows
    for _ in rows:
        through = distances[:, None] + moves + noise  # so that no ring is negative
        if not (is_shorter := through.min(axis=0) < distances).any():
            break
        before = np.where(is_shorter, through.argmin(axis=0), before)
        distances = np.minimum(distances, through.min(axis=0))
    chosen, row = chosen.copy(), np.where(room > 0, distances, np.inf).argmin()
    for _ in rows:
        if before[row] != row:
            chosen[movers[before[row], row]], row = row, before[row]
    return chosen
