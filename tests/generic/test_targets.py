import re
import subprocess
from itertools import pairwise

import numpy as np
import pytest

from support.running import NO_GUARDS, rows, script, snapshot, statistics, succeed, timvs
from support.shared import LINTIM, check_plan, needs_shared
from support.shuttle import FILES, SCHEDULE, TIMETABLE, change_cell
from timvs.support import limits

# The first example after Remark 3.15.
EXAMPLE = {
    "sizes.dat": "dimPi: 2\ndimZ: 2\nrowsA: 4\nrowsB: 0\nhalfRowsD: 2",
    "smallC.dat": "c: [2, 1]",
    "bigC.dat": "C: [-1, -2]",
    "A.dat": "A: [1, 0,  0, 1,  -1, 0,  0, -1]",
    "U.dat": "U: [1, 1, 0, 0]",
    "B.dat": "B: []",
    "V.dat": "V: []",
    "D.dat": "D: [-1, 0,  0, -1,  0, 0,  0, 0]",
    "W.dat": "W: [-1, -1, 0, 0]",
    "pi.dat": "pi: [1, 0]",
    "z.dat": "z: [0, 1]",
}


@pytest.fixture
def example(tmp_path):
    (tmp_path / "generic").mkdir()
    for name, text in EXAMPLE.items():
        (tmp_path / "generic" / name).write_text(text)
    return tmp_path


def arrays(folder):
    """All that a folder's .dat files give, read without the product."""
    text = "".join(path.read_text() for path in folder.glob("*.dat"))
    found = re.findall(r"(\w+): \[?([^]:a-z]*)", text)
    return {name: np.array(cells.replace(",", " ").split(), float) for name, cells in found}


def test_the_script_needs_no_dataset(example):
    subprocess.run(script("tim-vs-generic"), cwd=example, check=True)
    assert (example / "generic/z.dat").read_text() == "z: [1, 0]\n"
    assert [row[:3] for row in rows(example / "generic/obj.res")] == [
        ["1", "2", "-1"],
        ["2", "2", "-1"],
    ]


def test_algorithm_6_with_an_output_folder_leaves_the_input(example):
    before = snapshot(example / "generic")
    succeed("tim-vs-generic", example, tim_vs_generic_start="z", tim_vs_output_dir="out")
    assert (example / "out/generic/pi.dat").read_text() == "pi: [0, 1]\n"
    assert snapshot(example / "generic") == before


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("A.dat", "A: [1, 0]", "A.dat, line 1: the sizes disagree: A has 2 entries"),
        ("sizes.dat", EXAMPLE["sizes.dat"].replace("A: 4", "A: 1e14"), "U.dat, line 1: the sizes"),
        ("sizes.dat", EXAMPLE["sizes.dat"].replace("D: 2", "D: 3"), "line 5: the sizes disagree"),
        ("sizes.dat", "dimPi: -1", "line 1: dimPi is no size"),
        ("sizes.dat", "dimPi: 2", "does not give dimZ"),
        ("pi.dat", "pi: [2, 0]", "pi.dat, line 1: the start is infeasible: row 1"),
        ("A.dat", "A: [1, 0, 0, 1, 0, 0, 0, 0]", "unbounded"),
        ("W.dat", None, "W.dat is missing. Make it with tim-vs-export"),
    ],
)
def test_bad_files(example, name, text, message):
    path = example / "generic" / name
    path.write_text(text) if text else path.unlink()
    run = timvs("tim-vs-generic", example)
    assert run.status == 2
    assert message in run.err


@pytest.mark.parametrize(
    ("model", "depot_runs", "objective"), [("TTVS1", 0, -4), ("TTVS2", 16, 404320)]
)
def test_the_export_states_the_instance(shuttle, model, depot_runs, objective):
    succeed("tim-vs-export", shuttle, vs_model=model, vs_depot_index=2, vs_number_vehicles=4)
    p = arrays(shuttle / "generic")
    pi, z = p["pi"], p["z"]
    assert (len(pi), len(z), p["halfRowsD"]) == (32, 8 * 7 + depot_runs, 8 * 7)
    a, b, d = (p[name].reshape(-1, len(x)) for name, x in (("A", pi), ("B", z), ("D", pi)))
    assert pi.tolist() == [int(row[3]) for row in rows(shuttle / FILES["events"])]
    assert p["c"] @ pi == 8 * (12.5 * 600 + 8 * 60 + 10 * 600)
    # Four vehicles save four, or cost 100000 each and 540 s from and to the depot.
    assert p["C"] @ z == objective
    assert all(a @ pi <= p["U"])
    assert all(b @ z <= p["V"])
    assert all((d @ pi <= p["W"])[np.tile(z[:56], 2) == 1])
    assert not all(a @ (pi + 301) <= p["U"])  # tim_vs_max_shift
    assert not all(b @ (0 * z) <= p["V"])
    alone = (p["tailTrip"] == 0) | (p["headTrip"] == 0)
    assert np.flatnonzero(b @ alone > p["V"]).tolist() == [len(b) - 1]  # vs_number_vehicles


def test_the_algorithm_is_export_and_heuristic_read_back(shuttle):
    succeed("tim-vs-export", shuttle, tim_vs_output_dir="steps")
    succeed("tim-vs-generic", shuttle, tim_vs_output_dir="steps")
    succeed("tim-vs", shuttle, tim_vs_algorithm="generic")
    succeed("tim-vs-evaluate", shuttle)
    times = [int(time) for _, time in rows(shuttle / TIMETABLE)]
    assert times == arrays(shuttle / "steps/generic")["pi"].tolist()
    assert float(statistics(shuttle)["tim_vs_travel_time"]) == 8 * 22.5 * 540


def test_algorithm_6_starts_from_the_schedule_file(shuttle):
    succeed("tim-vs", shuttle, tim_vs_algorithm="sequential", vs_min_distance=9000)
    settings = {"tim_vs_start": "SCHEDULE", "tim_vs_generic_start": "z"}
    succeed("tim-vs", shuttle, tim_vs_algorithm="generic", **settings)
    vehicles = [int(row[2]) for row in rows(shuttle / "statistic/obj.res")]
    assert vehicles[0] == 8
    assert vehicles[-1] <= 4


@pytest.mark.parametrize("model", ["TTVS1", "TTVS2"])
def test_trips_of_no_duration_form_no_ring(shuttle, model):
    # All trips at one instant could form a subtour without any vehicle.
    for name, lines, columns in (
        ("events", 32, [3]),
        ("activities", 24, [5, 6]),
        ("trips", 8, [3, 7]),
    ):
        for line in range(2, lines + 2):
            for column in columns:
                change_cell(shuttle / FILES[name], line, column, 0)
    succeed("tim-vs", shuttle, tim_vs_algorithm="generic", vs_model=model, **NO_GUARDS)
    served = [row for row in rows(shuttle / SCHEDULE) if row[3] == "TRIP"]
    assert len({row[4] for row in served}) == 8
    assert {row[1] for row in served} == {"1"}


def test_links_that_run_back_in_time_form_no_ring(shuttle):
    # Each trip may follow only the next, and the last may follow the first.
    links = (f"{trip}; {trip % 8 + 1}; {trip}; -9000; 9000; 0\n" for trip in range(1, 9))
    (shuttle / "links.vs").write_text("".join(links))
    given = {"tim_vs_given_compatibilities": True, "default_compatibilities_file": "links.vs"}
    succeed("tim-vs", shuttle, tim_vs_algorithm="generic", **given)
    assert statistics(shuttle)["tim_vs_vehicles"] == "1"


def test_too_large_an_export_is_refused(shuttle, monkeypatch):
    monkeypatch.setattr(limits, "DENSE_ENTRIES", 5000)
    run = timvs("tim-vs-export", shuttle)
    assert run.status == 2
    assert "over the limit of 5,000" in run.err
    assert not list(shuttle.rglob("*.dat"))


@needs_shared
def test_the_algorithm_refuses_it_too(tmp_path):
    run = timvs("tim-vs", LINTIM / "athens", tim_vs_algorithm="generic", tim_vs_output_dir=tmp_path)
    assert run.status == 2
    assert "Use tim_vs_algorithm=alternate" in run.err


@needs_shared
@pytest.mark.parametrize("model", ["TTVS1", "TTVS2"])
@pytest.mark.parametrize("preset", [{}, {"tim_vs_preset": "thesis"}], ids=["guards", "thesis"])
def test_the_checker_accepts_the_plan(tmp_path, model, preset):
    settings = {"tim_vs_output_dir": tmp_path, "vs_model": model, **preset}
    settings["tim_vs_all_compatibilities"] = model == "TTVS2" and not preset  # the others, quickly
    succeed(
        "tim-vs", LINTIM / "toy", tim_vs_algorithm="generic", tim_vs_max_iterations=1, **settings
    )
    report, ours = check_plan(LINTIM / "toy", **settings), statistics(tmp_path)
    assert report["feasible"], report
    assert report["cost"] == pytest.approx(float(ours["tim_vs_cost"]))
    steps = np.array(rows(tmp_path / "generic/obj.res"), float)[:, 1:3]
    second = report["cost"] if model == "TTVS2" else report["vehicles"] - 109
    assert steps[-1] == pytest.approx([report["travel_time"], second])
    assert all((later <= earlier).all() for earlier, later in pairwise(steps))
