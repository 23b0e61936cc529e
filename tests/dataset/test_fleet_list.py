"""Where fleets come from, and what is refused without solving."""

import numpy as np
import pytest

from support.fleets import DEPOTS, FLEETS, TWO_FLEETS, inputs_of
from support.running import snapshot, timvs
from support.shuttle import FILES
from timvs import InputError


def fleets_of(shuttle, **settings):
    return inputs_of(shuttle, **settings).instance.fleets


def add_island(shuttle):
    with (shuttle / FILES["stops"]).open("a") as file:
        file.write("4; D; Island; 5; 5\n")


def test_a_fleets_file_whose_last_column_only_some_rows_have(shuttle):
    (shuttle / FLEETS).write_text("# fleets\n9; -1; 3; 2.5; 2\n4; 2; 1; 10\n5; 3; 0; 7;\n")
    instance = inputs_of(shuttle, vs_number_vehicles=50).instance
    fleets = instance.fleets
    assert fleets.ids.tolist() == [4, 5, 9]
    assert (fleets.limit.tolist(), fleets.vehicle_cost.tolist()) == ([1, 0, 3], [10, 7, 2.5])
    assert fleets.may_serve.tolist() == [[True] * 8, [True] * 8, [False] * 4 + [True] * 4]
    assert fleets.pull_out[:, [0, 4]].tolist() == [[540, 540], [1080, 0], [0, 0]]
    assert fleets.pull_in[:, [0, 4]].tolist() == [[540, 540], [0, 1080], [0, 0]]
    assert instance.fleet.limit == 4


def test_one_fleet_of_a_file_is_the_instances_only_fleet(shuttle):
    (shuttle / FLEETS).write_text("3; 2; 1; 10\n")
    instance = inputs_of(shuttle).instance
    assert instance.fleets is None
    assert (instance.fleet.vehicle_cost, {*instance.fleet.pull_out}) == (10, {540})
    run = timvs("tim-vs", shuttle, tim_vs_algorithm="sequential")
    assert run.status == 1
    assert "fleet 3" in run.err


@pytest.mark.parametrize("text", ["[3,1]", "[ 1, 3 ]", "1,3", "1 3", "[1,3,1]"])
def test_a_list_of_depots(shuttle, text):
    fleets = fleets_of(shuttle, vs_depot_index=text, vs_vehicle_number_upper_bound=2)
    assert (fleets.ids.tolist(), fleets.limit.tolist()) == ([1, 3], [2, 2])
    assert fleets.pull_out[:, 0].tolist() == [0, 1080]


@pytest.mark.parametrize(
    ("text", "run"), [("[2]", 540), ("2.0", 540), ("2,0", 540), ("[-1]", 0), ("[]", 0), ("", 0)]
)
def test_a_list_of_one_depot_or_none(shuttle, text, run):
    instance = inputs_of(shuttle, vs_depot_index=text).instance
    assert (instance.fleets, {*instance.fleet.pull_in}) == (None, {run})


@pytest.mark.parametrize("text", ["[-1,2]", "[0,2]", "[2", "two", "1,200", "[2.5]", "[1,9]"])
def test_a_faulty_list_of_depots(shuttle, text):
    with pytest.raises(InputError, match=r"command line: .*vs_depot_index"):
        fleets_of(shuttle, vs_depot_index=text)


def test_a_depot_of_lintims_lies_beside_its_nearest_stop(shuttle):
    """Depot 8 is 5 units, or 1 km, from stop 3: 3600 / 70 = 51.4 s."""
    (shuttle / DEPOTS).write_text("8; 5; 4; 2\n6; 0; 0; -1\n")
    with pytest.raises(InputError, match=r"Depot.giv, line 1: .*gen_vehicle_speed"):
        fleets_of(shuttle)
    fleets = fleets_of(
        shuttle, gen_conversion_coordinates=0.2, gen_vehicle_speed=70, tim_vs_length_cost=1000
    )
    assert (fleets.ids.tolist(), fleets.limit.tolist()) == ([6, 8], [100000, 2])
    assert fleets.pull_out[:, [0, 4]] == pytest.approx(np.array([[0, 4080], [4080 + 1052, 1052]]))


def test_the_fleets_file_goes_before_the_depots_file_and_that_before_the_setting(shuttle, caplog):
    (shuttle / DEPOTS).write_text("# no depot\n")
    assert fleets_of(shuttle, vs_depot_index="[1,2]").ids.tolist() == [1, 2]
    (shuttle / DEPOTS).write_text("5; 0; 0; 9\n6; 1; 0; 9\n")
    assert fleets_of(shuttle, vs_depot_index="[1,2]").ids.tolist() == [5, 6]
    assert not caplog.text
    (shuttle / FLEETS).write_text(TWO_FLEETS)
    assert fleets_of(shuttle, vs_depot_index=3).ids.tolist() == [7, 20]
    assert "not those of vs_depot_index" in caplog.text
    assert fleets_of(shuttle, tim_vs_fleets_file="").ids.tolist() == [5, 6]
    with pytest.raises(InputError, match=r"Flets\.giv is missing"):
        fleets_of(shuttle, tim_vs_fleets_file="basis/Flets.giv")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1; 2; 3; 4", "duplicate"),
        ("0; 2; 3; 4", "fleet-id 0"),
        ("2; 9; 3; 4", "stop 9, is not in Stop.giv"),
        ("2; north; 3; 4", "'north' is no stop's id"),
        ("2; 2; -3; 4", "vehicles -3 is negative"),
        ("2; 2; 1.5; 4", "not a whole number"),
        ("2; 2; 3; nan", "not a finite number"),
        ("2; 2; 3", "3 cells"),
        ("2; 2; 3; 4; 1; 2", "6 cells"),
        ("2; 2; 3; 4; 1,2", "separated by spaces"),
    ],
)
def test_a_faulty_fleets_file(shuttle, row, cause):
    (shuttle / FLEETS).write_text(f"1; 1; 5; 100\n{row}\n")
    run = timvs("tim-vs", shuttle)
    assert run.status == 2
    assert "Fleets.giv, line 2: " in run.err
    assert cause in run.err


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1; 1; 5; 0; 1", "no fleet may serve line 2"),
        ("1; 1; 5; 0; 1\n2; 1; 5; 0; 1 99", "no fleet may serve line 2"),
        ("1; 1; 5; 0; 1\n2; 4; 5; 0", "line 2: for fleet 2, no way leads from stop 4 to 3"),
        ("1; 4; 5; 0", "line 1: for fleet 1, no way leads from stop 4 to 1"),
        ("1; 1; 5; 0; 1\n2; 1; 0; 0; 2", "line 2: fleet 2 has no vehicles"),
    ],
)
def test_a_line_that_no_fleet_can_serve(shuttle, rows, cause):
    add_island(shuttle)
    (shuttle / FLEETS).write_text(rows)
    before, run = snapshot(shuttle), timvs("tim-vs", shuttle)
    assert (run.status, snapshot(shuttle)) == (1, before)
    assert cause in run.err


def test_a_useless_fleet_and_a_line_without_trips_draw_warnings(shuttle, caplog):
    add_island(shuttle)
    (shuttle / FLEETS).write_text("1; 1; 5; 0\n2; 4; 5; 0\n3; 1; 5; 0; 99")
    assert not fleets_of(shuttle).may_serve[2].any()
    assert "line 2: fleet 2 can reach none of its lines" in caplog.text
    assert "line 3: no trip is of line 99" in caplog.text


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({"vs_depot_index": "[1,2]"}, "several fleets"),
        ({"tim_vs_shift_cost": 1}, "tim_vs_shift_cost"),
        ({"tim_vs_running_cost": 1}, "tim_vs_running_cost"),
        ({"tim_vs_cost_model": "lintim"}, "tim_vs_waiting_cost"),
    ],
)
@pytest.mark.parametrize("target", ["tim-vs", "tim-vs-export"])
def test_the_generic_program_refuses_what_it_cannot_state(shuttle, target, settings, name):
    run = timvs(target, shuttle, tim_vs_algorithm="generic", **settings)
    assert run.status == 2
    assert f"cannot state {name}" in run.err
