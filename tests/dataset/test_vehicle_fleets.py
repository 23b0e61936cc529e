"""A plan with several fleets, in its files."""

import pytest

from support.fleets import (
    DEPOTS,
    FLEETS,
    TWO_FLEETS,
    TWO_FLEETS_COST,
    VEHICLE_FLEETS,
    inputs_of,
    write_plan_with_fleets,
)
from support.quick_plan import write_quick_plan
from support.running import rows, snapshot, statistics, succeed
from support.shared import check_plan, needs_shared
from support.shuttle import SCHEDULE, change_cell
from timvs.dataset.stored_plan import read_plan, read_start_schedule


@pytest.fixture
def planned(shuttle):
    (shuttle / FLEETS).write_text(TWO_FLEETS)
    write_plan_with_fleets(shuttle)
    return shuttle


def faults_of(folder, **settings):
    return "\n".join(read_plan(inputs_of(folder, **settings)).evaluation.faults)


def test_each_vehicle_begins_and_ends_at_its_fleets_negated_id(planned):
    table = [row[2:] for row in rows(planned / SCHEDULE) if row[1] == "2"]
    assert table[0] == ["1", "EMPTY", "-1", "-1", "-20", "28860", "17", "5", "3", "29400", "-1"]
    assert table[-1] == ["9", "EMPTY", "16", "4", "3", "34080", "-1", "-1", "-20", "34620", "-1"]
    assert rows(planned / VEHICLE_FLEETS) == [["1", "7"], ["2", "20"]]
    summary = " ".join(succeed("tim-vs-evaluate", planned).out.split())
    assert "of fleet 7 (at most 1) 1 of fleet 20 (at most 5) 1" in summary
    assert statistics(planned)["tim_vs_cost"] == str(TWO_FLEETS_COST)


def test_a_single_depot_of_lintims_has_its_rows_too(shuttle):
    """It lies at stop 2, which is 540 s from either end of the line."""
    (shuttle / DEPOTS).write_text("5; 1; 0; -1\n")
    succeed("tim-vs", shuttle, tim_vs_algorithm="sequential")
    cost, table = statistics(shuttle)["tim_vs_cost"], rows(shuttle / SCHEDULE)
    for vehicle in {row[1] for row in table}:
        first, *_, last = (row for row in table if row[1] == vehicle)
        assert (first[3], first[6], int(first[11]) - int(first[7])) == ("EMPTY", "-5", 540)
        assert (last[3], last[10], int(last[11]) - int(last[7])) == ("EMPTY", "-5", 540)
    assert not (shuttle / VEHICLE_FLEETS).exists()
    succeed("tim-vs-evaluate", shuttle)
    assert statistics(shuttle)["tim_vs_cost"] == cost


@needs_shared
@pytest.mark.parametrize("layout", ["lintim", "thesis"])
def test_the_checker_agrees(shuttle, layout):
    (shuttle / FLEETS).write_text(TWO_FLEETS)
    prices = {"tim_vs_cost_model": "lintim", "tim_vs_shift_cost": 2, "tim_vs_line_change_cost": 3}
    figures = write_plan_with_fleets(shuttle, tim_vs_schedule_format=layout, **prices)
    report = check_plan(shuttle, **prices)
    assert (report["faults"], report["cost"]) == ([], pytest.approx(figures.cost))
    assert read_plan(inputs_of(shuttle, **prices)).evaluation.figures == figures


def test_the_depot_rows_are_enough(planned):
    (planned / VEHICLE_FLEETS).unlink()
    evaluation = read_plan(inputs_of(planned)).evaluation
    assert (evaluation.faults, evaluation.figures.cost) == ((), TWO_FLEETS_COST)
    change_cell(planned / SCHEDULE, 10, 10, -20)
    assert "vehicle 1 leaves depot 7, but returns to 20" in faults_of(planned)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("1; 7\n2; 7", "fleet 7 has 1 vehicles, not 2"),
        ("1; 20\n2; 7", "vehicle 1 leaves depot 7, but Vehicle_Fleets.vs gives it to fleet 20"),
        ("1; 7\n2; 20\n3; 20", "line 3: the schedule has no vehicle 3"),
        ("1; 7\n2; 21", "fleet 21, which the dataset does not have"),
    ],
)
def test_fleets_that_do_not_fit_the_schedule(planned, text, fault):
    (planned / VEHICLE_FLEETS).write_text(text)
    assert fault in faults_of(planned)


def test_a_schedule_in_an_output_folder_does_not_take_the_datasets_fleets(planned):
    write_quick_plan(planned, planned / "out")
    assert "vehicle 1 has no fleet" in faults_of(planned, tim_vs_output_dir="out")


def test_a_plan_for_one_fleet_removes_the_file(planned):
    succeed("tim-vs", planned, tim_vs_algorithm="sequential", tim_vs_fleets_file="")
    assert not (planned / VEHICLE_FLEETS).exists()


def test_a_start_keeps_its_fleets_if_they_can_take_it(planned, caplog):
    assert read_start_schedule(inputs_of(planned)).fleet_of.tolist() == [0, 1, 0, 1, 1, 0, 1, 0]
    (planned / FLEETS).write_text("7; 1; 0; 1000\n20; 2; 5; 300")
    assert read_start_schedule(inputs_of(planned)).fleet_of is None
    assert "fleet 7 has 0 vehicles" in caplog.text


def test_apply_and_restore_take_the_fleets_along(shuttle):
    (shuttle / "out").mkdir()
    (shuttle / "out/Fleets.giv").write_text(TWO_FLEETS)
    write_plan_with_fleets(shuttle, tim_vs_output_dir="out")
    before = snapshot(shuttle)
    succeed("tim-vs-apply", shuttle, tim_vs_output_dir="out")
    assert rows(shuttle / VEHICLE_FLEETS) == [["1", "7"], ["2", "20"]]
    assert not faults_of(shuttle, tim_vs_fleets_file="out/Fleets.giv")
    succeed("tim-vs-restore", shuttle)
    assert snapshot(shuttle) == before


def test_applying_a_plan_for_one_fleet_leaves_no_vehicle_with_an_old_fleet(planned):
    write_quick_plan(planned, planned / "out")
    succeed("tim-vs-apply", planned, tim_vs_output_dir="out", tim_vs_fleets_file="")
    assert rows(planned / VEHICLE_FLEETS) == []
    succeed("tim-vs-restore", planned)
    assert not faults_of(planned)
