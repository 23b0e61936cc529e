"""Plans for the shuttle that are written without the product."""

from itertools import pairwise

from support.running import rows
from support.shuttle import FILES

NEW_OFFSETS = {0: 0, 600: 540, 660: 540, 1260: 1080}


def write_quick_plan(shuttle, folder, delay=0):
    """Every trip takes 18 minutes and leaves `delay` seconds late, so 2 vehicles take turns."""
    events = [(int(row[0]), int(row[3])) for row in rows(shuttle / FILES["events"])]
    offsets = list(NEW_OFFSETS.items())
    times = {
        event: time - offsets[(event - 1) % 4][0] + offsets[(event - 1) % 4][1] + delay
        for event, time in events
    }
    trips = rows(shuttle / FILES["trips"])
    for trip in trips:
        trip[3], trip[7] = times[int(trip[0])], times[int(trip[4])]
    schedule = []
    for vehicle, route in enumerate(((0, 5, 2, 7), (4, 1, 6, 3)), start=1):
        cells = [["TRIP", *trips[route[0]]]]
        for tail, head in pairwise(route):
            cells += [["EMPTY", *trips[tail][4:8], *trips[head][:4], -1], ["TRIP", *trips[head]]]
        schedule += [[vehicle, vehicle, number, *row] for number, row in enumerate(cells, start=1)]

    in_dataset = folder == shuttle
    for name, table in (
        ("timetabling/Timetable.tim", times.items()),
        ("vehicle-scheduling/Vehicle_Schedules.vs", schedule),
    ):
        path = folder / (name if in_dataset else name.partition("/")[2])
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("# plan\n" + "".join("; ".join(map(str, row)) + "\n" for row in table))
    return times
