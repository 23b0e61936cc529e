"""Periodic plans in evaluate, the report, the front, batches and the API, on the lake's ferries."""

import csv
import shutil

import pytest

import timvs as api
from support.pages import text_in
from support.periodic import shorten_periodic_search
from support.running import rows, snapshot, statistics, succeed, timvs
from support.shared import CHECKOUT

CIRCULATIONS, TIMETABLE = "vehicle-scheduling/Circulations.vs", "basis/Timetable-periodic.tim"
VEHICLES, INPUT_VEHICLES = "tim_vs_periodic_vehicles", "tim_vs_periodic_input_vehicles"
QUICK = {"tim_vs_threads": 1}


@pytest.fixture(autouse=True, scope="module")
def few_rounds():
    with pytest.MonkeyPatch.context() as patch:
        shorten_periodic_search(patch)
        yield


def lake_in(folder):
    shutil.copytree(CHECKOUT / "basis", folder / "basis")
    stops = folder / "basis/Stop.giv"
    first, second, *others = stops.read_text().splitlines()
    cells = second.split(";")
    stops.write_text("\n".join([first, ";".join([*cells[:2], "<b>Quay", *cells[3:]]), *others]))
    return folder


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = lake_in(tmp_path_factory.mktemp("lake"))
    succeed("tim-vs-periodic", folder, tim_vs_results_file="results.csv", **QUICK)
    return folder


@pytest.fixture
def lake(planned, tmp_path):
    return shutil.copytree(planned, tmp_path / "lake")


def records(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_run_adds_its_row_to_a_results_file(planned):
    [row], figures = records(planned / "results.csv"), statistics(planned)
    assert int(row[VEHICLES]) == int(figures[VEHICLES]) < int(row[INPUT_VEHICLES])
    assert row["tim_vs_status"] == figures["tim_vs_periodic_status"]


def test_evaluate_finds_the_same_figures_and_what_is_broken(lake):
    before = statistics(lake)
    assert "The periodic plan is feasible." in succeed("tim-vs-evaluate", lake).out
    assert statistics(lake) == before
    guarded = timvs("tim-vs-evaluate", lake, tim_vs_periodic_max_shift=0)
    assert (guarded.status, "against tim_vs_periodic_max_shift" in guarded.err) == (1, True)
    assert "tim_vs_periodic_status" not in statistics(lake)

    lines = (lake / CIRCULATIONS).read_text().splitlines()
    (lake / CIRCULATIONS).write_text("\n".join(lines[:-1]))
    short = timvs("tim-vs-evaluate", lake)
    assert (short.status, "is not served" in short.err) == (1, True)


def test_the_report_has_every_time_and_circulation(lake):
    succeed("tim-vs-report", lake)
    page, figures = (lake / "report/report.html").read_text(), statistics(lake)
    text, trips = text_in(page), rows(lake / CIRCULATIONS)
    assert f"for {figures[VEHICLES]} vehicles instead of {figures[INPUT_VEHICLES]}" in text
    assert "&lt;b&gt;Quay" in page
    assert "<b>Quay" not in page
    for circulation, *_, departure, _, _, _, vehicles in trips:
        assert f"Circulation {circulation}: {vehicles} vehicle" in text
        assert f"<b>{int(departure):02}</b>" in page


def test_beside_a_rolled_out_plan_both_are_checked_and_shown(lake):
    succeed("tim-vs-rollout", lake)
    succeed("tim-vs-trips", lake)
    succeed("tim-vs", lake, tim_vs_algorithm="alternate")
    assert succeed("tim-vs-evaluate", lake).out.count("plan is feasible") == 2
    assert succeed("tim-vs-evaluate", lake, tim_vs_periodic="false").out.count("is feasible") == 1
    succeed("tim-vs-report", lake)
    assert {"Clock-face timetables", "Each vehicle's day"} <= {
        text_in(heading.partition("</h2>")[0])
        for heading in (lake / "report/report.html").read_text().split("<h2>")
    }
    refused = timvs("tim-vs", lake, tim_vs_periodic="true")
    assert (refused.status, "Use tim-vs-periodic" in refused.err) == (2, True)


def test_the_front_measures_from_the_input_and_each_point_is_a_plan(lake):
    timetable, figures = (lake / TIMETABLE).read_bytes(), statistics(lake)
    stale = lake / "pareto/periodic"
    succeed("tim-vs-pareto", lake, tim_vs_periodic="true", vs_model="TTVS1", **QUICK)
    points = rows(stale / "front.csv")
    sizes, times = [int(row[1]) for row in points], [float(row[3]) for row in points]
    assert sizes == sorted(set(sizes), reverse=True)
    assert times == sorted(set(times))
    assert sizes[-1] <= int(figures[VEHICLES])
    for row in points:
        succeed("tim-vs-evaluate", lake, tim_vs_output_dir=stale / row[6], vs_model="TTVS1")
        of_point = statistics(stale / row[6])
        assert (of_point[VEHICLES], of_point[INPUT_VEHICLES]) == (row[1], figures[INPUT_VEHICLES])
    assert (lake / TIMETABLE).read_bytes() == timetable


def test_a_batch_measures_from_the_input_and_resumes(lake):
    sweep = {"tim_vs_periodic": "true", "tim_vs_sweep": "tim_vs_periodic_max_shift=0,-1", **QUICK}
    sweep["tim_vs_algorithm"] = "sequential"  # it runs in other processes, and at full length
    succeed("tim-vs-batch", lake, **sweep)
    figures = statistics(lake)
    found = {
        r["tim_vs_periodic_max_shift"]: r[VEHICLES] for r in records(lake / "batch/results.csv")
    }
    assert found.keys() == {"0", "-1"}
    assert found["0"] == figures[INPUT_VEHICLES]
    assert "of which 0 are to do" in succeed("tim-vs-batch", lake, **sweep).out


def test_the_api_gives_the_plan_of_the_target(planned, tmp_path):
    folder = lake_in(tmp_path)
    before, result = snapshot(folder), api.solve_periodic(folder, **QUICK)
    assert snapshot(folder) == before
    assert isinstance(result, api.PeriodicResult)
    assert result.circulations.groupby("circulation").vehicles.first().sum() == result.vehicles
    assert result.travel_time <= result.input_travel_time
    assert folder / CIRCULATIONS in api.write_result(result)
    assert result.circulations.astype(str).to_numpy().tolist() == rows(planned / CIRCULATIONS)
    assert result.timetable.time.astype(str).tolist() == [t for _, t in rows(planned / TIMETABLE)]
