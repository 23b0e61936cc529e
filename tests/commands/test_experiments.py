from support.results import results
from support.running import succeed, timvs
from support.shuttle import FILES
from timvs.commands import experiments
from timvs.problem import trials


def test_the_runs_the_figures_and_the_findings(shuttle, monkeypatch):
    monkeypatch.setattr(trials, "SEEDS", (1,))
    run = succeed("tim-vs-experiments", shuttle, tim_vs_threads=1, tim_vs_max_iterations=3)
    folder = shuttle / "experiments"
    rows = results(folder / "results.csv")
    varied = ("tim_vs_model", "tim_vs_start", "tim_vs_all_compatibilities")
    assert len({tuple(row[name] for name in varied) for row in rows}) == len(rows) == 10
    fixed = ("tim_vs_algorithm", "vs_vehicle_costs", "tim_vs_max_shift", "tim_vs_solver")
    assert {tuple(row[name] for name in fixed) for row in rows} == {
        ("alternate", "1000", "-1", "auto")
    }
    for number in range(9, 21):
        assert (folder / f"figure-3.{number:02}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"figure-3.{number:02}.pdf").read_bytes().startswith(b"%PDF")

    found = {row["finding"]: row for row in results(folder / "findings.csv")}
    assert {number[0] for number in found} == set("123456789")
    assert all(row["claim"] in run.out for row in found.values())
    # Without changes, every run ends with each activity at its lower bound.
    assert (found["5"]["holds"], found["5"]["evidence"]) == ("yes", "TTVS2: +0.0%")
    change = int(rows[0]["tim_vs_vehicles"]) / 4 - 1
    assert f"{change:+.1%}, with" in found["9a"]["evidence"]


def test_a_dataset_without_stop_1_has_no_depot_and_a_failed_run_is_named(shuttle, monkeypatch):
    monkeypatch.setattr(experiments, "setups", lambda: trials.setups()[:1])
    (shuttle / FILES["edges"]).write_text("2; 2; 3; 1.5; 9; 12\n")
    run = timvs("tim-vs-experiments", shuttle, vs_number_vehicles=0)
    assert run.status == 1
    assert "cannot be the depot" in run.err
    assert "the figures need all runs, and TTVS1-all-IS1-1-" in run.err
    assert results(shuttle / "experiments" / "results.csv")[0]["vs_depot_index"] == "-1"
    assert timvs("tim-vs-experiments", shuttle, vs_depot_index=1).status == 2
