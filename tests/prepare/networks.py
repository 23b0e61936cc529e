"""Small datasets that have only the four files that a user brings."""

from hypothesis import strategies as st

from support.running import rows

STOPS, EDGES, DEMAND = "basis/Stop.giv", "basis/Edge.giv", "basis/OD.giv"
LINES, HEADWAYS = "line-planning/Line-Concept.lin", "basis/Headway.giv"
STATE = "basis/State-Config.cnf"
EVENTS, ACTIVITIES = "timetabling/Events-periodic.giv", "timetabling/Activities-periodic.giv"
TIMETABLE = "timetabling/Timetable-periodic.tim"
EXPANDED_EVENTS = "delay-management/Events-expanded.giv"
EXPANDED_ACTIVITIES = "delay-management/Activities-expanded.giv"
END_EVENTS, TRIPS = "delay-management/end-events-of-trips.giv", "delay-management/Trips.giv"

AS_ATTRIBUTE = {"ean_construction_target_model_frequency": "FREQUENCY_AS_ATTRIBUTE"}
WITH_HEADWAYS = {"ean_construction_target_model_headway": "SIMPLE"}


def write_table(path, table):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("# header\n" + "".join("; ".join(map(str, row)) + "\n" for row in table))


def write_network(folder, edges, lines, demand, headway=2, **settings):
    """Edges are (left, right, lower, upper) and count from 1; lines are (frequency, edges)."""
    stops = range(1, max(max(edge[:2]) for edge in edges) + 1)
    tables = {
        "basis/Config.cnf": [("ptn_name", "test"), *settings.items()],
        STOPS: [(stop, f"S{stop}", f"Stop {stop}", stop, 0) for stop in stops],
        EDGES: [
            (i, a, b, 10 - lower % 7, lower, up) for i, (a, b, lower, up) in enumerate(edges, 1)
        ],
        HEADWAYS: [(i, headway) for i, _ in enumerate(edges, 1)],
        DEMAND: demand,
        LINES: [
            (line, order, edge, frequency)
            for line, (frequency, path) in enumerate(lines, 1)
            for order, edge in enumerate(path, 1)
        ],
    }
    for name, table in tables.items():
        write_table(folder / name, table)
    return folder


def write_fork(folder, **settings):
    """Line 1 runs from stop 1 over 2 to 3 twice an hour, and line 2 over 2 to 4 once."""
    edges = [(1, 2, 5, 7), (2, 3, 10, 12), (4, 2, 8, 8)]
    demand = [(1, 3, 40), (3, 4, 10), (4, 3, 6), (1, 1, 99), (2, 1, 0)]
    return write_network(folder, edges, [(2, [1, 2]), (1, [1, 3])], demand, **settings)


@st.composite
def line_concepts(draw):
    """Lines that wander at will over five stops, so some turn back or run in circles.

    Returns the arguments of `write_network`, and each line's stops.
    """
    undirected = draw(st.booleans())
    edges, numbers, lines, walks = [], {}, [], []
    for _ in range(draw(st.integers(1, 4))):
        walk, path = [draw(st.integers(1, 5))], []
        for step in draw(st.lists(st.integers(1, 4), min_size=1, max_size=4)):
            ends = walk[-1], (walk[-1] + step - 1) % 5 + 1
            if undirected and path and ends[::-1] in numbers:
                path.append(numbers[ends[::-1]])
            else:
                if ends not in numbers:
                    lower = draw(st.integers(1, 20))
                    edges.append((*ends, lower, lower + draw(st.integers(0, 4))))
                    numbers[ends] = len(edges)
                path.append(numbers[ends])
            walk.append(ends[1])
        lines.append((draw(st.sampled_from([1, 2, 3, 7])), path))
        walks.append(walk)
    stops = range(1, max(max(edge[:2]) for edge in edges) + 1)
    demand = [(a, b, (3 * a + b) % 4 * 2.5) for a in stops for b in stops]
    return {
        "edges": edges,
        "lines": lines,
        "demand": demand,
        "ptn_is_undirected": undirected,
    }, walks


def periodic_network(folder, events_file=EVENTS, activities_file=ACTIVITIES):
    """Events by id, and activities as (type, tail, head, lower, upper, passengers)."""
    events = {
        int(r[0]): (r[1], int(r[2]), int(r[3]), r[5], int(r[6]), float(r[4]))
        for r in rows(folder / events_file)
    }
    activities = [(r[1], *map(int, r[2:6]), float(r[6])) for r in rows(folder / activities_file)]
    return events, activities


def periodic_times(folder):
    return {int(event): int(time) for event, time in rows(folder / TIMETABLE)}
