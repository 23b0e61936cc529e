"""What the integer program needs of an instance: its links after the reduction lemma (3.4),
and for each the shortest and longest gap, from which its big M follows (Proposition 3.2).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from timvs.problem.constraints import Constraints, Reason
from timvs.problem.instance import Instance
from timvs.problem.links import Links
from timvs.problem.reach import Reach
from timvs.problem.schedule_step import may_close_cycle
from timvs.support.arrays import Floats, Ints, Mask

_MOST_STEPS = 40


@dataclass(frozen=True, eq=False)
class Reduction:
    """`constraints` bound every time, and `times` meets them.

    Each schedule has a best timetable whose shifts from `times` are multiples of `time_step`. It is
    None where an event can take so many of them that this is of no use. Where times trade cost
    against travel time, no vertex need be whole, and it is the step of the shifts.
    """

    constraints: Constraints
    times: Ints
    links: Links
    shortest: Floats
    longest: Floats
    in_subtour: Mask
    time_step: int | None

    @classmethod
    def of(cls, instance: Instance, reach: Reach, growth: Floats) -> Self:
        """`growth` is that from the trips' arrivals to their departures, as `reach` gives it."""
        constraints, trips, times = instance.constraints, instance.trips, reach.times
        if instance.guards.window is None and instance.guards.max_shift is None:
            latest = max(horizon(instance, times), times.max())
            within = Constraints.of(Reason.WINDOW, len(times), np.arange(len(times)), 0, latest)
            within = within.on_grid(instance.input_times, instance.guards.shift_step)
            constraints = Constraints.join(constraints, within)
            reach = Reach(constraints, times)
            growth = np.minimum(
                growth, reach.earlier[trips.last_event, None] + reach.later[trips.first_event]
            )
        shrinkage = reach.growth(trips.first_event, trips.last_event).T

        def extremes(links: Links) -> tuple[Floats, Floats]:
            gaps, pairs = links.gaps(trips, times), (links.tail, links.head)
            return gaps - shrinkage[pairs], gaps + growth[pairs]

        def possible(links: Links) -> Links:
            links = instance.on_grid(links)
            shortest, longest = extremes(links)
            return links[links.exists & (shortest <= links.upper) & (longest >= links.lower)]

        links = Links.join(*map(possible, instance.links.blocks()))
        (shortest, longest), gaps = extremes(links), links.gaps(trips, times)
        rooms = [
            reach.binding(constraints.arcs()).excess(times),
            (gaps - links.lower)[shortest < links.lower],
            (gaps - links.upper)[longest > links.upper],
            instance.shifts(times) * bool(instance.shift_cost),
        ]
        time_step = int(np.gcd.reduce(np.concatenate(rooms)))
        is_coarse = 0 < (reach.earlier + reach.later).max() <= _MOST_STEPS * time_step
        if instance.trades_times:
            time_step, is_coarse = instance.guards.shift_step, True
        in_subtour = may_close_cycle(links, instance.least_durations)
        return cls(
            constraints,
            times,
            links,
            shortest,
            longest,
            in_subtour,
            time_step if is_coarse else None,
        )


def horizon(instance: Instance, times: Ints) -> int:
    """A time by which some best plan is over, even if no guard says so.

    Travel time stays the same if a whole part of the network moves. So move each as early as
    links and headways allow. A part is then held back by a chain of others, each of which adds
    at most its own span and one link or headway.
    """
    from scipy.sparse import csr_array  # only on demand: it doubles the time to start
    from scipy.sparse.csgraph import connected_components

    rows, count = instance.constraints, len(times)
    rows = rows[rows.tail < count]
    arcs = rows.arcs()
    graph = csr_array((np.ones(len(arcs)), (arcs.tail, arcs.head)), shape=(count, count))
    part_count, part = connected_components(graph, connection="strong")
    inside = part[rows.tail] == part[rows.head]
    roots = np.unique(part, return_index=True)[1]
    pinned = Constraints.of(Reason.SHIFT, count, roots, times[roots], times[roots])
    reach = Reach(Constraints.join(rows[inside], pinned), times)

    ends, starts = np.full(part_count, -np.inf), np.full(part_count, np.inf)
    np.maximum.at(ends, part, times + reach.later)
    np.minimum.at(starts, part, times - reach.earlier)
    pushes = [np.maximum(b.lower, -b.upper).max(initial=0) for b in instance.links.blocks()]
    push = max(*pushes, rows.lower[~inside].max(initial=0))
    # Fixed events, a price on shifts and their grid can keep a part from moving any earlier.
    is_held = instance.guards.ties_to_the_clock or instance.shift_cost
    first = instance.input_times.max() if is_held else 0
    slack = part_count * (instance.guards.shift_step - 1)
    return int(first + slack + (ends - starts).sum() + (part_count - 1) * push)
