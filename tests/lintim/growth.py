"""The measurements of docs/files.md: CPU time and memory of reading, evaluating and writing.

    PYTHONPATH=src python tests/lintim/growth.py DATASET COPIES [JOINED]

lays copies of a dataset's expanded network side by side. With JOINED, each so many copies of a
trip are run one after another as one trip, which gives many events with few trips.
"""

import resource
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from timvs.algorithms.baseline import input_plan
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.outputs import outcome_files
from timvs.dataset.stored_plan import read_plan
from timvs.problem.outcome import Outcome
from timvs.problem.plan import Plan, Schedule
from timvs.support.files import write_files

NAMES = ("Events-expanded.giv", "Activities-expanded.giv", "Trips.giv")
SHIFT = 10**7


def write_copies(source, folder, copies, joined):
    tables = (source / "delay-management" / name for name in NAMES)
    events, activities, trips = (pd.read_csv(t, sep=";", comment="#", header=None) for t in tables)
    day = events[3].max() + 1

    def moved(table, copy, ids, times=()):
        shifts = dict.fromkeys(ids, SHIFT * copy) | dict.fromkeys(times, day * (copy % joined))
        table = table.copy()
        for column, shift in shifts.items():
            table[column] += shift
        return table

    def append(name, table):
        table.to_csv(folder / name, sep=";", header=False, index=False, mode="a")

    for copy in range(copies):
        append(NAMES[0], moved(events, copy, [0], [3]))
        append(NAMES[1], moved(activities, copy, [0, 3, 4]))
        if copy % joined:
            ends = trips[4] + SHIFT * (copy - 1), trips[0] + SHIFT * copy
            cells = -ends[0], 0, "wait", *ends, 0, day, 0
            append(NAMES[1], pd.DataFrame(dict(enumerate(cells))))
        else:
            last = moved(trips, copy + joined - 1, [4, 8], [7])
            append(NAMES[2], moved(trips, copy, [0]).iloc[:, :4].join(last.iloc[:, 4:]))


@contextmanager
def measured(step):
    start = time.process_time()
    yield
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{step}: {time.process_time() - start:.2f} s, {megabytes:.0f} MB so far")


def main(source, copies, joined="1"):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_copies(Path(source), folder, int(copies), int(joined))
        size = sum(path.stat().st_size for path in folder.iterdir())
        dataset = Dataset.open(Path(source), {"tim_vs_output_dir": name})
        with measured("read"):
            inputs = Inputs(dataset)
            instance = inputs.instance
        with measured("write"):
            plan = Plan(instance.input_times, Schedule(np.full(len(instance.trips), -1)))
            outcome = Outcome(plan, instance.figures(plan), None, None, False, (), 0.0)
            write_files(outcome_files(inputs, outcome))
        with measured("evaluate"):
            faults = read_plan(inputs).evaluation.faults
        with measured("schedule the input"):
            input_plan(instance)
        events, trips = len(plan.times), len(instance.trips)
        print(f"{events} events, {trips} trips, {size / 2**20:.1f} MB, {len(faults)} faults")


if __name__ == "__main__":
    main(*sys.argv[1:])
