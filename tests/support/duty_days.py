"""Random datasets for duties: trips without passengers between four stops on a line."""

import json
import random
import subprocess
import sys

from support.shared import SHARED
from timvs.algorithms.joint.jobs import JointJob
from timvs.dataset.duty_inputs import DutyInputs
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.planning.dispatch import make_job
from timvs.support.clock import Clock

STOPS = (1, 2, 3, 4)
DUTIES = "vehicle-scheduling/Duties.vs"
RIDES, RELIEF_POINTS = "basis/Driver-Rides.giv", "basis/Relief-Points.giv"


def write_table(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join("; ".join(map(str, row)) + "\n" for row in rows))


def random_trips(seed, count, hours=14):
    """Each is (line, from, departure, to, arrival)."""
    rng, trips = random.Random(seed), []
    for n in range(count):
        start, (source, target) = 6 * 3600 + 60 * rng.randrange(60 * hours), rng.sample(STOPS, 2)
        trips.append((1 + n % 2, source, start, target, start + 60 * rng.randrange(20, 100)))
    return trips


def write_day(folder, trips, **settings):
    """Trip n has the events 2n - 1 and 2n. Neighbouring stops are four minutes apart."""
    events, drives, rows = [], [], []
    for n, (line, source, start, target, end) in enumerate(trips, start=1):
        a, b = 2 * n - 1, 2 * n
        events += [(a, a, "departure", start, 0, source), (b, b, "arrival", end, 0, target)]
        drives.append((n, n, "drive", a, b, end - start, end - start, 0))
        rows.append((a, a, source, start, b, b, target, end, line))
    config = {"tim_vs_keep_window": "false", "tim_vs_shift_step": 60, "tim_vs_threads": 1}
    for name, table in {
        "basis/Config.cnf": (config | settings).items(),
        "basis/Stop.giv": [(stop, stop, f"Stop <{stop}>", stop, 0) for stop in (*STOPS, 9)],
        "delay-management/Events-expanded.giv": events,
        "delay-management/Activities-expanded.giv": drives,
        "delay-management/Trips.giv": rows,
        "vehicle-scheduling/Station_Distances.vs": [
            (a, b, 240 * abs(a - b)) for a in STOPS for b in STOPS
        ],
    }.items():
        write_table(folder / name, table)
    return folder


def inputs_in(folder, **settings):
    return Inputs(Dataset.open(folder, {key: str(value) for key, value in settings.items()}))


def joint_job(inputs):
    """It begins with the input timetable and its best schedule."""
    job = make_job(inputs, Clock(), follows_goal=True)
    return JointJob(job, DutyInputs(inputs).days(job.instance), job.input_plan)


def check_duties(*paths, **settings):
    """The independent checker's report."""
    words = [f"{key}={value}" for key, value in settings.items()]
    command = [sys.executable, SHARED / "check_duties.py", *paths, *words]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)
