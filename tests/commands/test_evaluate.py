import pytest

from support.running import rows, statistics, succeed, timvs
from support.shared import LINTIM, SHARED, check_plan, needs_shared
from support.shuttle import FILES, SCHEDULE, TIMETABLE

ROUTES = [[1, 7], [2, 8], [5, 3], [6, 4]]


def write_plan(dataset, routes=ROUTES, shifts=(), thesis_format=False):
    """The input timetable, with some events shifted, and routes of trip ids."""
    events = rows(dataset / FILES["events"])
    times = {row[0]: int(row[3]) + dict(shifts).get(int(row[0]), 0) for row in events}
    trips = [
        [*t[:3], times[t[0]], *t[4:7], times[t[4]], t[8]] for t in rows(dataset / FILES["trips"])
    ]
    table = []
    for vehicle, route in enumerate(routes, start=1):
        own = []
        for number in route:
            trip = trips[number - 1]
            if own and not thesis_format:
                own.append(["EMPTY", *own[-1][5:9], *trip[:4], -1])
            own.append([number if thesis_format else "TRIP", *trip])
        table += [[vehicle, vehicle, n, *row] for n, row in enumerate(own, start=1)]
    write(dataset / SCHEDULE, table)
    write(dataset / TIMETABLE, times.items())


def write(path, table):
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join("; ".join(map(str, row)) + "\n" for row in table))


def judge(dataset, fault=None, **settings):
    """Evaluate, and compare with the independent checker where it is at hand."""
    run = timvs("tim-vs-evaluate", dataset, **settings)
    assert run.status == (1 if fault else 0), run.err
    assert (fault or "") in run.err
    figures = statistics(settings.get("tim_vs_output_dir", dataset))
    assert figures["tim_vs_feasible"] == ("false" if fault else "true")
    if SHARED.is_dir():
        report = check_plan(dataset, **settings)
        assert report["feasible"] == (not fault)
        for name in () if fault else ("vehicles", "cost", "travel_time"):
            assert float(figures[f"tim_vs_{name}"]) == pytest.approx(report[name])
    return figures


def whole_trips(seconds, *trips):
    return {4 * (trip - 1) + event: seconds for trip in trips for event in (1, 2, 3, 4)}


@pytest.mark.parametrize("thesis_format", [False, True])
def test_a_feasible_plan(shuttle, thesis_format):
    write_plan(shuttle, thesis_format=thesis_format)
    figures = judge(shuttle, vs_depot_index=2, vs_cost_factor=0.5)
    assert figures["tim_vs_cost"] == figures["tim_vs_input_cost"] == str(4 * (100000 + 540))
    assert figures["tim_vs_travel_time"] == "111840"


def test_without_a_timetable_the_input_is_used_and_named(shuttle):
    write_plan(shuttle)
    (shuttle / TIMETABLE).unlink()
    assert "the input timetable" in succeed("tim-vs-evaluate", shuttle).out


@pytest.mark.parametrize(
    ("plan", "settings", "fault"),
    [
        ({"shifts": {4: -61}}, {}, "activity 3 from event 3 to event 4 is 539 s"),
        ({"shifts": {4: 121}}, {"tim_vs_spacing_tolerance": -1}, "is 721 s"),
        ({"shifts": whole_trips(301, *range(1, 9))}, {}, "tim_vs_max_shift"),
        ({"shifts": whole_trips(121, 2)}, {}, "tim_vs_spacing_tolerance"),
        ({"shifts": {1: -1}}, {"DM_earliest_time": 30000}, "tim_vs_keep_window"),
        ({"shifts": whole_trips(-29401, 1)}, {"tim_vs_preset": "thesis"}, "event 1 is -1 s"),
        ({"routes": [[1, 6], [2, 8], [5, 3], [7], [4]]}, {}, "trip 1 to trip 6 is -60 s"),
        ({}, {"vs_max_distance": 1139}, "outside [0, 1139]"),
        ({}, {"vs_turn_over_time": 19.01}, "outside [1141, "),
        (
            {"routes": [[1, 4], [2, 8], [5, 3], [6], [7]]},
            {"tim_vs_all_compatibilities": "false"},
            "no link leads from trip 1 to trip 4",
        ),
        ({"routes": ROUTES[1:]}, {}, "trip 7 is not served"),
        ({"routes": [*ROUTES, [1]]}, {}, "trip 1 is served 2 times"),
        ({}, {"vs_number_vehicles": 3}, "vs_number_vehicles"),
    ],
)
def test_a_broken_plan(shuttle, plan, settings, fault):
    write_plan(shuttle, **plan)
    judge(shuttle, fault, **settings)


def test_a_lost_headway(shuttle):
    path = shuttle / FILES["activities"]
    write(
        path,
        [*rows(path), (90, 9, "headway", 1, 5, 1190, 0, 0), (91, 9, "headway", 5, 1, 60, 0, 0)],
    )
    write_plan(shuttle, shifts=whole_trips(11, 1))
    judge(shuttle, "headway 90")
    judge(shuttle, tim_vs_keep_headways="false")


@pytest.mark.parametrize(
    ("file", "change", "fault"),
    [
        (TIMETABLE, lambda t: t[1:], "1 events have no time"),
        (TIMETABLE, lambda t: [*t, t[0]], "listed twice"),
        (TIMETABLE, lambda t: [*t, [99, 0]], "event 99 is not in the network"),
        (TIMETABLE, lambda t: [[e, int(time) + 1] for e, time in t], "different runs"),
        (SCHEDULE, lambda t: [t[0], *t[2:]], "line 2: the row should end in EMPTY"),
        (SCHEDULE, lambda t: [[*t[0][:-1], 2], *t[1:]], "line 1: the row should end in TRIP"),
        (SCHEDULE, lambda t: [*t, [9, 9, 1, "TRIP", 2, *t[0][5:]]], "no trip starts at event 2"),
        (SCHEDULE, lambda t: [*t, [9, 9, *t[1][2:]]], "vehicle 9 serves no trip"),
    ],
)
def test_broken_files(shuttle, file, change, fault):
    write_plan(shuttle)
    write(shuttle / file, change(rows(shuttle / file)))
    judge(shuttle, fault)


def test_the_other_rows_that_lintim_writes(shuttle):
    write_plan(shuttle)
    table, plain = [], rows(shuttle / SCHEDULE)
    for vehicle in range(4):
        own = [row[3:] for row in plain[3 * vehicle : 3 * vehicle + 3]]
        start, end = own[0][1:5], own[-1][5:9]
        from_depot = ["EMPTY", -1, -1, 2, -540, *start, -1]
        to_depot = ["EMPTY", *end, -int(end[0]), -int(end[1]), 2, 40000, -1]
        closing = ["EMPTY", *end, *start, -1]
        for row in [from_depot, *own, to_depot] if vehicle % 2 else [*own, closing]:
            table.append([1 + vehicle // 2, vehicle, len(table) + 1, *row])
    write(shuttle / SCHEDULE, reversed(table))
    assert judge(shuttle)["tim_vs_vehicles"] == "4"


def test_a_trip_of_length_zero_may_be_served_or_not(shuttle):
    events, trips = shuttle / FILES["events"], shuttle / FILES["trips"]
    write(events, [*rows(events), (50, 1, "departure", 35000, 0, 1)])
    write(trips, [*rows(trips), (50, 1, 1, 35000, 50, 1, 1, 35000, 1)])
    write_plan(shuttle)
    assert judge(shuttle)["tim_vs_vehicles"] == "4"
    write_plan(shuttle, [*ROUTES, [9]])
    assert "length zero" in succeed("tim-vs-evaluate", shuttle).err
    assert statistics(shuttle)["tim_vs_vehicles"] == "5"


@needs_shared
def test_lintims_own_schedule(tmp_path):
    figures = judge(LINTIM / "grid-detailed", tim_vs_output_dir=tmp_path)
    assert figures["tim_vs_vehicles"] == "254"
    assert statistics(LINTIM / "grid-detailed").items() <= figures.items()
