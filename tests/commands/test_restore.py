import errno
import itertools
import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

from support.quick_plan import write_quick_plan
from support.running import snapshot, succeed, timvs
from support.shuttle import FILES, SCHEDULE, change_cell

RECORD = "tim-vs-originals/record.json"


@pytest.fixture
def planned(shuttle):
    """A dataset with a plan of its own, and two more in folders."""
    for folder, delay in ((shuttle, 0), (shuttle / "a", 60), (shuttle / "b", -60)):
        write_quick_plan(shuttle, folder, delay)
    events = shuttle / FILES["events"]
    events.write_bytes(events.read_text().replace("\n", "\r\n").encode("utf-16"))
    return shuttle


def apply(dataset, folder=""):
    return succeed("tim-vs-apply", dataset, tim_vs_output_dir=folder)


def outside_the_store(dataset):
    return {k: v for k, v in snapshot(dataset).items() if "tim-vs-originals" not in k.parts}


@contextmanager
def stopped_at(step):
    """Let so many files be moved or removed, and then stop the run as a signal would."""
    steps = itertools.count()

    def counted(method):
        def call(path, *arguments, **options):
            clears_a_draft = path.suffix == ".tmp" and not arguments
            if not clears_a_draft and next(steps) >= step:
                raise KeyboardInterrupt
            return method(path, *arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "replace", counted(Path.replace))
        patch.setattr(Path, "unlink", counted(Path.unlink))
        yield


def test_every_byte_comes_back_after_several_applies(planned):
    before = snapshot(planned)
    for folder in ("", "a", "b", "a"):
        apply(planned, folder)
        assert outside_the_store(planned) != before
    succeed("tim-vs-restore", planned)
    assert snapshot(planned) == before
    assert "nothing to restore" in succeed("tim-vs-restore", planned).out


@pytest.mark.parametrize("applied_before", [False, True])
@pytest.mark.parametrize("tries_again", [False, True])
def test_an_apply_that_is_stopped_at_any_step(planned, applied_before, tries_again):
    before = snapshot(planned)
    for step in itertools.count():
        if applied_before:
            apply(planned, "b")
        with stopped_at(step):
            status = timvs("tim-vs-apply", planned, tim_vs_output_dir="a").status
        if tries_again:
            apply(planned, "a")
        succeed("tim-vs-restore", planned)
        assert outside_the_store(planned) == before
        if status == 0:
            break
    assert step >= 6


def test_a_restore_that_is_stopped_at_any_step(planned):
    before = snapshot(planned)
    for step in itertools.count():
        apply(planned, "a")
        with stopped_at(step):
            status = timvs("tim-vs-restore", planned).status
        succeed("tim-vs-restore", planned)
        assert outside_the_store(planned) == before
        if status == 0:
            break
    assert step >= 6


def test_a_full_disk_changes_nothing(planned, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = snapshot(planned)
    monkeypatch.setattr(os, "fsync", full)
    run = timvs("tim-vs-apply", planned)
    assert run.status == 2
    assert "No space left" in run.err
    assert snapshot(planned) == before


def test_a_newer_rollout_is_never_overwritten(shuttle):
    write_quick_plan(shuttle, shuttle)
    oldest = (shuttle / FILES["events"]).read_bytes()
    apply(shuttle)
    change_cell(shuttle / FILES["events"], 2, 4, 17)
    newer = outside_the_store(shuttle)
    run = timvs("tim-vs-restore", shuttle)
    assert run.status == 2
    assert "Events-expanded.giv: changed since tim-vs-apply" in run.err
    assert outside_the_store(shuttle) == newer

    assert "is the original from now" in apply(shuttle).err
    succeed("tim-vs-restore", shuttle)
    assert outside_the_store(shuttle) == newer
    assert oldest in snapshot(shuttle / "tim-vs-originals").values()


def test_a_changed_file_that_is_deleted_comes_back(planned):
    before = snapshot(planned)
    apply(planned)
    change_cell(planned / FILES["trips"], 2, 8, 7)
    assert timvs("tim-vs-restore", planned).status == 2
    (planned / FILES["trips"]).unlink()
    succeed("tim-vs-restore", planned)
    assert snapshot(planned) == before


def test_a_newer_schedule_stays(planned):
    events = (planned / FILES["events"]).read_bytes()
    apply(planned, "a")
    (planned / SCHEDULE).write_text("# newer\n")
    assert "Vehicle_Schedules.vs is newer" in succeed("tim-vs-restore", planned).err
    assert (planned / SCHEDULE).read_text() == "# newer\n"
    assert (planned / FILES["events"]).read_bytes() == events


def test_a_copy_of_a_dataset_restores_only_itself(planned, tmp_path):
    events = (planned / FILES["events"]).read_bytes()
    apply(planned)
    applied, copy = snapshot(planned), shutil.copytree(planned, tmp_path / "Kopie ä")
    succeed("tim-vs-restore", copy)
    assert (copy / FILES["events"]).read_bytes() == events
    assert snapshot(planned) == applied


@pytest.mark.parametrize(
    ("pattern", "content", "cause"),
    [
        ("record.json", "{", "damaged"),
        ("record.json", '{"format": 1, "files": {"x": {"original": "../y"}}}', "damaged"),
        ("record.json", '{"format": 2}', "format 2"),
        ("*-Trips.giv", "cut", "missing or damaged"),
    ],
)
def test_a_damaged_store_changes_nothing(planned, pattern, content, cause):
    apply(planned)
    next((planned / RECORD).parent.glob(pattern)).write_text(content)
    before = snapshot(planned)
    run = timvs("tim-vs-restore", planned)
    assert run.status == 2
    assert cause in run.err
    assert snapshot(planned) == before
