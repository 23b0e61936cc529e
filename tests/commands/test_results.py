import csv
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.results import QUICK, results
from support.running import script, snapshot, statistics, succeed, timvs
from timvs.batch.results_file import ResultsFile
from timvs.settings.catalogue import PLAN_SECTIONS
from timvs.version import __version__


def test_runs_share_a_dataset_and_a_results_file(shuttle, tmp_path):
    before, file = snapshot(shuttle), tmp_path / "all.csv"
    common = [*script("tim-vs"), f"tim_vs_results_file={file}", "tim_vs_algorithm=sequential"]
    runs = [
        subprocess.Popen(
            [*common, f"tim_vs_max_shift={shift}", f"tim_vs_output_dir={tmp_path / shift}"],
            cwd=shuttle,
            stdout=subprocess.DEVNULL,
        )
        for shift in ("0", "300")
    ]
    assert [run.wait() for run in runs] == [0, 0]
    assert snapshot(shuttle) == before
    rows = {row["tim_vs_max_shift"]: row for row in results(file)}
    assert (len(results(file)), rows["0"]["tim_vs_vehicles"]) == (2, "4")
    for shift, row in rows.items():
        assert statistics(tmp_path / shift).items() <= row.items()
        assert (row["dataset"], row["version"], row["reason"]) == ("shuttle", __version__, "")
        assert all(item.name in row for s in PLAN_SECTIONS for item in s.declarations())


def test_no_row_is_lost_among_many_writers(tmp_path):
    def write(number):
        ResultsFile.open(tmp_path / "r.csv").add({"tim_vs_status": "feasible", "n": str(number)})

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(write, range(60)))
    assert sorted(int(row["n"]) for row in results(tmp_path / "r.csv")) == list(range(60))
    assert [path.name for path in tmp_path.iterdir()] == ["r.csv"]


@pytest.mark.parametrize(
    ("setting", "value", "exit_status", "status"),
    [("vs_number_vehicles", "1", 1, "no-plan"), ("tim_vs_seed", "x", 2, "failed")],
)
def test_a_failed_run_is_a_row(shuttle, setting, value, exit_status, status):
    run = timvs("tim-vs", shuttle, **QUICK, tim_vs_results_file="r.csv", **{setting: value})
    [row] = results(shuttle / "r.csv")
    assert (run.status, row["tim_vs_status"], row[setting]) == (exit_status, status, value)
    assert setting in row["reason"]
    assert row["reason"] in run.err
    assert row["tim_vs_vehicles"] == ""


def test_a_file_from_a_spreadsheet_keeps_its_rows_and_columns(shuttle):
    file = shuttle / "r.csv"
    file.write_text('note;tim_vs_status\r\n"früh; gut";optimal\r\n;\r\n', encoding="utf-16")
    succeed("tim-vs", shuttle, **QUICK, tim_vs_results_file="r.csv", tim_vs_output_dir="=1+1")
    old, new = results(file)
    assert (old["note"], old["tim_vs_status"], old["dataset"]) == ("früh; gut", "optimal", "")
    assert (new["note"], new["tim_vs_output_dir"], new["vs_depot_index"]) == ("", "'=1+1", "-1")
    assert len({len(cells) for cells in csv.reader(file.read_text().splitlines())}) == 1


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("basis/Stop.giv", "line 1: the header must name"),
        ("basis/Stop.giv/r.csv", "cannot be written"),
        ("basis", "it is a folder"),
    ],
)
def test_an_unfit_file_is_found_before_the_solving(shuttle, name, cause):
    before = snapshot(shuttle)
    run = timvs("tim-vs", shuttle, tim_vs_results_file=name)
    assert (run.status, run.out) == (2, "")
    assert cause in run.err
    assert snapshot(shuttle) == before
