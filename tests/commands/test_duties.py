"""tim-vs-duties and tim_vs_duties, as a user meets them."""

import base64
import csv
import re
import shutil

import pytest

import timvs as api
from gtfs.feeds import feed_of, files_of, tables_of, write_zip
from gtfs.plans import dated_feed
from support.browser import chromium, needs_browser
from support.duty_days import (
    DUTIES,
    RELIEF_POINTS,
    RIDES,
    check_duties,
    random_trips,
    write_day,
    write_table,
)
from support.pages import comparison_of, page_text
from support.running import rows, snapshot, statistics, succeed, timvs
from support.shared import check_plan, needs_shared
from timvs.commands import duty_report
from timvs.planning import duties as planning
from timvs.report.page import render

LONG_TRIP = (1, 1, 30000, 2, 48000)
SCHEDULE = "vehicle-scheduling/Vehicle_Schedules.vs"


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """Each worker would load Numba anew. The feed's test runs them for real."""
    monkeypatch.setattr(planning, "findings", lambda algorithm, job, _: algorithm(job))


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    trips = [*random_trips(3, 16), LONG_TRIP]
    folder = write_day(tmp_path_factory.mktemp("day"), trips, vs_depot_index=2)
    write_table(folder / RIDES, [(1, 4, -1), (4, 2, 100)])
    write_table(folder / RELIEF_POINTS, [(1, 300, 0), (2, 900, 600), (4, 0, 60)])
    succeed("tim-vs", folder, tim_vs_algorithm="sequential")
    return folder


@pytest.fixture
def day(planned, tmp_path):
    return shutil.copytree(planned, tmp_path / "day")


def agrees(report, folder):
    figures = statistics(folder)
    keys = {"duties": "duty_count", "cost": "duty_total", "paid_seconds": "paid_time"}
    pairs = (keys | {"breaches": "breaches"}).items()
    return report["feasible"] and all(report[a] == float(figures[f"tim_vs_{b}"]) for a, b in pairs)


def test_it_cuts_the_plan_and_changes_nothing_else(day):
    before, figures = snapshot(day), statistics(day)
    run = succeed("tim-vs-duties", day)
    changed = {path.name for path, text in snapshot(day).items() if before.get(path) != text}
    assert changed == {"Duties.vs", "statistic.sta"}
    assert sorted(int(row[1]) for row in rows(day / DUTIES)) == list(range(1, 18))
    assert (after := statistics(day)).items() >= figures.items()
    assert after["tim_vs_duty_bound"] == after["tim_vs_duty_total"]
    assert "the duties are optimal" in run.out
    assert int(after["tim_vs_breaches"]) == run.err.count("A breach") > 0
    assert re.search(r"trips? (\d+ to )?17\b.*against tim_vs_duty_max_stint", run.err)
    assert "paid hours" in succeed("tim-vs-evaluate", day).out
    assert statistics(day) == after


@needs_shared
def test_the_checker_agrees(day):
    rules = {"tim_vs_duty_stint_breaks": "2700, 900+1800", "tim_vs_duty_max_stint": 16200}
    succeed("tim-vs-duties", day, tim_vs_duty_rules="eu")
    assert agrees(check_duties(day, **rules, tim_vs_duty_max_spread=46800), day)
    succeed("tim-vs", day, tim_vs_duties="true", vs_depot_index="[1,4]")
    assert agrees(check_duties(day, vs_depot_index="[1,4]"), day)
    assert check_plan(day, vs_depot_index="[1,4]")["feasible"]


def test_evaluate_judges_anyones_duties(day):
    write_table(day / DUTIES, [("early", trip, "a remark") for trip in range(1, 18)])
    run = timvs("tim-vs-evaluate", day)
    assert run.status == 1
    assert "duty early, which begins with trip" in run.err
    assert statistics(day)["tim_vs_feasible"] == "false"
    write_table(day / DUTIES, [(1, 1), (2, 1), (3, 99)])
    faults = timvs("tim-vs-evaluate", day).err
    for fault in ("line 2: trip 1 is listed twice", "line 3: trip 99 is not", "2 has no duty"):
        assert fault in faults
    assert "tim_vs_duty_total" not in statistics(day)


def test_duties_never_pass_for_a_later_plans(day, tmp_path):
    succeed("tim-vs-duties", day)
    old = (day / DUTIES).read_bytes()
    succeed("tim-vs", day, tim_vs_algorithm="sequential", tim_vs_all_compatibilities="false")
    assert not (day / DUTIES).exists()
    assert not [key for key in statistics(day) if "duty" in key or "paid" in key]

    (day / DUTIES).write_bytes(old)
    assert "not for this plan" in succeed("tim-vs-evaluate", day).err
    assert "tim_vs_duty_total" not in statistics(day)
    assert "Drivers' duties" not in page_text(comparison_of(day))
    assert timvs("tim-vs-evaluate", day, tim_vs_duties="true").status == 1


def test_bad_input_leaves_the_last_result(day):
    succeed("tim-vs-duties", day)
    write_table(day / RELIEF_POINTS, [(1, 0, 0), (77, 0, 0)])
    before = snapshot(day)
    for target in ("tim-vs-duties", "tim-vs"):
        run = timvs(target, day, tim_vs_duties="true")
        assert (run.status, snapshot(day)) == (2, before)
        assert "Relief-Points.giv, line 2" in run.err


@pytest.mark.parametrize(
    ("target", "settings"),
    [
        *(("tim-vs", {"tim_vs_algorithm": n}) for n in ("exact", "alternate", "sequential")),
        ("tim-vs", {"tim_vs_budget": 5}),
        ("tim-vs", {"tim_vs_weight": 5}),
        ("tim-vs-pareto", {}),
        ("tim-vs-export", {}),
        ("tim-vs", {"tim_vs_algorithm": "generic"}),
    ],
)
def test_what_plans_no_duties_refuses_them(day, target, settings):
    run = timvs(target, day, tim_vs_duties="true", **settings)
    assert run.status == 2
    assert "does not go with tim_vs_duties=true" in run.err


def test_duties_go_with_their_plan_through_apply_and_restore(day):
    succeed("tim-vs-duties", day)
    before = snapshot(day)
    succeed("tim-vs", day, tim_vs_duties="true", tim_vs_output_dir="joint")
    succeed("tim-vs-apply", day, tim_vs_output_dir="joint")
    assert (
        (day / DUTIES).read_bytes()
        == (day / "joint/Duties.vs").read_bytes()
        != before[day / DUTIES]
    )
    assert "paid hours" in succeed("tim-vs-evaluate", day).out
    succeed("tim-vs-restore", day)
    assert (day / DUTIES).read_bytes() == before[day / DUTIES]
    assert "paid hours" in succeed("tim-vs-evaluate", day).out


def test_a_run_without_time_still_has_legal_duties(day, monkeypatch):
    monkeypatch.undo()
    run = succeed("tim-vs", day, tim_vs_duties="true", tim_vs_time_limit=0.01)
    assert "Before:" not in run.out
    assert "paid hours" in succeed("tim-vs-evaluate", day).out


def test_the_operators_blocks_are_cut_as_they_are(tmp_path):
    """Block 1 drives for five hours with no break, and so has two drivers."""
    feed = feed_of("a r 1 A@6:00 B@8:30", "b r 1 B@8:59 A@11:29", "c r 2 B@8:40 A@9:40")
    path = write_zip(tmp_path / "feed.zip", files_of(feed))
    kept = {"tim_vs_gtfs_keep_blocks": True, "tim_vs_max_shift": 0, "tim_vs_threads": 1}
    result = api.solve(api.read_gtfs(path, tim_vs_duties=True, **kept))
    schedule = result.schedule.set_index("trip_id")
    assert schedule.vehicle["a"] == schedule.vehicle["b"] != schedule.vehicle["c"]
    assert schedule.duty["a"] == schedule.duty["c"] != schedule.duty["b"]
    assert not schedule["shift"].any()


def test_the_api_and_the_results_file(day):
    (day / "own.cnf").write_text("guarantee; 0\n")
    settings = {"tim_vs_duties": True, "tim_vs_duty_rules": "own.cnf", "tim_vs_max_shift": 0}
    result = api.solve(api.read_dataset(day, **settings))
    assert (result.duties.cost.sum(), len(result.duties)) == (result.duty_total, result.duty_count)
    assert (result.duties.paid == result.duties.work).all()
    assert (result.duties.trips.sum(), result.status) == (17, "feasible")
    assert result.duty_bound <= result.duty_total
    assert day / DUTIES in api.write_result(result)

    (day / "own.cnf").unlink()
    succeed(
        "tim-vs",
        day,
        tim_vs_algorithm="sequential",
        tim_vs_results_file="r.csv",
        tim_vs_output_dir="o",
    )
    saved = day / "statistic/tim-vs-settings.cnf"
    succeed("tim-vs", day, tim_vs_preset=saved, tim_vs_results_file="r.csv")
    without, with_duties = csv.DictReader((day / "r.csv").read_text().splitlines())
    assert without["tim_vs_duty_total"] == ""
    assert float(with_duties["tim_vs_duty_total"]) == result.duty_total
    assert with_duties["tim_vs_duty_guarantee"] == "0"


def test_a_batch_runs_again_when_its_rules_have_changed(day):
    settings = {"tim_vs_duties": "true", "tim_vs_duty_rules": "own.cnf", "tim_vs_max_shift": 0}
    for price in (1000, 2000):
        (day / "own.cnf").write_text(f"cost; {price}\n")
        succeed("tim-vs-batch", day, tim_vs_sweep="tim_vs_time_limit=0.01", **settings)
    cheap, dear = csv.DictReader((day / "batch/results.csv").read_text().splitlines())
    assert float(cheap["tim_vs_duty_total"]) < float(dear["tim_vs_duty_total"])


def test_the_report_keeps_to_the_rules_that_the_duties_were_cut_by(day, monkeypatch):
    succeed("tim-vs-duties", day, tim_vs_duty_rules="gb")
    figures, text = statistics(day), page_text(comparison_of(day))
    paid, driving = (float(figures[f"tim_vs_{key}_time"]) for key in ("paid", "driving"))
    assert "at most 10 hours of driving, 5.5 of them" in text
    assert text.count(f"{paid / driving:.3f}") == 2  # the plan is the input's, so before is after
    assert "Stop <1>" in text
    monkeypatch.setattr(duty_report, "_are_alike", lambda *_: False)
    assert "the difference is no saving" in page_text(comparison_of(day))


@needs_browser
def test_each_sheet_prints_on_a_page(tmp_path):
    shuttle = [(1, 1 + n % 2, 21600 + 150 * n, 2 - n % 2, 21720 + 150 * n) for n in range(90)]
    folder = write_day(tmp_path, [*shuttle, (1, 3, 22000, 4, 40000)], tim_vs_spacing_tolerance=-1)
    succeed("tim-vs", folder, tim_vs_algorithm="sequential")
    write_table(folder / DUTIES, [(trip > 90, trip) for trip in range(1, 92)])
    page = tmp_path / "page.html"
    page.write_text(render(comparison_of(folder), {}), encoding="utf-8")
    with chromium() as browser:

        def pages():
            return len(re.findall(rb"/Type\s*/Page\b", base64.b64decode(browser.print_page())))

        browser.get(page.as_uri())
        sheet, whole = browser.find_element("id", "duty-1"), pages()
        assert not sheet.is_displayed()
        browser.find_element("css selector", "#duties a.row").click()
        assert sheet.text.count("Line 1") == 90
        assert pages() == 1
        browser.find_element("link text", "Close").click()
        browser.execute_script("document.getElementById('duty-sheets').remove()")
        assert pages() == whole - 2
        assert browser.get_log("browser") == []


@pytest.mark.parametrize("dates", ["20270108", "all"])
def test_a_feed_gets_duties_in_all_its_files(tmp_path, monkeypatch, dates):
    if dates == "all":
        monkeypatch.undo()
    trips = "sat s - B@7:00 C@8:00", "a r - A@6:00 B@9:00", "b r - B@9:29 A@12:29"
    feed = dated_feed(*trips, "fri t - A@13:30 C@14:00")
    path, plan = write_zip(tmp_path / "feed.zip", files_of(feed)), tmp_path / "plan"
    settings = {"tim_vs_gtfs_date": dates, "tim_vs_duties": "true", "tim_vs_threads": 1}
    run = succeed("tim-vs-gtfs", plan, tim_vs_gtfs_feed=path, **settings)
    assert "The plan takes" in run.out.splitlines()[-1]

    with (plan / "gtfs/schedule.csv").open(encoding="utf-8-sig") as file:
        schedule = list(csv.DictReader(file))
    duties = {(row["date"], row["trip_id"]): row["duty"] for row in schedule}
    assert duties["20270108", "a"] == duties["20270108", "b"]  # a minute more makes their break
    events = tables_of(plan / "gtfs/tods.zip")["run_events"]
    runs = {(e["service_id"][-8:], e["trip_id"]): e["run_id"] for e in events}
    assert runs.items() >= duties.items()
    page = (plan / "report/report.html").read_text(encoding="utf-8")
    for (date, trip), duty in duties.items():
        name = f"{date}-{duty}" if dates == "all" else duty
        assert f"<td>{trip}\n" in re.search(f'id="duty-{name}".*?</article>', page, re.DOTALL)[0]
    if not needs_shared.args[0]:
        days = sorted({date for date, _ in duties})
        reports = [check_duties(path, plan / "gtfs", tim_vs_gtfs_date=date) for date in days]
        assert all(report["feasible"] for report in reports)
        assert dates == "all" or agrees(reports[0], plan)
