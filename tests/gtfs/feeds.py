"""Small feeds, and their results as read without the product's readers."""

import csv
import io
import json
import subprocess
import sys
import zipfile

import numpy as np

from support.running import succeed
from support.shared import CHECKOUT, SHARED
from timvs.algorithms.baseline import input_plan
from timvs.dataset.feed_result import operations_on, result_paths, write_results
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs

EXAMPLE = CHECKOUT / "datasets" / "feed"
WEEK = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
MONDAY = "20270104"

# A, B, C and D lie 0.02° apart on a meridian. That is 2,224 m, and an empty run of 6 minutes.
# A2 is 111 m from A.
STOPS = """stop_id,stop_name,stop_lat,stop_lon,parent_station
A,Café Ås,50.00,8.5,
A2,Across the road,50.001,8.5,
B,"Bridge, north",50.02,8.5,
C,Castle,50.04,8.5,
D,Dam,50.06,8.5,
"""


def table(text):
    return list(csv.DictReader(io.StringIO(text.replace(" | ", "\n"))))


def feed_of(*trips, **files):
    """Each trip is `id route block stop@time ...`, where - is no block. It runs for a week."""
    feed = {
        "agency": table(
            "agency_id,agency_name,agency_url,agency_timezone | a,Ours,https://example.org,Europe/Berlin"
        ),
        "stops": table(STOPS),
        "routes": table(
            "route_id,agency_id,route_short_name,route_type | r,a,Red,3 | s,a,Sand,3 | t,a,Tram,0"
        ),
        "calendar": table(
            f"service_id,{WEEK},start_date,end_date | w,1,1,1,1,1,0,0,{MONDAY},20270110"
        ),
        "trips": [],
        "stop_times": [],
    }
    for name, route, block, *halts in map(str.split, trips):
        row = {"route_id": route, "service_id": "w", "trip_id": name, "direction_id": "0"}
        feed["trips"].append(row | {"block_id": block.strip("-")})
        for number, halt in enumerate(halts, start=1):
            stop, _, time = halt.partition("@")
            time += ":00" * (time.count(":") == 1)
            row = {"trip_id": name, "arrival_time": time, "departure_time": time, "stop_id": stop}
            feed["stop_times"].append(row | {"stop_sequence": str(number), "pickup_type": "0"})
    return feed | {name: table(text) for name, text in files.items()}


def render(rows, separator=","):
    text = io.StringIO()
    header = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.DictWriter(text, header, delimiter=separator)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def files_of(feed, separator=",", encoding="utf-8"):
    return {f"{name}.txt": render(rows, separator).encode(encoding) for name, rows in feed.items()}


def write_zip(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def imported(folder, feed, **settings):
    """Import tables, or the contents of files, into `folder/plan`."""
    folder.mkdir(exist_ok=True)
    path = write_zip(folder / "feed.zip", files_of(feed) if "trips" in feed else feed)
    succeed("tim-vs-from-gtfs", folder / "plan", tim_vs_gtfs_feed=path, **settings)
    return inputs_of(folder / "plan")


def inputs_of(dataset, **settings):
    return Inputs(Dataset.open(dataset, {key: str(value) for key, value in settings.items()}))


def moved(inputs, shifts):
    """The timetable in which some trips, by their ids, move by some seconds."""
    seconds = [shifts.get(name, 0) for name in inputs.feed.trip_names]
    return inputs.feed.published_times + np.repeat(seconds, 2)


def exported(inputs, **shifts):
    """The planned feed of the best schedule for the published times, after some shifts."""
    routes = input_plan(inputs.instance).schedule.routes()
    return tables_of(written(inputs, moved(inputs, shifts), routes).planned)


def written(inputs, times, *days):
    """The paths of the results for a timetable and the routes of each day type, feasible or not."""
    paths = result_paths(inputs.dataset)
    write_results(inputs.feed, operations_on(inputs, times, [(d, None) for d in days]), paths)
    return paths


def tables_of(file):
    with zipfile.ZipFile(file) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    return {
        name.removesuffix(".txt"): list(csv.DictReader(io.StringIO(content.decode(), newline="")))
        if name.endswith(".txt") and name.islower()
        else content
        for name, content in contents.items()
    }


def column(rows, name):
    return [row[name] for row in rows]


def check_gtfs(given, planned, date=MONDAY, **settings):
    """The independent checker's report on one day."""
    return _judged("check_gtfs.py", given, planned, {"tim_vs_gtfs_date": date} | settings)


def check_dates(given, results, **settings):
    """The independent checker's report on several dates, whose results are in a folder."""
    return _judged("check_dates.py", given, results, {"tim_vs_gtfs_date": "all"} | settings)


def _judged(checker, given, result, settings):
    words = [f"{key}={value}" for key, value in settings.items()]
    command = [sys.executable, SHARED / checker, given, result, *words]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)
