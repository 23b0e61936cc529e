import re

import pytest

import timvs
from support.running import rows, snapshot, statistics, succeed
from support.shared import CHECKOUT
from support.shuttle import SCHEDULE, TIMETABLE


def test_solving_needs_no_files_in_between(shuttle):
    before = snapshot(shuttle)
    result = timvs.solve(timvs.read_dataset(shuttle, vs_model="TTVS1"))
    assert (result.input_vehicles, result.vehicles, result.bound) == (4, 2, 2)
    assert result.status == "optimal"
    assert result.schedule.groupby("vehicle").size().tolist() == [4, 4]
    assert (result.schedule.arrival - result.schedule.departure == 18 * 60).all()
    assert (result.timetable.time - result.timetable.input_time).abs().max() <= 300
    assert result.history.vehicles.tolist()[-1] == 2
    assert snapshot(shuttle) == before


def test_it_writes_what_the_target_writes(shuttle, tmp_path):
    result = timvs.solve(timvs.read_dataset(shuttle))
    assert shuttle / TIMETABLE in timvs.write_result(result)
    written = rows(shuttle / TIMETABLE), rows(shuttle / SCHEDULE)
    succeed("tim-vs", shuttle)
    assert (rows(shuttle / TIMETABLE), rows(shuttle / SCHEDULE)) == written
    timvs.write_result(result, tmp_path / "out")
    assert statistics(tmp_path / "out")["tim_vs_vehicles"] == "2"


def test_further_settings_hold_for_one_call(shuttle):
    problem = timvs.read_dataset(shuttle, vs_vehicle_costs=7, tim_vs_keep_window=False)
    assert timvs.solve(problem, tim_vs_max_shift=0).cost == 4 * 7
    assert timvs.solve(problem).cost == 2 * 7


def test_failures_are_exceptions(shuttle):
    with pytest.raises(timvs.InputError, match="tim_vs_max_shift"):
        timvs.read_dataset(shuttle, tim_vs_max_shfit=1)
    with pytest.raises(timvs.NoPlanError, match="below the lower bound"):
        timvs.solve(timvs.read_dataset(shuttle), vs_number_vehicles=1)


def test_the_docs_list_every_public_name():
    page = (CHECKOUT / "docs" / "api.md").read_text()
    assert all(getattr(timvs, name) and f"`{name}" in page for name in timvs.__all__)


@pytest.mark.parametrize("page", ["api.md", "generic.md"])
def test_the_examples_in_the_docs_run(page, tmp_path, monkeypatch):
    (tmp_path / "datasets").symlink_to(CHECKOUT / "datasets")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (CHECKOUT / "docs" / page).read_text(), re.S)
    exec("".join(blocks), names := {})
    assert "problem" in names
