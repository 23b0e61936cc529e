"""What the settings of prices, guards and LinTim's later versions make of an instance."""

import pytest

from support.fleets import inputs_of
from support.quick_plan import write_quick_plan
from support.running import NO_GUARDS, rows, statistics, succeed, timvs
from support.shared import LINTIM, needs_shared
from support.shuttle import FILES, TIMETABLE, change_cell
from timvs import InputError
from timvs.algorithms.baseline import input_plan
from timvs.dataset.stored_plan import read_plan

DISTANCES = "vehicle-scheduling/Station_Distances.vs"
FIXED_TIMES = "timetabling/Fixed-Timetable-periodic.tim"


def evaluation(folder, **settings):
    return read_plan(inputs_of(folder, **settings)).evaluation


@pytest.mark.parametrize(
    ("settings", "cost"),
    [
        ({}, 2160),
        ({"tim_vs_waiting_cost": 2}, 2160 + 2 * 720),
        ({"tim_vs_length_cost": 10, "gen_conversion_length": 0.5}, 2160 + 30),
        ({"tim_vs_cost_model": "lintim"}, (2160 + 720) * 25 / 3600 + 6 * 1.5),
        ({"tim_vs_cost_model": "lintim", "tim_vs_waiting_cost": 0, "vs_cost_factor": 1}, 2169),
    ],
)
def test_prices(shuttle, settings, cost):
    """Four depot runs of 540 s and 1.5 units each, and six waits of 120 s."""
    write_quick_plan(shuttle, shuttle)
    figures = evaluation(shuttle, vs_depot_index=2, vs_vehicle_costs=0, **settings).figures
    assert figures.cost == pytest.approx(cost)


def test_lengths_come_from_the_edges_even_beside_a_distances_file(shuttle, caplog):
    write_quick_plan(shuttle, shuttle)
    (shuttle / DISTANCES).write_text("2;1;7\n2;3;7\n1;2;7\n3;2;7")
    settings = {"vs_depot_index": 2, "vs_vehicle_costs": 0, "tim_vs_length_cost": 100}
    assert evaluation(shuttle, **settings).figures.cost == 28 + 600
    (shuttle / FILES["edges"]).unlink()
    assert evaluation(shuttle, **settings).figures.cost == 28
    assert "tim_vs_length_cost adds nothing" in caplog.text


def test_given_links_cost_what_those_cost_that_they_were_made_from(shuttle):
    prices = {"tim_vs_cost_model": "lintim", "tim_vs_line_change_cost": 5}
    succeed("compatibilities", shuttle, **prices)
    made, given = (
        inputs_of(shuttle, tim_vs_given_compatibilities=flag, **prices).instance
        for flag in (False, True)
    )
    costs = [each.links.costs_at(each.input_times) for each in (made, given)]
    assert costs[0][0, 2] == pytest.approx(1140 * 25 / 3600 + 3 * 1.5)
    assert costs[1] == pytest.approx(costs[0])


@needs_shared
def test_lintims_cost_model_rates_its_schedule_as_lintim_does():
    folder = LINTIM / "grid-detailed"
    cost = evaluation(folder, tim_vs_cost_model="lintim").figures.cost
    assert cost == pytest.approx(float(statistics(folder)["vs_empty_cost"]), abs=1e-5)


@pytest.mark.parametrize(("level", "seconds"), [("fast", 1080), ("AVERAGE", 1260), ("slow", 1440)])
def test_the_speed_level_sets_empty_runs_and_the_unit_of_the_turn_over(shuttle, level, seconds):
    succeed("distances", shuttle, vs_vehicle_speed_level=level, tim_vs_output_dir="out")
    assert ["1", "3", str(seconds)] in rows(shuttle / "out/Station_Distances.vs")
    links = inputs_of(shuttle, vs_vehicle_speed_level=level, vs_turn_over_time=30).instance.links
    assert next(links.blocks()).lower[0] == seconds + 30


def test_a_distances_file_of_another_speed_level_draws_a_warning(shuttle):
    succeed("distances", shuttle, vs_vehicle_speed_level="slow")
    assert not succeed("compatibilities", shuttle, vs_vehicle_speed_level="slow").err
    run = succeed("compatibilities", shuttle, vs_vehicle_speed_level="average")
    assert "not those of vs_vehicle_speed_level = average" in run.err


@needs_shared
@pytest.mark.parametrize(("level", "vehicles"), [("", 25), ("fast", 12)])
def test_toy_with_a_turn_over_time_of_30(level, vehicles):
    inputs = inputs_of(LINTIM / "toy", vs_vehicle_speed_level=level, vs_turn_over_time=30)
    assert input_plan(inputs.instance).schedule.vehicles == vehicles


def test_a_turnaround_and_the_single_commodity_model(shuttle):
    before = inputs_of(shuttle).instance
    with (shuttle / FILES["activities"]).open("a") as file:
        file.write('99; -1; "turnaround"; 4; 25; 5000; 0; 7\n')
    instance = inputs_of(shuttle, vs_model="SINGLE_COMMODITY_MODEL").instance
    assert instance.network.activities.ids.tolist() == before.network.activities.ids.tolist()
    assert not instance.counts_vehicles


def test_no_copy_of_a_fixed_periodic_event_moves(shuttle, caplog):
    write_quick_plan(shuttle, shuttle)
    assert not evaluation(shuttle, tim_respect_fixed_times=True).faults
    assert "Fixed-Timetable-periodic.tim is missing" in caplog.text
    (shuttle / FIXED_TIMES).write_text("1; 10; 10\n4; 31; 31\n")
    assert not evaluation(shuttle).faults
    assert len(evaluation(shuttle, tim_respect_fixed_times=True).faults) == 4


def test_the_trips_of_a_fixed_line_stay(shuttle):
    succeed("tim-vs", shuttle, tim_vs_algorithm="sequential", tim_vs_fixed_lines=2)
    times = zip(rows(shuttle / FILES["events"]), rows(shuttle / TIMETABLE), strict=True)
    moved = {int(event[1]) for event, (_, time) in times if event[3] != time}
    assert moved
    assert moved <= {1, 2, 3, 4}


def test_fixed_lines_are_a_list_of_lines_that_run(shuttle):
    for text, lines in (("2, 1", (2, 1)), ("[1,2]", (1, 2)), ("-1", ()), ("", ())):
        assert inputs_of(shuttle, tim_vs_fixed_lines=text).guards.fixed_lines == lines
    for text in ("1,3", "red"):
        with pytest.raises(InputError, match=r"tim_vs_fixed_lines names the line .*: 1, 2\.$"):
            inputs_of(shuttle, tim_vs_fixed_lines=text).guards  # noqa: B018


def test_an_infeasible_input_names_each_guard_that_is_on(shuttle):
    change_cell(shuttle / FILES["events"], 3, 3, 29401)
    (shuttle / FIXED_TIMES).write_text("1; 10; 10\n")
    guards = {"tim_vs_shift_step": 60, "tim_vs_fixed_lines": 1, "tim_respect_fixed_times": True}
    run = timvs("tim-vs", shuttle, **NO_GUARDS | guards)
    assert run.status == 2
    way_out = dict(word.split("=") for word in run.err.rstrip(".\n").split() if "=" in word)
    succeed("tim-vs", shuttle, **guards | way_out, tim_vs_algorithm="sequential")
