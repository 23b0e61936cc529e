"""The two ways in which large neighbourhood search cuts the legs of some duties afresh."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from timvs.algorithms.duties.annealing import Annealing
from timvs.algorithms.duties.column_generation import ColumnGeneration
from timvs.algorithms.duties.columns import Columns
from timvs.algorithms.duties.tuning import TUNING
from timvs.algorithms.duties.workload import Workload
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.kernels.duties.records import Indices
from timvs.models.integer_program import IntegerProgram
from timvs.support.arrays import Floats, Ints
from timvs.support.clock import Clock


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The legs of some duties, with what is known of them: duals, and columns that have been of
    use. These and `after` number the legs from 0. A repair returns the same, with its `work`.
    """

    legs: Ints
    after: Indices
    duals: Floats
    columns: Columns
    work: float = 0


Repair = Callable[[Workload, Neighbourhood, np.random.Generator, Clock], Neighbourhood]


def by_diving(
    workload: Workload, part: Neighbourhood, rng: np.random.Generator, clock: Clock
) -> Neighbourhood:
    """Solve the relaxation by column generation and dive in it. That strands a few legs at its
    end, which annealing takes in.
    """
    relaxation, after = ColumnGeneration(workload, part.after, part.duals, rng), part.after
    relaxation.add(part.columns)
    relaxation.converge(clock.share(TIME_BUDGET.duty_relaxation), TUNING.for_search)
    duals, used = relaxation.duals.copy(), relaxation.columns[relaxation.shares > 0]
    if duals.sum() < workload.cost(after) * (1 - TUNING.least_promise) and not clock.expired:
        bonus = rng.uniform(*TUNING.guidance)
        dived = relaxation.dive(after, bonus, clock.share(TIME_BUDGET.duty_dive))
        mended = Annealing(workload).run(dived, TUNING.mending, rng, clock.share(1))
        found = workload.better_parts(workload.cut(dived), mended)
        used = Columns.join(used, Columns.of(workload, found))
        after = workload.better_parts(after, found)
    return Neighbourhood(part.legs, after, duals, used, relaxation.work)


def by_partitioning(
    workload: Workload, part: Neighbourhood, rng: np.random.Generator, clock: Clock
) -> Neighbourhood:
    """Anneal many times briefly, and solve set partitioning over the duties of the better runs and
    those known. Few legs leave a wide gap above the relaxation, in which a dive is often misled.
    """
    annealing, found, share = Annealing(workload), [part.after], clock.share(TIME_BUDGET.duty_dive)
    while len(found) <= TUNING.restarts and not share.expired:
        hottest, last = TUNING.restarting.temperatures
        first = rng.uniform(TUNING.least_heat, 1) * hottest
        cooling = replace(TUNING.restarting, temperatures=(first, last))
        found.append(annealing.run(part.after, cooling, rng, Clock()))
    found.sort(key=workload.cost)
    after, ones = workload.better_parts(part.after, found[0]), np.ones(len(workload))
    better = [Columns.of(workload, each) for each in (after, *found[: TUNING.kept_restarts])]
    columns = Columns.join(*better, part.columns).distinct()
    columns = columns[: TUNING.partitioned_per_leg * len(workload)]
    matrix = columns.matrix(len(workload))
    program = IntegerProgram(columns.cost, np.ones(len(columns)), matrix, ones, ones)
    cutoff = workload.cost(after) * (1 - 1e-7)
    chosen, _ = program.solve(clock.share(1), cutoff, TUNING.partitioning_nodes)
    if chosen is not None and (matrix @ chosen == 1).all():
        after = workload.better_parts(after, columns[chosen > 0].after(len(workload)))
    used = Columns.join(Columns.of(workload, after), *better[: TUNING.remembered_restarts])
    return replace(part, after=after, columns=used, work=TUNING.partitioning_work * len(workload))
