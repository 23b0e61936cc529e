"""A packed run reads what a run in the dataset reads, and is known again."""

import shutil

import pytest

from support.fleets import DEPOTS, FLEETS, TWO_FLEETS, inputs_of, write_plan_with_fleets
from support.shared import CHECKOUT
from timvs.batch.packed_run import PackedFiles
from timvs.batch.runs import Batch
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.journeys import require_meter
from timvs.dataset.sources import input_files
from timvs.dataset.stored_plan import read_start_schedule
from timvs.settings.paths import Paths

FIXED_TIMES = "timetabling/Fixed-Timetable-periodic.tim"


def unpacked(folder, elsewhere, **settings):
    dataset = inputs_of(folder, **settings).dataset
    packed = PackedFiles.pack(input_files(dataset))
    packed.unpack(elsewhere)
    places = {name: str(path) for name, path in packed.paths_in(elsewhere).items()}
    return Inputs(Dataset(elsewhere, dataset.config, {}, Paths()).changed(**places))


def test_it_carries_fleets_demand_and_fixed_times(shuttle, tmp_path):
    (shuttle / FLEETS).write_text(TWO_FLEETS)
    (shuttle / "basis/OD.giv").write_text("1; 3; 5\n")
    (shuttle / FIXED_TIMES).write_text("5; 10; 10\n")
    write_plan_with_fleets(shuttle)
    settings = {"tim_respect_fixed_times": True, "tim_vs_start": "SCHEDULE"}
    inputs = unpacked(shuttle, tmp_path / "far", **settings)
    assert inputs.instance.fleets.ids.tolist() == [7, 20]
    assert inputs.guards.fixed_periodic_events == (5,)
    assert require_meter(inputs).input_time == 1860
    assert read_start_schedule(inputs).fleet_of.sum() == 4


def test_it_carries_lintims_depots_or_none(shuttle, tmp_path):
    assert unpacked(shuttle, tmp_path / "none").instance.fleets is None
    (shuttle / DEPOTS).write_text("5; 0; 0; 9\n6; 1; 0; 9\n")
    assert unpacked(shuttle, tmp_path / "two").instance.fleets.ids.tolist() == [5, 6]


@pytest.mark.parametrize(
    ("file", "text", "settings", "is_done"),
    [
        ("basis/OD.giv", "1; 3; 5", {"gen_conversion_length": 12}, True),
        ("notes.txt", "", {"tim_respect_fixed_times": True}, True),
        (FIXED_TIMES, "5; 10; 10", {"tim_respect_fixed_times": True}, False),
        (FLEETS, TWO_FLEETS, {}, False),
        ("notes.txt", "", {"tim_vs_shift_step": 60}, False),
        ("notes.txt", "", {"vs_vehicle_speed_level": "fast"}, False),
    ],
)
def test_a_run_of_the_first_release_stays_done(tmp_path, file, text, settings, is_done):
    folder = shutil.copytree(CHECKOUT / "tests/released/shuttle", tmp_path / "shuttle")
    (folder / file).write_text(text)
    old = {"tim_vs_algorithm": "alternate", "tim_vs_start": "IS1", "tim_vs_threads": 1}
    dataset = inputs_of(folder, **old, **settings).dataset
    [run] = Batch.open(dataset, "batch").runs([(dataset, ["shuttle"])])
    assert run.has_plan == is_done
