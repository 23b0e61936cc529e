"""The target tim-vs-timetable."""

import pytest

from prepare import networks
from prepare.networks import (
    ACTIVITIES,
    EVENTS,
    TIMETABLE,
    WITH_HEADWAYS,
    periodic_network,
    write_fork,
    write_network,
    write_table,
)
from support.running import rows, succeed, timvs
from support.shared import CHECKOUT, LINTIM, needs_shared
from timvs.algorithms.periodic.solver_process import PeriodicOptions
from timvs.algorithms.periodic.timetable import find_timetable
from timvs.algorithms.periodic.verdict import Ending
from timvs.commands import timetable
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_inputs import PeriodicInputs
from timvs.problem.periodic.pesp import Pesp
from timvs.support.clock import Clock
from timvs.support.errors import SolverError

TOWN = CHECKOUT / "datasets" / "town"
NAME = "Timetable-periodic.tim"


def travel_time(folder, timetable_file, period=60):
    """Of a timetable that must be feasible."""
    times, total = {int(event): int(time) for event, time in rows(timetable_file)}, 0
    for _, tail, head, lower, upper, passengers in periodic_network(folder)[1]:
        duration = lower + (times[head] - times[tail] - lower) % period
        assert duration <= upper
        total += passengers * duration
    return total


def write_triangle(folder, *activities):
    write_fork(folder)
    write_table(folder / EVENTS, [(i, "departure", i, i, 0, ">", 1) for i in (1, 2, 3)])
    write_table(folder / ACTIVITIES, [(i, *row) for i, row in enumerate(activities, 1)])
    return folder


def test_slack_goes_where_it_costs_least_and_that_is_proved(tmp_path):
    # The cycle needs 30 more to last a period: 10 at a price of 1, and 20 at a price of 2.
    rides = ("change", 1, 2, 10, 20, 1), ("change", 2, 3, 10, 69, 2), ("change", 3, 1, 10, 69, 5)
    run = succeed("tim-vs-timetable", write_triangle(tmp_path, *rides))
    assert travel_time(tmp_path, tmp_path / TIMETABLE) == 80 + 10 + 40
    assert "Travel time: 130 " in run.out
    assert "Status: optimal" in run.out


def test_a_solver_that_fails_loses_no_timetable(tmp_path, monkeypatch):
    def fail(worker, timeout):
        raise SolverError("the solver failed (its licence has expired).")

    monkeypatch.setattr("timvs.support.worker.Worker.receive", fail)
    rides = ("change", 1, 2, 10, 20, 1), ("change", 2, 3, 10, 69, 2), ("change", 3, 1, 10, 69, 5)
    run = succeed("tim-vs-timetable", write_triangle(tmp_path, *rides))
    assert "licence" in run.err
    assert "Status: feasible; the solver failed" in run.out
    assert travel_time(tmp_path, tmp_path / TIMETABLE) == 130


def test_an_impossible_cycle_is_named(tmp_path):
    rides = ("drive", 1, 2, 10, 12, 1), ("wait", 2, 3, 1, 3, 1), ("turnaround", 3, 1, 5, 30, 0)
    run = timvs("tim-vs-timetable", write_triangle(tmp_path, *rides))
    assert run.status == 1
    assert "proved infeasible" in run.err
    assert "drive 1, turnaround 3, wait 2" in run.err
    assert not (tmp_path / TIMETABLE).exists()


def test_the_solver_proves_that_two_lines_cannot_share_an_edge(tmp_path):
    # Every 20 and every 15 minutes: some two departures are at most 2 minutes apart.
    write_network(tmp_path, [(1, 2, 5, 6)], [(3, [1]), (4, [1])], [(1, 2, 1)], headway=3)
    succeed("tim-vs-ean", tmp_path, **WITH_HEADWAYS)
    run = timvs("tim-vs-timetable", tmp_path)
    assert run.status == 1
    assert "proved infeasible" in run.err
    assert "cannot all hold: headway" in run.err


def test_an_edge_that_is_exactly_full_gets_a_timetable_if_there_is_time(tmp_path):
    write_network(tmp_path, [(1, 2, 5, 6)], [(2, [1])] * 5, [(1, 2, 1)], headway=6)
    succeed("tim-vs-ean", tmp_path, **WITH_HEADWAYS)
    run = timvs("tim-vs-timetable", tmp_path, tim_vs_time_limit=0)
    assert run.status == 1
    assert "time limit ran out" in run.err
    assert "proved" not in run.err
    succeed("tim-vs-timetable", tmp_path)
    assert travel_time(tmp_path, tmp_path / TIMETABLE) == pytest.approx(5)


def test_without_time_the_construction_is_written_and_not_called_optimal(tmp_path):
    run = succeed(
        "tim-vs-timetable",
        TOWN,
        tim_vs_time_limit=0,
        default_timetable_periodic_file=tmp_path / NAME,
    )
    assert "Status: feasible; the time limit ran out" in run.out
    assert travel_time(TOWN, tmp_path / NAME) > travel_time(TOWN, TOWN / TIMETABLE)


def test_a_feasible_timetable_that_is_there_is_never_replaced_by_a_worse_one(tmp_path):
    run = succeed("tim-vs-timetable", TOWN, tim_vs_time_limit=0, tim_vs_output_dir=tmp_path)
    assert "Starting from" in run.out
    assert travel_time(TOWN, tmp_path / NAME) <= travel_time(TOWN, TOWN / TIMETABLE)


@pytest.mark.parametrize(
    "stale", [[(1, 0), (2, 1), (3, 2)], [(1, 0), (2, 10)], [(7, 0)], [(1, "noon", 3)]]
)
def test_a_timetable_of_another_network_changes_nothing(tmp_path, stale):
    rides = ("drive", 1, 2, 10, 20, 1), ("wait", 2, 3, 1, 3, 2)
    clean, used = (write_triangle(tmp_path / name, *rides) for name in ("clean", "used"))
    write_table(used / TIMETABLE, stale)
    succeed("tim-vs-timetable", clean)
    assert "Not starting from" in succeed("tim-vs-timetable", used).out
    assert rows(used / TIMETABLE) == rows(clean / TIMETABLE)


def test_a_turnaround_binds_the_periodic_timetable_and_joins_no_trips(tmp_path):
    write_network(tmp_path, [(1, 2, 20, 30)], [(1, [1])], [(1, 2, 1), (2, 1, 2)])
    succeed("tim-vs-ean", tmp_path)
    with (tmp_path / ACTIVITIES).open("a") as file:
        file.write('3; "turnaround"; 2; 3; 5; 7; 0\n4; "turnaround"; 4; 1; 5; 7; 0\n')
    for target in ("tim-vs-timetable", "tim-vs-rollout", "tim-vs-trips"):
        assert not succeed(target, tmp_path).err
    # The round takes an hour and the turns 14 minutes at most, so the emptier drive gets 6 more.
    assert travel_time(tmp_path, tmp_path / TIMETABLE) == 26 + 2 * 20
    assert {(trip[2], trip[6]) for trip in rows(tmp_path / networks.TRIPS)} == {
        ("1", "2"),
        ("2", "1"),
    }


def test_one_seed_gives_one_timetable():
    pesp = Pesp.of(PeriodicInputs(Dataset.open(TOWN, {})).network)
    first, again, other = (
        find_timetable(pesp, PeriodicOptions(seed=seed), Clock(), is_quick=True)
        for seed in (1, 1, 2)
    )
    assert first.ending is Ending.EFFORT_SPENT
    assert first.times.tolist() == again.times.tolist() != other.times.tolist()


def test_an_interruption_keeps_the_best_timetable_so_far():
    pesp, calls = Pesp.of(PeriodicInputs(Dataset.open(TOWN, {})).network), iter(range(10**9))
    result = find_timetable(pesp, PeriodicOptions(), Clock(), interrupted=lambda: next(calls) > 0)
    assert result.ending is Ending.STOPPED
    assert not pesp.broken(result.times).any()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"tim_vs_solver": "nonesuch"}, "not installed"),
        ({"default_timetable_periodic_file": f"{networks.STOPS}/x.tim"}, "cannot be written"),
    ],
)
def test_faults_are_found_before_solving(tmp_path, settings, words):
    succeed("tim-vs-ean", write_fork(tmp_path))
    run = timvs("tim-vs-timetable", tmp_path, **settings)
    assert (run.status, run.out) == (2, "")
    assert words in run.err


@needs_shared
def test_lintims_timetable_is_kept_where_there_is_no_time_for_a_better_one(tmp_path):
    toy = LINTIM / "toy"
    succeed("tim-vs-timetable", toy, tim_vs_time_limit=0, tim_vs_output_dir=tmp_path)
    assert travel_time(toy, tmp_path / NAME) <= travel_time(toy, toy / TIMETABLE)


@needs_shared
@pytest.mark.parametrize("name", ["toy", "toy-headways", "grid", "goevb"])
def test_even_the_first_run_does_as_well_as_lintim(tmp_path, name):
    dataset = Dataset.open(LINTIM / name, {"tim_vs_output_dir": str(tmp_path)})
    timetable.solve(PeriodicInputs(dataset), Clock(), is_quick=True, afresh=True)
    ours, theirs = (
        travel_time(LINTIM / name, path, PeriodicInputs(dataset).period)
        for path in (tmp_path / NAME, LINTIM / name / TIMETABLE)
    )
    assert ours <= theirs
