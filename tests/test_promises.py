"""What release 1.0.0 offered keeps working, and what it wrote opens whole.

The plan in `released` has 2 vehicles for the input's 4, and 97,200 s of travel for 111,840 s.
"""

import csv
import logging
import shutil

import pytest
from scipy.sparse import csr_array

import timvs
from support.running import make, rows, script, snapshot, statistics, succeed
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
POINT, RUN = "pareto/point-01", "batch/shuttle-IS1-7ad47ee901c5"


@pytest.fixture
def stored(tmp_path):
    folder = shutil.copytree(RELEASED / "shuttle", tmp_path / "shuttle")
    settings = folder / POINT / "tim-vs-settings.cnf"
    settings.write_text(settings.read_text().replace("DATASET", str(folder)))
    return folder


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


def test_every_target_and_setting_is_still_there(stored):
    lines = succeed("tim-vs-help", stored).out.splitlines()
    listed = {line.split()[0] for line in lines if line.startswith("  ") and line[2] != " "}
    targets = (RELEASED / "targets.txt").read_text().split()
    assert listed >= {*targets, *(RELEASED / "settings.txt").read_text().split()}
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
