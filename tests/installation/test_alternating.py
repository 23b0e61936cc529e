"""The manual's shell loop that alternates with one of LinTim's routines."""

import os
import re
import subprocess
import sys

from support.running import rows, statistics, succeed
from support.shared import CHECKOUT
from support.shuttle import FILES

# In LinTim's place: a vehicle takes the first trip that leaves where it stands, once it is there.
ROUTINE = """
from pathlib import Path

lines = Path("delay-management/Trips.giv").read_text().splitlines()[1:]
vehicles = []
for trip in sorted(([*map(int, line.split(";"))] for line in lines), key=lambda trip: trip[3]):
    ready = [rows for rows in vehicles if rows[-1][7] == trip[2] and rows[-1][8] <= trip[3]]
    if ready:
        ready[0] += [["EMPTY", *ready[0][-1][5:9], *trip[:4], -1], ["TRIP", *trip]]
    else:
        vehicles.append([["TRIP", *trip]])
Path("vehicle-scheduling").mkdir(exist_ok=True)
with open("vehicle-scheduling/Vehicle_Schedules.vs", "w") as file:
    for vehicle, rows in enumerate(vehicles, 1):
        for number, row in enumerate(rows, 1):
            print(vehicle, vehicle, number, *row, sep="; ", file=file)
print("LinTim needs", len(vehicles))
"""


def test_the_routine_gains_from_the_new_times(shuttle):
    manual = (CHECKOUT / "docs/lintim.md").read_text(encoding="utf-8")
    [loop] = re.findall(r"^    for .*?^    done$", manual, re.MULTILINE | re.DOTALL)
    (shuttle / "routine.py").write_text(ROUTINE)
    (shuttle / "Makefile").write_text(
        f'vs-vehicle-schedules:\n\t@"$(TIMVS_PYTHON)" routine.py\n'
        f"include {CHECKOUT / 'config/tim-vs.mk'}\n"
    )
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "MFLAGS"))}
    environment, trips = (
        inherited | {"TIMVS_PYTHON": sys.executable},
        rows(shuttle / FILES["trips"]),
    )

    done = subprocess.run(
        ["sh", "-c", loop], cwd=shuttle, env=environment, capture_output=True, text=True
    )
    assert (re.findall(r"LinTim needs (\d+)", done.stdout), done.stderr) == (["4", "2", "2"], "")
    assert statistics(shuttle)["tim_vs_vehicles"] == "2"
    succeed("tim-vs-restore", shuttle)
    assert rows(shuttle / FILES["trips"]) == trips
