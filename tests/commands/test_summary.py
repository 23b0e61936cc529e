"""Journey time and moved trips, wherever a plan's figures are stated."""

import pytest

import timvs
from support.quick_plan import write_quick_plan
from support.results import QUICK, results
from support.running import rows, statistics, succeed
from support.shuttle import FILES, SCHEDULE, TIMETABLE, change_cell
from timvs.commands.cli import main
from timvs.lintim import layouts
from timvs.lintim.figures import read_figures

OD = "basis/OD.giv"
# Ten minutes of waiting, and 21 of riding.
INPUT_TIME = 1860


@pytest.fixture
def served(shuttle):
    (shuttle / OD).write_text("1; 3; 5\n")
    return shuttle


def words(run):
    return " ".join(run.out.split())


def remove_passengers(shuttle):
    for line in range(2, 26):
        change_cell(shuttle / FILES["activities"], line, 7, 0)


def test_a_longer_journey_is_said_with_its_remedy(served):
    write_quick_plan(served, served, delay=-60)
    run = succeed("tim-vs-evaluate", served)
    assert "journey time (s) 1,860 1," in words(run)
    assert "moved trips 8" in words(run)
    assert "risen" not in run.out
    # The input's own times, but for a slower drive of the first trip to its last stop.
    times = {int(row[0]): int(row[3]) for row in rows(served / FILES["events"])}
    times[4] += 60
    (served / TIMETABLE).write_text("".join(f"{event}; {t}\n" for event, t in times.items()))
    schedule = [
        [n, n, 1, n, *trip[:7], times[int(trip[4])], trip[8]]
        for n, trip in enumerate(rows(served / FILES["trips"]), start=1)
    ]
    (served / SCHEDULE).write_text("".join("; ".join(map(str, row)) + "\n" for row in schedule))
    assert "risen. tim_vs_journey_slack=0" in succeed("tim-vs-evaluate", served).out
    figures = statistics(served)
    assert float(figures["tim_vs_journey_time"]) > float(figures["tim_vs_input_journey_time"])


def test_the_statistics_and_the_results_file_have_it_only_while_there_is_demand(served):
    settings = {**QUICK, "tim_vs_results_file": "results.csv"}
    succeed("tim-vs", served, **settings)
    planned = statistics(served)
    assert float(planned["tim_vs_input_journey_time"]) == INPUT_TIME
    assert planned.items() <= results(served / "results.csv")[0].items()
    succeed("tim-vs-evaluate", served)
    assert statistics(served) == planned
    (served / OD).unlink()
    assert "journey" not in succeed("tim-vs-evaluate", served).out.partition("Wrote")[0]
    assert statistics(served) == {k: v for k, v in planned.items() if "journey" not in k}


def test_saved_settings_repeat_the_figure_and_the_prices(served):
    settings = {"period_length": 30, "ean_change_penalty": 3, "tim_vs_cost_model": "lintim"}
    settings |= {"vs_depot_index": "[2]", "gen_conversion_length": 7, "tim_vs_fixed_lines": "1,2"}
    succeed("tim-vs", served, **QUICK, **settings)
    planned, saved = statistics(served), "statistic/tim-vs-settings.cnf"
    assert dict(rows(served / saved))["ean_change_penalty"] == "3"
    (served / FILES["config"]).unlink()
    assert main(["tim-vs-evaluate", "-C", str(served), saved]) == 0
    assert statistics(served) == planned


def test_the_front_and_the_api_state_it(served):
    result = timvs.solve(timvs.read_dataset(served, **QUICK, vs_depot_index=[2]))
    assert result.journey_time < result.input_journey_time == INPUT_TIME
    assert "fleet" not in result.schedule
    assert "journey time (s)" in succeed("tim-vs-pareto", served, tim_vs_threads=1).out
    point = read_figures(served / "pareto/front.csv", layouts.FRONT)[0]
    assert point.journey_time == float(
        statistics(served / "pareto/point-01")["tim_vs_journey_time"]
    )


def test_without_passengers_a_front_shows_the_moves(shuttle):
    remove_passengers(shuttle)
    run = succeed("tim-vs-pareto", shuttle, tim_vs_shift_cost=1, tim_vs_threads=1)
    assert "point vehicles cost moved trips moved minutes status" in words(run)
    for _, vehicles, cost, *_, folder, _, minutes in rows(shuttle / "pareto/front.csv"):
        assert float(cost) == pytest.approx(100000 * int(vehicles) + 60 * float(minutes))
        saved = shuttle / "pareto" / folder / "tim-vs-settings.cnf"
        assert "travel" not in words(succeed("tim-vs-evaluate", shuttle, tim_vs_preset=saved))


def test_the_last_line_says_if_the_limit_left_no_time_to_search(shuttle):
    assert (
        "little or no time" in succeed("tim-vs", shuttle, tim_vs_time_limit=0).out.splitlines()[-1]
    )
    assert "little or no time" not in succeed("tim-vs", shuttle).out
