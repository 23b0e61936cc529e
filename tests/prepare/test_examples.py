"""The example datasets, and the railway's generator."""

import subprocess
import sys

import pytest

from prepare.networks import STOPS, TRIPS, write_fork
from support.running import rows, snapshot, statistics, succeed
from support.shared import CHECKOUT
from timvs.commands.railway import make_railway
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.planning import dispatch
from timvs.planning.supervision import Observer
from timvs.support.clock import Clock
from timvs.support.errors import InputError

EXAMPLES = [CHECKOUT, CHECKOUT / "datasets" / "town", CHECKOUT / "datasets" / "region"]
each_example = pytest.mark.parametrize("example", EXAMPLES, ids=["lake", "town", "region"])


def contents(folder):
    return {path.relative_to(folder): data for path, data in snapshot(folder).items()}


@each_example
def test_the_committed_files_follow_from_the_committed_timetable(tmp_path, example):
    for target in ("tim-vs-rollout", "tim-vs-trips"):
        assert not succeed(target, example, tim_vs_output_dir=tmp_path).err
    folder = example / ("basis" if example == CHECKOUT else "delay-management")
    written = list(tmp_path.iterdir())
    assert len(written) == 5
    for path in written:
        assert rows(path) == rows(folder / path.name)


@each_example
def test_a_plan_saves_vehicles_and_lengthens_neither_time(example, caplog):
    """The search is stopped at its first saving."""
    inputs, fleets = Inputs(Dataset.open(example, {"tim_vs_threads": "1"})), set()
    observer = Observer(
        lambda step, *_: step and fleets.add(step.figures.vehicles), lambda: len(fleets) > 1
    )
    outcome = dispatch.solve(inputs, Clock(), observer)
    assert outcome.figures.vehicles < outcome.input_figures.vehicles
    assert outcome.figures.travel_time <= outcome.input_figures.travel_time
    assert outcome.figures.journey_time <= outcome.input_journey_time
    assert not caplog.text


def test_a_seed_gives_one_railway_of_the_size_asked_for(tmp_path):
    command = [sys.executable, CHECKOUT / "scripts" / "railway.py", tmp_path / "a"]
    subprocess.run([*command, "--seed", "3", "--trips", "120"], check=True, capture_output=True)
    make_railway(tmp_path / "b", seed=3, trips=120)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    assert 100 <= len(rows(tmp_path / "b" / TRIPS)) <= 140
    names = [stop[2] for stop in rows(tmp_path / "b" / STOPS)]
    assert len(set(names)) == len(names)

    make_railway(tmp_path / "b", seed=4, trips=120)
    assert rows(tmp_path / "a" / TRIPS) != rows(tmp_path / "b" / TRIPS)
    succeed("tim-vs", tmp_path / "b", tim_vs_algorithm="sequential")
    assert statistics(tmp_path / "b")["tim_vs_feasible"] == "true"


def test_a_railway_never_replaces_another_dataset(tmp_path):
    before = snapshot(write_fork(tmp_path))
    with pytest.raises(InputError, match="another dataset"):
        make_railway(tmp_path)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("options", [{"trips": 1}, {"trips": 10**6}, {"seed": -1}])
def test_a_railway_of_no_sensible_size_or_seed_is_refused(tmp_path, options):
    with pytest.raises(InputError, match="trips"):
        make_railway(tmp_path, **options)
