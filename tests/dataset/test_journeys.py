import os
import subprocess
import sys

import pytest

from support.running import NO_GUARDS
from support.shared import CHECKOUT
from support.shuttle import FILES, change_cell
from support.solving import tune
from timvs.algorithms import journey_meter
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.journeys import read_meter, require_meter
from timvs.planning.dispatch import make_job, solve
from timvs.planning.supervision import Observer
from timvs.support.clock import Clock
from timvs.support.errors import InputError

# The shuttle leaves every 20 minutes and takes 21 from end to end: 10 of waiting and 21 of riding.
END_TO_END, INPUT_TIME = "# origin; destination; passengers\n1; 3; 5\n3; 1; 2.5\n2; 2; 9\n", 1860


def inputs_with(folder, demand=END_TO_END, **settings):
    if demand is not None:
        (folder / "basis/OD.giv").write_text(demand)
    return Inputs(Dataset.open(folder, {key: str(value) for key, value in settings.items()}))


def test_the_figure_of_the_shuttle(shuttle):
    assert read_meter(inputs_with(shuttle)).input_time == INPUT_TIME


def test_it_needs_no_stops_file(shuttle):
    (shuttle / FILES["stops"]).unlink()
    meter = read_meter(inputs_with(shuttle, END_TO_END + "1; 77; 2.5\n"))
    assert (meter.input_time, meter.share_served) == (INPUT_TIME, 0.75)


def test_the_settings_are_in_time_units(shuttle):
    settings = {"ean_default_minimal_change_time": 15, "ean_change_penalty": 2.5}
    for given, transfers in [
        ({}, (180, 1200, 3600)),
        ({"time_units_per_minute": 10}, (180, 120, 3600)),
        ({"time_units_per_minute": 10, "period_length": 300, **settings}, (90, 15, 1800)),
        ({"ean_default_minimal_change_time": 0}, (1, 1200, 3600)),
    ]:
        found = read_meter(inputs_with(shuttle, **given)).router.journeys.transfers
        assert (found.change_time, found.change_penalty, found.period) == transfers


@pytest.mark.parametrize(
    ("row", "cause"),
    [("1; 2; many", "many"), ("1; 2; -4", "-4"), ("1; 9; 1", "9 is not in"), ("1; 3; 1", "dupl")],
)
def test_a_faulty_file_is_a_warning_and_under_the_limit_an_error(shuttle, caplog, row, cause):
    inputs = inputs_with(shuttle, f"{END_TO_END}{row}\n")
    assert read_meter(inputs) is None
    assert "OD.giv, line 5" in caplog.text
    with pytest.raises(InputError, match=f"OD.giv, line 5: .*{cause}"):
        require_meter(inputs)


def test_without_demand_there_is_no_figure_and_no_limit(shuttle, caplog):
    inputs = inputs_with(shuttle, None)
    assert read_meter(inputs) is None
    assert not caplog.text
    with pytest.raises(InputError, match=r"OD.giv, the demand, is missing. tim_vs_journey_slack"):
        require_meter(inputs)


def test_without_stops_there_is_no_figure_and_no_limit(shuttle, caplog):
    for name, column in (("events", 5), ("activities", 6)):
        rows = [line.split("; ") for line in (shuttle / FILES[name]).read_text().splitlines()]
        lines = ("; ".join(row[:column] + row[column + 1 :]) + "\n" for row in rows)
        (shuttle / FILES[name]).write_text("".join(lines))
    inputs = inputs_with(shuttle)
    assert read_meter(inputs) is None
    assert not caplog.text
    with pytest.raises(InputError, match="no column with the events' stops"):
        require_meter(inputs)


def test_the_limit_is_void_if_nobody_is_served(shuttle, caplog):
    inputs = inputs_with(shuttle, "1; 3; 0\n", tim_vs_journey_slack=0)
    assert read_meter(inputs) is None
    assert not caplog.text
    job = make_job(inputs, Clock(), follows_goal=True)
    assert job.goal.admits(job.instance.figures(job.input_plan))
    assert "limits nothing" in caplog.text


@pytest.mark.parametrize("rate", ["reading", "routing"])
def test_a_slow_figure_needs_a_long_run_or_the_limit(shuttle, caplog, monkeypatch, rate):
    if rate == "reading":
        monkeypatch.setattr("timvs.dataset.journeys._SECONDS_PER_BYTE", 0.2)  # about 12 s
    else:
        tune(monkeypatch, journey_meter.TUNING, seconds_per_entry=0.2)  # about 19 s
    assert read_meter(inputs_with(shuttle, tim_vs_time_limit=100)) is None
    assert "routing its passengers would take" in caplog.text
    assert read_meter(inputs_with(shuttle, tim_vs_time_limit=200)).input_time == INPUT_TIME
    assert require_meter(inputs_with(shuttle)).input_time == INPUT_TIME


def test_the_other_algorithms_state_the_figure_and_ignore_the_limit(shuttle, caplog):
    inputs = inputs_with(shuttle, tim_vs_algorithm="sequential", tim_vs_journey_slack=0)
    outcome = solve(inputs, Clock(), Observer())
    assert "sequential ignores tim_vs_journey_slack" in caplog.text
    assert outcome.input_journey_time == outcome.input_figures.journey_time == INPUT_TIME
    assert outcome.figures.journey_time == read_meter(inputs).time(outcome.plan.times) != INPUT_TIME


def test_the_limit_needs_a_feasible_input(shuttle):
    change_cell(shuttle / FILES["events"], 3, 3, 0)
    settings = NO_GUARDS | {"tim_vs_travel_slack": -1, "tim_vs_journey_slack": 0}
    with pytest.raises(InputError, match=r"infeasible.*tim_vs_journey_slack=-1"):
        make_job(inputs_with(shuttle, **settings), Clock(), follows_goal=True)


def test_a_small_network_is_measured_without_numba(shuttle):
    inputs_with(shuttle)
    code = (
        "import sys, pathlib; from timvs.dataset import folder, inputs, journeys;"
        "journeys.read_meter(inputs.Inputs(folder.Dataset.open(pathlib.Path(), {}))).input_time;"
        "sys.exit('numba' in sys.modules)"
    )
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT / "src")}
    subprocess.run([sys.executable, "-c", code], cwd=shuttle, env=environment, check=True)
