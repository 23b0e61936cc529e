"""The targets and the API on a feed.

In `near_miss`, trip 2 leaves B 3 minutes after trip 1 arrives, where the layover is 5. Trip 1
cannot come earlier without trip 0, so the cheapest way to save a bus moves trip 2 by 2 minutes.
"""

import gc
import re
import shutil
import subprocess
from dataclasses import replace
from datetime import date

import numpy as np
import partridge
import pytest

import timvs as api
from gtfs.feeds import (
    EXAMPLE,
    column,
    feed_of,
    files_of,
    imported,
    inputs_of,
    tables_of,
    write_zip,
)
from support.running import make, rows, script, snapshot, statistics, succeed, timvs
from support.shared import CHECKOUT
from timvs.commands.cli import main
from timvs.commands.gtfs import search_clock
from timvs.generic.encoding import GenericEncoding
from timvs.problem.plan import Plan, Schedule
from timvs.support.clock import Clock

ONE_CORE = {"tim_vs_threads": 1}
COST = 100_000 + 2 * 120 + 300


def near_miss():
    return feed_of("0 r x B@7:35 A@7:55", "1 r x A@8:00 B@8:20", "2 s y B@8:23 A@8:43")


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    root = imported(tmp_path_factory.mktemp("solved"), near_miss()).dataset.root
    succeed("tim-vs", root, **ONE_CORE)
    (root.parent / "feed.zip").unlink()
    return root


@pytest.fixture
def plan(solved, tmp_path):
    """A planned dataset that has been moved, and whose feed is gone."""
    return shutil.copytree(solved, tmp_path / "moved")


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_the_example_from_feed_to_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(EXAMPLE.parent)
    before, folder = snapshot(EXAMPLE), tmp_path / "new" / "plan"
    words = [
        "gtfs",
        EXAMPLE.name,
        "-C",
        str(folder),
        "tim_vs_threads=1",
        "tim_vs_algorithm=exact",
        "tim_vs_time_limit=60",
    ]
    assert main(words) == 0
    *_, feed_line, _, _, changes_line, report_line, _, answer = capsys.readouterr().out.splitlines()
    assert feed_line.endswith("plan/gtfs/planned.zip")
    assert changes_line.endswith("plan/gtfs/changes.csv")
    assert report_line.endswith("plan/report/report.html")
    # Two plans are the cheapest: one moves two trips, and the other three.
    assert re.match(r"8 buses as published; 6 if [23] trips move by 2.* minutes; no prot", answer)
    assert snapshot(EXAMPLE) == before
    assert (folder / "report" / "report.html").exists()

    path = str(folder / "gtfs" / "planned.zip")
    dates = partridge.read_service_ids_by_date(path)
    assert dates == partridge.read_service_ids_by_date(str(EXAMPLE))
    planned, published = partridge.load_feed(path), partridge.load_feed(str(EXAMPLE))
    assert planned.trips.block_id.nunique() == 6
    old, new = (
        feed.stop_times.set_index(["trip_id", "stop_sequence"]) for feed in (published, planned)
    )
    shifts = (new.departure_time - old.departure_time).groupby("trip_id").unique().map(list)
    changes = (folder / "gtfs" / "changes.csv").read_text().splitlines()[1:]
    assert {trip: s for trip, s in shifts.items() if s != [0]} == {
        cells[0]: [int(cells[7])] for cells in (line.split(",") for line in changes)
    }


@pytest.mark.parametrize(
    ("limit", "import_seconds", "least", "most"),
    [(0, 1, 0, 0), (3, 1, 2, 2), (30, 0.1, 25, 27), (60, 8, 45, 50), (300, 4, 285, 295)],
)
def test_the_search_leaves_time_for_the_results(limit, import_seconds, least, most):
    clock = search_clock(Clock(limit, 5.0), import_seconds, 1000)
    assert (clock.start, least <= clock.limit <= most) == (5.0, True)
    assert search_clock(Clock(), import_seconds, 1000).limit is None


def test_the_export_needs_only_the_dataset(plan):
    said = succeed("tim-vs-to-gtfs", plan).out
    assert "2 buses as published; 1 if 1 trip moves by 2 minutes" in said
    planned = tables_of(plan / "gtfs" / "planned.zip")
    assert column(planned["stop_times"], "arrival_time")[-2:] == ["08:25:00", "08:45:00"]
    assert statistics(plan)["tim_vs_cost"] == str(COST)


def test_an_infeasible_plan_is_not_exported(plan):
    succeed("tim-vs-to-gtfs", plan)
    before = snapshot(plan)
    run = timvs("tim-vs-to-gtfs", plan, tim_vs_max_shift=60)
    assert (run.status, "No feed was written" in run.err, snapshot(plan)) == (1, True, before)


def test_the_export_falls_back_on_the_settings_of_the_run(plan):
    with (plan / "basis" / "Config.cnf").open("a") as file:
        file.write("tim_vs_max_shift; 60\n")
    assert "feasible with the settings of its run" in succeed("tim-vs-to-gtfs", plan).out


def test_an_applied_plan_is_still_held_against_the_published_times(plan):
    said = succeed("tim-vs-to-gtfs", plan).out
    before = snapshot(plan / "gtfs")
    succeed("tim-vs-apply", plan)
    succeed("tim-vs-evaluate", plan)
    again = succeed("tim-vs-to-gtfs", plan).out
    assert again.replace(" The dataset's distances file replaces those times.", "") == said
    assert snapshot(plan / "gtfs") == before
    succeed("tim-vs-restore", plan)
    assert inputs_of(plan).instance.input_times[-1] == 8 * 3600 + 43 * 60


def test_the_other_targets_work(plan):
    trips = (plan / "delay-management" / "Trips.giv").read_bytes()
    for target in ("tim-vs-trips", "distances", "compatibilities", "tim-vs-export"):
        succeed(target, plan)
    assert (plan / "delay-management" / "Trips.giv").read_bytes() == trips
    assert column(rows(plan / "vehicle-scheduling" / "Station_Distances.vs"), 2) == [
        "0",
        "360",
        "360",
        "0",
    ]
    assert "distances file replaces" in succeed("tim-vs-to-gtfs", plan).out
    succeed("tim-vs-evaluate", plan, tim_vs_given_compatibilities="true")
    assert statistics(plan)["tim_vs_cost"] == str(COST)


@pytest.mark.parametrize("model", ["TTVS1", "TTVS2"])
def test_the_export_as_ip1_prices_shifts_and_keeps_passengers_seated(model, tmp_path):
    feed = feed_of("1 r x A@8:00 B@8:10", "2 s x B@8:10 C@8:20", "3 s - C@8:23 D@8:30")
    instance = imported(tmp_path, feed).instance
    instance = replace(instance, counts_vehicles=model == "TTVS1")
    plan = Plan(instance.input_times + np.repeat([-60, -60, 60], 2), Schedule(np.array([1, 2, -1])))
    encoding = GenericEncoding(instance, plan)
    problem, pi = encoding.problem, encoding.pi_of(plan.times)
    assert (problem.A @ pi <= problem.U).all()
    assert problem.c @ pi == 2 * 180
    for successor, is_allowed in (([1, 2, -1], True), ([-1, 2, -1], False)):
        z = encoding.z_of(Schedule(np.array(successor)))
        assert (problem.B @ z <= problem.V).all() == is_allowed


def test_a_batch_carries_the_feeds_rules(plan):
    succeed("tim-vs-batch", plan, tim_vs_sweep="tim_vs_max_shift=300", **ONE_CORE)
    (run,) = (plan / "batch").glob("*/statistic.sta")
    assert statistics(run.parent)["tim_vs_cost"] == str(COST)
    refused = timvs("tim-vs-batch", plan, tim_vs_sweep="tim_vs_gtfs_layover=0,60")
    assert "takes effect only at the import" in refused.err


def test_given_links_keep_passengers_seated(tmp_path):
    root = imported(tmp_path, feed_of("1 r x A@8:00 B@8:10", "2 s x B@8:10 C@8:20")).dataset.root
    succeed("compatibilities", root)
    assert len(inputs_of(root, tim_vs_given_compatibilities="true").instance.links.through) == 1
    (root / "vehicle-scheduling" / "Compatibilities.vs").write_text("1; 2; 1; 0; 9; 0\n")
    assert "stay seated" in timvs("tim-vs", root, tim_vs_given_compatibilities="true").err


def test_fixed_lines_and_fleets_take_the_feeds_ids(tmp_path):
    root = imported(tmp_path, feed_of("1 r - A@8:00 B@8:20", "2 t - A@9:00 B@9:20")).dataset.root
    (root / "basis" / "Fleets.giv").write_text("1; D; 5; 1000; r t\n")
    instance = inputs_of(root, tim_vs_fixed_lines="t").instance
    assert instance.guards.fixed_lines == (instance.trips.line[1],)
    assert (instance.fleet.pull_out.tolist(), instance.fleet.pull_in.tolist()) == (
        [1080, 0],
        [720, 0],
    )


def test_a_route_that_rests_today_lends_its_id_to_no_other(tmp_path):
    feed = feed_of("1 r - A@8:00 B@8:20", routes="route_id,route_type | 1,3 | r,3")
    names = imported(tmp_path, feed).line_names
    assert (names.number("1"), names.number("r")) == (None, 2)


def test_a_later_step_keeps_to_the_settings_of_the_import(plan, shuttle):
    succeed("tim-vs-evaluate", plan, tim_vs_gtfs_date="2027-01-04", tim_vs_gtfs_detour="1.30")
    for target in ("tim-vs", "tim-vs-to-gtfs", "tim-vs-trips", "distances"):
        run = timvs(target, plan, tim_vs_gtfs_layover=60)
        assert (run.status, "is 60, but the feed was imported with 300" in run.err) == (2, True)
    assert "no feed has been imported" in timvs("tim-vs", shuttle, tim_vs_gtfs_layover=60).err
    assert "not made from a GTFS feed" in timvs("tim-vs-to-gtfs", shuttle).err


def test_the_saved_settings_repeat_the_run(plan):
    saved = plan / "statistic" / "tim-vs-settings.cnf"
    assert "tim_vs_gtfs_date; 20270104" in saved.read_text()
    assert main(["tim-vs-evaluate", "-C", str(plan), str(saved)]) == 0
    assert statistics(plan)["tim_vs_cost"] == str(COST)


def test_a_new_import_keeps_settings_and_fleets_and_drops_the_old_plan(plan, tmp_path):
    (config := plan / "basis" / "Config.cnf").write_text(
        "tim_vs_shift_cost; 5\ntim_vs_gtfs_layover; 0"
    )
    (fleets := plan / "basis" / "Fleets.giv").write_text("1; -1; 5; 1000\n")
    feed = write_zip(tmp_path / "next.zip", files_of(feed_of("9 r - C@8:00 D@8:01")))
    succeed("tim-vs-from-gtfs", plan, tim_vs_gtfs_feed=feed)
    instance = inputs_of(plan).instance
    assert (instance.shift_cost, instance.guards.shift_step, instance.links.layovers) == (
        5,
        60,
        [60],
    )
    assert config.read_text().startswith("tim_vs_shift_cost; 5\n")
    assert (fleets.exists(), statistics(plan)) == (True, {})
    assert "Make it with tim-vs" in timvs("tim-vs-to-gtfs", plan).err


def test_no_other_dataset_and_no_feed_is_written_over(shuttle, plan):
    succeed("tim-vs-to-gtfs", plan)
    own = shutil.copytree(EXAMPLE, plan.parent / "own")
    before = snapshot(plan.parent)
    for folder, feed, cause in (
        (shuttle, EXAMPLE, "no import has made"),
        (plan, plan / "gtfs" / "planned.zip", "must stay as it is"),
        (own, own, "must stay as it is"),
    ):
        run = timvs("tim-vs-gtfs", folder, tim_vs_gtfs_feed=feed)
        assert (run.status, cause in run.err) == (2, True)
    assert snapshot(plan.parent) == before


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("basis/Imported-Feed.json", b'"format": 2', b'"format": 3', "has the format 3"),
        ("basis/Imported-Feed.json", b"Castle", b"Palace", "damaged, or was edited"),
        ("basis/Imported-Feed.zip", b"agency", b"Agency", "is missing or changed"),
        (
            "delay-management/Activities-expanded.giv",
            b"1200; 1200",
            b"1200; 1300",
            "not those that",
        ),
    ],
)
def test_a_changed_import_is_noticed(file, old, new, message, plan):
    (plan / file).write_bytes((plan / file).read_bytes().replace(old, new))
    run = timvs("tim-vs-to-gtfs", plan)
    assert (run.status, message in run.err) == (2, True)


def test_make_and_the_scripts(plan, tmp_path):
    fragment = CHECKOUT / "config" / "tim-vs.mk"
    assert make(plan, "-f", fragment, "tim-vs-to-gtfs").status == 0
    (folder := tmp_path / "again").mkdir()
    command = [*script("tim-vs-from-gtfs"), "tim_vs_gtfs_feed=../moved/gtfs/planned.zip"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    assert inputs_of(folder).feed.operator_vehicles == 1


def test_the_api_needs_no_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    feed = write_zip(tmp_path / "feed.zip", files_of(near_miss()))
    result = api.solve(api.read_gtfs("feed.zip", tim_vs_gtfs_date=date(2027, 1, 5)), **ONE_CORE)
    gc.collect()
    assert (result.input_vehicles, result.vehicles, result.cost) == (2, 1, COST)
    last = result.schedule.iloc[-1]
    assert (last.trip_id, last.route_id, last.from_stop_id, last["shift"]) == ("2", "s", "B", 120)
    assert api.write_gtfs(result) == [tmp_path / "gtfs/planned.zip", tmp_path / "gtfs/changes.csv"]
    (alone,) = api.write_gtfs(result, "alone.zip")
    assert alone.read_bytes() == (tmp_path / "gtfs/planned.zip").read_bytes()
    with pytest.raises(api.InputError, match="must stay"):
        api.write_gtfs(result, feed)
    with pytest.raises(api.InputError, match="needs one"):
        api.write_result(result)

    temporary = result._inputs.dataset.root
    del result
    gc.collect()
    assert not temporary.exists()
    assert "3 trips" in repr(api.read_gtfs(feed, "kept")) == repr(api.read_dataset("kept"))
