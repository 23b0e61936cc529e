"""A dataset that is small enough to solve in one's head.

Line 1 runs from stop 1 over 2 to 3, and line 2 back, each in 21 minutes and every 20 minutes.
A trip arrives one minute after the one that its vehicle could serve next has left, so the input
needs 4 vehicles. Trips may be up to 3 minutes quicker, and then 2 vehicles are enough.
"""

FILES = {
    "config": "basis/Config.cnf",
    "stops": "basis/Stop.giv",
    "edges": "basis/Edge.giv",
    "periodic": "timetabling/Events-periodic.giv",
    "events": "delay-management/Events-expanded.giv",
    "activities": "delay-management/Activities-expanded.giv",
    "trips": "delay-management/Trips.giv",
}
TIMETABLE = "timetabling/Timetable.tim"
SCHEDULE = "vehicle-scheduling/Vehicle_Schedules.vs"
DEPARTURES = 4


def write_shuttle(folder):
    tables = {name: [] for name in FILES}
    tables["config"] = [("ptn_name", '"shuttle"'), ("DM_latest_time", 36000)]
    tables["stops"] = [
        (1, "A", "Alder Quay", 0, 0),
        (2, "B", "Mühlenweg", 1, 0),
        (3, "C", "Cliff", 2, 0),
    ]
    tables["edges"] = [(1, 1, 2, 1.5, 9, 12), (2, 2, 3, 1.5, 9, 12)]
    kinds = ['"departure"', '"arrival"'] * 2
    legs = [('"drive"', 540, 720, 12.5), ('"wait"', 0, 180, 8), ('"drive"', 540, 720, 10)]
    for line, stops in ((1, (1, 2, 2, 3)), (2, (3, 2, 2, 1))):
        periodic = [4 * (line - 1) + position for position in (1, 2, 3, 4)]
        tables["periodic"] += [(periodic[i], kinds[i], stops[i], line, 0, ">", 1) for i in range(4)]
        for repetition in range(DEPARTURES):
            ids = [len(tables["events"]) + position for position in (1, 2, 3, 4)]
            times = [29400 + 1200 * repetition + offset for offset in (0, 600, 660, 1260)]
            tables["events"] += [
                (ids[i], periodic[i], kinds[i], times[i], 0, stops[i]) for i in range(4)
            ]
            for i, (kind, *bounds_and_passengers) in enumerate(legs):
                number = len(tables["activities"]) + 1
                tables["activities"].append(
                    (number, i + 1, kind, ids[i], ids[i + 1], *bounds_and_passengers)
                )
            ends = [cell for i in (0, 3) for cell in (ids[i], periodic[i], stops[i], times[i])]
            tables["trips"].append((*ends, line))
    for name, table in tables.items():
        path = folder / FILES[name]
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"# {name}\n" + "".join("; ".join(map(str, row)) + "\n" for row in table))
    return folder


def change_cell(path, line, column, value):
    """Set a cell of a clean table. Lines count from 1 and columns from 0."""
    lines = path.read_text().splitlines()
    cells = lines[line - 1].split("; ")
    cells[column] = str(value)
    lines[line - 1] = "; ".join(cells)
    path.write_text("\n".join(lines) + "\n")
