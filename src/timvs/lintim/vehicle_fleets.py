"""Which fleet each vehicle of a schedule belongs to: Vehicle_Fleets.vs, and the depot rows."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from timvs.lintim import layouts
from timvs.lintim.reader import read_table
from timvs.lintim.schedule import Vehicle
from timvs.lintim.writer import render_table
from timvs.support.arrays import Ints

_OTHER_RUN = "the two may come from different runs"


def render_vehicle_fleets(fleet_ids: Ints) -> Iterator[str]:
    return render_table(layouts.VEHICLE_FLEETS.header, np.arange(len(fleet_ids)) + 1, fleet_ids)


def read_vehicle_fleets(
    path: Path, vehicles: Sequence[Vehicle], fleet_ids: Ints
) -> tuple[Ints | None, list[str]]:
    """The position of each vehicle's fleet, or None unless all have one; and the faults.

    The file has the say. Where it is missing, as in LinTim's own schedules, the depot rows have.
    """
    listed: dict[int, int] = {}
    faults, found = [], []
    if path.exists():
        table = read_table(path, layouts.VEHICLE_FLEETS).sorted_by("vehicle")
        listed = dict(zip(table["vehicle"].tolist(), table["fleet-id"].tolist(), strict=True))
        for row in np.flatnonzero(~np.isin(table["vehicle"], [each.id for each in vehicles]))[:1]:
            stray = table["vehicle"][row]
            faults.append(f"{table.place(row)}: the schedule has no vehicle {stray}; {_OTHER_RUN}")
    position = {fleet: row for row, fleet in enumerate(fleet_ids.tolist())}
    for number, where, depots in vehicles:
        fleet, name = listed.get(number, (*depots, None)[0]), f"{where}: vehicle {number}"
        if fleet is None:
            faults.append(f"{name} has no fleet, neither in {path.name} nor by its depot rows")
        elif fleet not in position:
            faults.append(f"{name} is of fleet {fleet}, which the dataset does not have")
        else:
            found.append(position[fleet])
            if len(depots) > 1:
                faults.append(f"{name} leaves depot {depots[0]}, but returns to {depots[1]}")
            elif depots and depots[0] != fleet:
                faults.append(
                    f"{name} leaves depot {depots[0]}, but {path.name} gives it to fleet {fleet}; "
                    f"{_OTHER_RUN}"
                )
    return np.array(found, dtype=np.int64) if len(found) == len(vehicles) else None, faults
