import json
import shutil
import subprocess
import zipfile

from support.running import script, succeed
from support.shared import CHECKOUT
from support.shuttle import write_shuttle


def benchmark(*words):
    command = [*script("benchmark"), *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def table(*words):
    """The rows of all tables, each by its own header."""
    done = benchmark("--time-limit", -1, *words)
    assert (done.returncode, done.stderr) == (0, "")
    rows = []
    for text in done.stdout.strip().split("\n\n"):
        header, _, *body = (line[2:-2].split(" | ") for line in text.splitlines())
        rows += [dict(zip(header, row, strict=False)) for row in body]
    return rows


def cells(row, *columns):
    return [row[column] for column in columns]


def stand_in(folder, **report):
    """A checker that always says the same."""
    (path := folder / "checker.py").write_text(f"print({json.dumps(report)!r})\n")
    return path


def write_feed(path, trips):
    """One route between two stops. A trip is its first stop, its departure and its arrival."""
    halts = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    for trip, (start, *times) in enumerate(map(str.split, trips)):
        for nth, (stop, time) in enumerate(zip("AB" if start == "A" else "BA", times, strict=True)):
            halts += f"{trip},{time}:00,{time}:00,{stop},{nth}\n"
    files = {
        "agency": "agency_name,agency_url,agency_timezone\nBuses,https://example.org,UTC\n",
        "calendar_dates": "service_id,date,exception_type\nday,20270104,1\n",
        "routes": "route_id,route_short_name,route_type\n1,1,3\n",
        "stops": "stop_id,stop_name,stop_lat,stop_lon\nA,A,50,8\nB,B,50.1,8\n",
        "trips": "route_id,service_id,trip_id\n"
        + "".join(f"1,day,{n}\n" for n in range(len(trips))),
        "stop_times": halts,
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(f"{name}.txt", text)


def test_it_compares_the_methods_and_times_the_steps(shuttle):
    parts = "--parts", "input", "big-M", "search", "steps"
    done = benchmark(shuttle.parent, *parts, "--seeds", 2, "--time-limit", -1)
    assert done.returncode == 0, done.stderr
    table = [line.strip("| ").split(" | ") for line in done.stdout.splitlines()]
    vehicles = {row[1]: row[2] for row in table if row[0] == "shuttle"}
    assert [vehicles[name] for name in ("input", "big-M", "search")] == ["4", "2", "2 2"]
    assert "highspy / search" in done.stdout


def test_each_part_is_switched_off_in_turn(shuttle):
    rows = table(shuttle.parent, "--parts", "ablation", "bound-ablation", "--seeds", 1)
    results = {(row["Without"], row["Vehicles"], row["Bound"]) for row in rows}
    assert {("nothing", "2", ""), ("neighbourhoods", "2", ""), ("nothing", "", "2")} <= results


def test_a_railway_grows(tmp_path):
    rows = table(tmp_path, "tim_vs_max_shift=0", "--parts", "railway", "--trips", 60)
    assert [row["Method"] for row in rows] == ["input", "search"]
    assert int(rows[0]["Vehicles"]) == int(rows[1]["Vehicles"]) > 0


def test_a_folder_without_datasets_is_named(tmp_path):
    done = benchmark(tmp_path)
    assert done.returncode == 2
    assert str(tmp_path) in done.stderr


def test_a_checker_that_is_missing_is_named(shuttle):
    assert "--journey-checker" in benchmark(shuttle.parent, "--parts", "journey-speed").stderr
    done = benchmark(shuttle.parent, "--feed-checker", shuttle / "absent.py")
    assert done.returncode == 2
    assert "absent.py is missing" in done.stderr


def test_a_faulty_record_is_named(shuttle):
    (shuttle.parent / "records.csv").write_text("dataset,cost\nshuttle,cheap\n")
    done = benchmark(shuttle.parent, "--parts", "depots")
    assert done.returncode == 2
    assert "records.csv, line 2" in done.stderr


def test_journeys_are_limited_timed_and_judged(shuttle, tmp_path):
    (shuttle / "basis/OD.giv").write_text("1; 3; 10\n")
    write_shuttle(tmp_path / "without-demand")
    checker = stand_in(tmp_path, journey_time=1, input_journey_time=1)
    options = "--parts", "journeys", "journey-speed", "--journey-checker", checker, "--seeds", 2
    fleets, empty, speed, _ = table(tmp_path, *options)
    assert cells(fleets, "Input", "Vehicles", "Seeds with the fewest") == ["4", "2 2", "2 of 2"]
    assert fleets["Journey time"].startswith("−")
    assert empty["Input"] == "no journey time"
    assert float(speed["timvs (ms)"]) >= 0
    assert fleets["Checker"] == speed["Checker"] == "differs"


def test_a_feed_is_planned_by_the_search_and_by_highs(tmp_path):
    """With its layover, the first trip is back 5 minutes too late for the second. Each may move 2
    minutes before the spacing guard draws its route's next trip along, so 6 minutes move in all.
    """
    write_feed(
        tmp_path / "two-ways.zip",
        ["A 08:00 08:25", "B 08:25 08:50", "A 11:00 11:25", "B 12:00 12:25"],
    )
    (tmp_path / "records.csv").write_text("feed,date,vehicles,cost\ntwo-ways,20270104,1,50360\n")
    checker = stand_in(tmp_path, feasible=True, vehicles=1, cost=100720)
    rows = table(tmp_path, "--parts", "feeds", "--feed-checker", checker)
    assert [row["Method"] for row in rows] == ["search", "HiGHS"]
    for row in rows:
        assert cells(row, "Trips", "Published times", "Vehicles", "Record") == ["4", "2", "1", "1"]
        assert cells(row, "Cost", "Moved trips", "Checker") == ["100,720", "3", "agrees"]
        assert row["Cost over record"] == "+100.000 %"
        assert row["Fleets (s)"] == f"1: {row['First saving (s)']}"
    assert cells(rows[1], "Bound", "Status") == ["100,720", "optimal"]


def test_depots_are_planned_by_the_search_and_by_highs(shuttle):
    """Unmoved, the trips need two vehicles at each end. The third fleet is 540 s from both."""
    (shuttle / "basis/Fleets.giv").write_text("4; 1; 2; 5000\n6; 3; 1; 6000\n9; 2; 9; 9000\n")
    with (shuttle / "basis/Config.cnf").open("a") as config:
        config.write("tim_vs_max_shift; 0\nvs_cost_factor; 1\n")
    (shuttle.parent / "records.csv").write_text("dataset,cost,bound\nshuttle,26080,13040\n")
    rows = table(shuttle.parent, "--parts", "depots")
    assert [row["Method"] for row in rows] == ["search", "HiGHS"]
    for row in rows:
        assert cells(row, "Vehicles", "Cost", "Status") == ["4", "26,080", "optimal"]
        assert cells(row, "Cost over record", "Cost over bound") == ["0.000 %", "+100.000 %"]


def test_highs_is_ended_when_it_outgrows_its_memory(shuttle):
    options = (
        "--parts",
        "depots",
        "--gib",
        0.001,
        "tim_vs_max_shift=0",
        "tim_vs_algorithm=sequential",
    )
    _, row = table(shuttle.parent, *options)
    assert cells(row, "Cost", "Status") == ["", "over 0.001 GiB"]


def test_a_city_grows(tmp_path):
    rows = table(tmp_path, "--parts", "cities", "--cities", 100, 300)
    assert [cells(row, "Stage", "Trips", "Trips ×") for row in rows] == [
        [stage, trips, growth]
        for trips, growth in (("100", ""), ("300", "3.0"))
        for stage in ("schedule", "step")
    ]
    assert int(rows[0]["Vehicles"]) < int(rows[2]["Vehicles"])
    assert all(row["Seconds ×"] and row["MiB ×"] for row in rows[2:])
    assert [bool(row["Set-up (s)"]) for row in rows] == [False, True] * 2


def test_plans_are_cut_into_duties_and_judged(shuttle, tmp_path):
    succeed("tim-vs", shuttle, tim_vs_algorithm="sequential")
    checker, cities = stand_in(tmp_path, feasible=True, cost=1), ("--cities", 100)
    parts = "--parts", "duties", "duty-cities", "--time-limit", 1
    plan, city = table(shuttle.parent, *parts, *cities, "--duty-checker", checker)
    assert cells(plan, "Dataset", "Checker") == ["shuttle", "DIFFERS"]
    assert int(plan["Duties"]) > 0
    assert city["Legs"] == "100"


def test_periodic_plans_and_timetables(tmp_path):
    shutil.copytree(CHECKOUT / "basis", tmp_path / "lake/basis")
    checker = "--periodic-checker", stand_in(tmp_path, feasible=False)
    known = "--known", "lake=99", "--stop-at-known", "--seeds", 1, "tim_vs_periodic_max_shift=0"
    search, model = table(tmp_path, "--parts", "periodic", *checker, *known, "--time-limit", 3)
    assert cells(search, "Method", "Known", "Checker") == ["search", "99", "rejected"]
    assert search["Input"] == search["Vehicles"] == model["Vehicles"]
    [row] = table(tmp_path, "--parts", "timetables", "--known", "lake=1", "--time-limit", 0)
    assert cells(row, "Known", "Status") == ["1", "feasible"]
