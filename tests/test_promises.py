"""What the releases offered keeps working, and what they wrote opens whole.

The shuttle's plan has 2 vehicles for the input's 4, and 97,200 s of travel for 111,840 s.
"""

import csv
import logging
import shutil

import pytest
from scipy.sparse import csr_array

import timvs
from gtfs.feeds import tables_of
from support.running import make, rows, script, snapshot, statistics, succeed
from support.running import timvs as run_target
from support.shared import CHECKOUT

RELEASED = CHECKOUT / "tests/released"
FIGURES = {
    "tim_vs_feasible": "true",
    "tim_vs_vehicles": "2",
    "tim_vs_cost": "200000",
    "tim_vs_travel_time": "97200",
    "tim_vs_input_vehicles": "4",
    "tim_vs_input_cost": "400000",
    "tim_vs_input_travel_time": "111840",
}
SECOND = RELEASED / "a3faa34"
FEED_FIGURES = {"tim_vs_vehicles": "5", "tim_vs_cost": "500120", "tim_vs_input_vehicles": "6"}
POINT, RUN = "pareto/point-01", "batch/shuttle-IS1-7ad47ee901c5"


@pytest.fixture
def stored(tmp_path):
    folder = shutil.copytree(RELEASED / "shuttle", tmp_path / "shuttle")
    settings = folder / POINT / "tim-vs-settings.cnf"
    settings.write_text(settings.read_text().replace("DATASET", str(folder)))
    return folder


@pytest.fixture
def village(tmp_path):
    """An import of format 1 with its plan. By today's rules, its feed would be refused for a stop
    at 0, 0, and else need fewer vehicles: it has an empty run, taxis and a frequency with a block.
    """
    return shutil.copytree(SECOND / "village", tmp_path / "village")


def records(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def keeps(old, new):
    """Whether the new rows begin with the old ones, whatever columns were added."""
    return all(was.items() <= now.items() for was, now in zip(old, new[: len(old)], strict=True))


def test_a_program_on_the_api(stored, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(stored)
    assert isinstance(timvs.__version__, str)
    assert isinstance(timvs.read_dataset(), timvs.Problem)
    problem = timvs.read_dataset(stored, tim_vs_max_shift=0, tim_vs_budget=None)
    before = snapshot(stored)
    result = timvs.solve(problem, tim_vs_max_shift=300, tim_vs_threads=1)
    assert (snapshot(stored), capfd.readouterr().out) == (before, "")

    assert isinstance(result, timvs.Result)
    assert (result.vehicles, result.cost, result.travel_time) == (2, 200000, 97200)
    given = result.input_vehicles, result.input_cost, result.input_travel_time
    assert given == (4, 400000, 111840)
    assert (result.bound, result.status) == (200000, "optimal")
    assert result.runtime > 0
    assert result.timetable[["event", "time", "input_time"]].shape == (32, 3)
    columns = ["vehicle", "trip", "line", "from_stop", "departure", "to_stop", "arrival"]
    assert sorted(result.schedule[columns].trip) == list(range(1, 9))
    assert result.schedule.query("vehicle == 1").departure.is_monotonic_increasing
    last = result.history[["travel_time", "vehicles", "cost", "seconds"]].iloc[-1]
    assert last.tolist()[:3] == [97200, 2, 200000]

    written = timvs.write_result(result, folder=tmp_path / "out")
    assert {path.name for path in written} >= {path.name for path in (stored / RUN).iterdir()}
    assert statistics(tmp_path / "out").items() >= FIGURES.items()
    assert stored / "timetabling/Timetable.tim" in timvs.write_result(result)


def test_the_errors_and_warnings_of_the_api(stored, caplog):
    assert issubclass(timvs.InputError, timvs.TimvsError)
    assert issubclass(timvs.NoPlanError, timvs.TimvsError)
    with pytest.raises(timvs.InputError):
        timvs.read_dataset(stored, tim_vs_max_shift="far")
    with pytest.raises(timvs.NoPlanError):
        timvs.solve(timvs.read_dataset(stored), tim_vs_budget=1, tim_vs_threads=1)
    with (stored / "basis/Config.cnf").open("a") as config:
        config.write("include; absent.cnf\n")
    with caplog.at_level(logging.WARNING, logger="timvs"):
        timvs.read_dataset(stored)
    assert any(r.name.startswith("timvs") and "absent.cnf" in r.message for r in caplog.records)


def test_a_program_on_the_generic_api():
    problem = timvs.GenericProblem(
        c=[2, 1],
        C=[-1, -2],
        A=csr_array([[1, 0], [0, 1], [-1, 0], [0, -1]]),
        U=[1, 1, 0, 0],
        B=[[1, 1]],
        V=[1],
        D=[[-1, 0], [0, -1], [0, 0], [0, 0]],
        W=[-1, -1, 0, 0],
    )
    options = {"solver": "highs", "max_iterations": 100, "time_limit": None, "seed": 0}
    result = timvs.solve_generic(problem, pi=[1, 0], **options)
    assert isinstance(result, timvs.GenericResult)
    assert (result.pi.tolist(), result.z.tolist()) == ([1, 0], [1, 0])
    assert result.objectives == result.history[-1] == (2, -1)
    assert timvs.solve_generic(problem, z=[0, 1]).objectives == (1, -2)


@pytest.mark.parametrize("release", [RELEASED, SECOND], ids=["b2370a5", "a3faa34"])
def test_every_target_and_setting_is_still_there(release, stored):
    lines = succeed("tim-vs-help", stored).out.splitlines()
    listed = {line.split()[0] for line in lines if line.startswith("  ") and line[2] != " "}
    targets = (release / "targets.txt").read_text().split()
    assert listed >= {*targets, *(release / "settings.txt").read_text().split()}
    assert all((CHECKOUT / script(target)[1]).is_file() for target in targets)
    assert make(stored, "--dry-run", "-f", CHECKOUT / "config/tim-vs.mk", *targets).status == 0


@pytest.mark.parametrize(
    ("folder", "settings"), [(".", "statistic"), (POINT, POINT), (RUN, RUN)], ids=str
)
def test_a_plan_is_evaluated_and_repeated_from_its_settings(stored, folder, settings):
    saved = stored / settings / "tim-vs-settings.cnf"
    before = dict(rows(saved)) | {"tim_vs_preset": None}
    for target in ("tim-vs-evaluate", "tim-vs"):
        (saved.parent / "statistic.sta").unlink()
        assert not succeed(target, stored, tim_vs_preset=saved).err
        assert statistics(stored / folder).items() >= FIGURES.items()
    assert (dict(rows(saved)) | {"tim_vs_preset": None}).items() >= before.items()


def test_the_report_shows_the_plan_its_history_and_the_front(stored):
    assert not succeed("tim-vs-report", stored).err
    assert "2 vehicles instead of 4" in (stored / "report/report.html").read_text()
    assert {path.stem for path in (stored / "report").iterdir()} >= {"objectives", "front"}


def test_a_results_file_takes_a_further_row(stored):
    old = records(stored / "results.csv")
    succeed("tim-vs", stored, tim_vs_results_file="results.csv", tim_vs_algorithm="sequential")
    new = records(stored / "results.csv")
    assert keeps(old, new)
    assert [row["tim_vs_vehicles"] for row in new] == ["2", "", "2"]
    assert new[-1].keys() >= old[-1].keys()


def test_a_batch_goes_on_beside_its_old_runs(stored):
    results = stored / "batch/results.csv"
    old, files = records(results), snapshot(stored / "batch")
    sweep = {"tim_vs_algorithm": "sequential", "tim_vs_sweep": "tim_vs_seed=1"}
    succeed("tim-vs-batch", stored, **sweep)
    new = records(results)
    assert keeps(old, new)
    assert [row["tim_vs_vehicles"] for row in new] == ["2", "3", "2"]
    assert all(path.read_bytes() == content for path, content in files.items() if path != results)


def test_a_plan_is_applied_as_it_was(stored):
    succeed("tim-vs-apply", stored, tim_vs_output_dir=POINT)
    for name in ("Events-expanded.giv", "Trips.giv"):
        path = f"delay-management/{name}"
        assert rows(stored / path) == rows(RELEASED / "applied" / path)


@pytest.mark.parametrize("applies_again", [False, True])
def test_the_originals_come_back(stored, applies_again):
    before = snapshot(stored)
    shutil.copytree(RELEASED / "applied", stored, dirs_exist_ok=True)
    if applies_again:
        succeed("tim-vs-apply", stored, tim_vs_output_dir=RUN)
    succeed("tim-vs-restore", stored)
    assert snapshot(stored) == before


def test_an_imported_feed_keeps_its_plan_and_its_rules(village):
    before, settings = snapshot(village / "basis"), village / "statistic/tim-vs-settings.cnf"
    for target, given in (("tim-vs-evaluate", {}), ("tim-vs", {"tim_vs_preset": settings})):
        (village / "statistic/statistic.sta").unlink()
        assert not succeed(target, village, **given).err
        assert statistics(village).items() >= FEED_FIGURES.items()
    assert snapshot(village / "basis") == before
    run = run_target("tim-vs-evaluate", village, tim_vs_gtfs_keep_blocks="true")
    assert (run.status, "imported with false" in run.err) == (2, True)


def test_an_imported_feed_is_written_and_shown_as_it_was(village):
    planned, changes = village / "gtfs/planned.zip", village / "gtfs/changes.csv"
    old, moved = tables_of(planned), records(changes)
    shutil.rmtree(village / "gtfs")
    assert not succeed("tim-vs-to-gtfs", village).err
    new = tables_of(planned)
    assert all(new[name] == old[name] for name in ("trips", "stop_times", "stops", "calendar"))
    assert keeps(moved, records(changes))
    assert not succeed("tim-vs-report", village).err
    assert "5 vehicles instead of 6" in (village / "report/report.html").read_text(encoding="utf-8")


def test_a_program_on_the_api_for_feeds(village, tmp_path):
    problem = timvs.read_gtfs(CHECKOUT / "datasets/feed", tim_vs_gtfs_layover=240)
    assert isinstance(problem, timvs.Problem)
    result = timvs.solve(timvs.read_dataset(village), tim_vs_max_shift=0, tim_vs_threads=1)
    assert (result.vehicles, result.journey_time, result.input_journey_time) == (6, None, None)
    columns = ["trip_id", "route_id", "from_stop_id", "to_stop_id", "shift"]
    assert ["empty", "bus", "A", "G", 0] in result.schedule[columns].to_numpy().tolist()
    for target, folder in ((None, village / "gtfs"), (tmp_path / "out", tmp_path / "out")):
        assert timvs.write_gtfs(result, target) == [folder / "planned.zip", folder / "changes.csv"]
    assert timvs.write_gtfs(result, tmp_path / "one.zip") == [tmp_path / "one.zip"]
