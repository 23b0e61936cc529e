"""The seconds that one step takes inside the search, and other ways on the very same problem."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array

from timvs.algorithms.engine import Engine
from timvs.algorithms.job import Job
from timvs.algorithms.search.general.parts import GeneralParts
from timvs.algorithms.search.loop import Search
from timvs.algorithms.search.main import start_plan
from timvs.problem.constraints import UNBOUNDED, Arcs
from timvs.problem.timetable_step import Terms, TimetableProblem
from timvs.support.arrays import Floats, Ints, Mask
from timvs.support.stopping import StopRule

_ROUNDS = 3
_MOST_SAMPLES = 5
_SAMPLE_SECONDS = 5


@dataclass
class _Recorder:
    """It stands in for a timetabler or matcher, and notes each call and its duration."""

    inner: Any
    made_from: tuple[Any, ...]
    calls: list[tuple[Any, ...]] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)

    def weigh(self, terms: Terms) -> None:
        self.inner.weigh(terms)

    def solve(self, *arguments: Any, **options: Any) -> Ints:
        began = time.perf_counter()
        result = self.inner.solve(*arguments, **options)
        self.seconds.append(time.perf_counter() - began)
        self.calls.append(arguments)
        return result


@dataclass(frozen=True)
class _RecordingEngine(Engine):
    timetablers: list[_Recorder] = field(default_factory=list)
    matchers: list[_Recorder] = field(default_factory=list)

    def timetabler(self, problem: TimetableProblem) -> _Recorder:
        self.timetablers.append(_Recorder(super().timetabler(problem), (problem,)))
        return self.timetablers[-1]

    def matcher(
        self, count: int, tails: Ints, heads: Ints, in_subtour: Mask | None = None
    ) -> _Recorder:
        made_from = count, tails, heads, in_subtour
        self.matchers.append(_Recorder(super().matcher(*made_from), made_from))
        return self.matchers[-1]


def step_seconds(job: Job) -> dict[str, float]:
    engine, flow, pyomo = _RecordingEngine(), Engine("auto"), Engine("highs")
    job, start = replace(job, engine=engine, cores=1), start_plan(job)
    parts = GeneralParts(job, start)
    with Search(job, parts) as search:
        list(search.rounds(job.goal, StopRule(most_rounds=_ROUNDS), fleet=parts.bounds.vehicles))
    timetabler, matcher = (
        max(recorders, key=lambda recorder: len(recorder.calls))
        for recorders in (engine.timetablers, engine.matchers)
    )
    (problem,) = timetabler.made_from
    pyomo.solver()  # its import is no part of a step
    return {
        "timetable: in the search": fmean(timetabler.seconds),
        "flow, cold": _mean(timetabler, lambda *call: flow.timetabler(problem).solve(*call)),
        "highspy, cold": _mean(timetabler, partial(_solve_by_highspy, problem)),
        "Pyomo": _mean(timetabler, pyomo.timetabler(problem).solve),
        "schedule: in the search": fmean(matcher.seconds),
        "schedule: Pyomo": _mean(matcher, pyomo.matcher(*matcher.made_from).solve),
    }


def _mean(recorder: _Recorder, solve: Callable[..., object]) -> float:
    """Over some of the recorded calls, from the middle of the run on."""
    seconds: list[float] = []
    calls = recorder.calls[len(recorder.calls) // 2 :]
    for call in calls[:: 1 + len(calls) // _MOST_SAMPLES]:
        if sum(seconds) < _SAMPLE_SECONDS:
            began = time.perf_counter()
            solve(*call)
            seconds.append(time.perf_counter() - began)
    return fmean(seconds)


def _solve_by_highspy(problem: TimetableProblem, soft: Arcs, prices: Floats) -> None:
    """The linear program from arrays. Bounds on single events are those of its variables."""
    rows, origin = problem.constraints.merged(), len(problem.start)
    upper = np.where(rows.upper < UNBOUNDED, rows.upper, np.inf)
    on_event = rows.tail == origin
    bounds = np.tile([[0.0], [np.inf]], origin + 1 + len(soft))
    bounds[:, rows.head[on_event]] = rows.lower[on_event], upper[on_event]
    bounds[:, origin] = 0
    rows, upper = rows[~on_event], upper[~on_event]

    count = len(rows) + len(soft)
    columns = [rows.head, soft.head, rows.tail, soft.tail, origin + 1 + np.arange(len(soft))]
    places = np.r_[:count, :count, len(rows) : count], np.concatenate(columns)
    values = np.repeat([1.0, -1.0], [count, count + len(soft)])
    matrix = coo_array((values, places), shape=(count, bounds.shape[1])).tocsr()

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    costs = np.append(problem.terms.by_node(origin + 1), prices)
    highs.addCols(len(costs), costs, *bounds, 0, [], [], [])
    row_bounds = np.append(rows.lower, np.full(len(soft), -np.inf)), np.append(upper, soft.length)
    highs.addRows(count, *row_bounds, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError("highspy has not solved the timetable step")
