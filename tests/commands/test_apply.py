import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.quick_plan import write_quick_plan
from support.running import make, rows, snapshot, statistics, succeed, timvs
from support.shared import CHECKOUT, LINTIM, check_plan, copy_shared, needs_shared
from support.shuttle import FILES, SCHEDULE, TIMETABLE, change_cell, write_shuttle
from timvs.lintim.retiming import retimed_events

EXPANDED = "delay-management/Timetable-expanded.tim"
DISTANCES = "vehicle-scheduling/Station_Distances.vs"


def times_in(path, column):
    return {int(row[0]): int(row[column]) for row in rows(path)}


def assert_lintim_would_accept(dataset):
    """Its evaluators compare the trips with the events, and the schedule with the trips."""
    times, trips = times_in(dataset / FILES["events"], 3), rows(dataset / FILES["trips"])
    assert times == times_in(dataset / EXPANDED, 1) == times_in(dataset / TIMETABLE, 1)
    assert all(times[int(t[0])] == int(t[3]) and times[int(t[4])] == int(t[7]) for t in trips)
    assert sorted(trips) == sorted(row[4:] for row in rows(dataset / SCHEDULE) if row[3] == "TRIP")


def test_the_plan_becomes_the_input(shuttle):
    times = write_quick_plan(shuttle, shuttle)
    run = succeed("tim-vs-apply", shuttle)
    assert run.err == ""
    assert times_in(shuttle / FILES["events"], 3) == times
    assert_lintim_would_accept(shuttle)
    assert ["1", "3", "1080"] in rows(shuttle / DISTANCES)
    succeed("tim-vs-evaluate", shuttle, tim_vs_max_shift=0)
    assert statistics(shuttle)["tim_vs_input_vehicles"] == "2"


def test_a_distances_file_stays(shuttle):
    write_quick_plan(shuttle, shuttle)
    (shuttle / DISTANCES).write_text("1; 3; 5\n3; 1; 5\n")
    succeed("tim-vs-apply", shuttle)
    assert (shuttle / DISTANCES).read_text() == "1; 3; 5\n3; 1; 5\n"


def test_one_point_of_a_front_after_another(shuttle):
    """The second is 420 s from the first, but within the guards of the original times."""
    write_quick_plan(shuttle, shuttle / "early", delay=-120)
    times = write_quick_plan(shuttle, shuttle / "late", delay=300)
    succeed("tim-vs-apply", shuttle, tim_vs_output_dir="early")
    succeed("tim-vs-apply", shuttle, tim_vs_output_dir="late")
    assert times_in(shuttle / FILES["events"], 3) == times
    assert_lintim_would_accept(shuttle)


def test_after_an_apply_the_guards_measure_from_the_new_times(shuttle):
    write_quick_plan(shuttle, shuttle / "late", delay=300)
    times = write_quick_plan(shuttle, shuttle / "later", delay=600)
    assert timvs("tim-vs-apply", shuttle, tim_vs_output_dir="later").status == 1
    succeed("tim-vs-apply", shuttle, tim_vs_output_dir="late")
    succeed("tim-vs-apply", shuttle, tim_vs_output_dir="later")
    assert times_in(shuttle / FILES["events"], 3) == times


@pytest.mark.parametrize(
    ("file", "line", "column", "value", "cause"),
    [
        (TIMETABLE, 3, 1, 29401, "activity 1"),
        (TIMETABLE, 2, 0, 999, "not in the network"),
        (SCHEDULE, 2, 7, 29401, "different runs"),
    ],
)
def test_a_bad_plan_is_refused(shuttle, file, line, column, value, cause):
    write_quick_plan(shuttle, shuttle)
    change_cell(shuttle / file, line, column, value)
    before = snapshot(shuttle)
    run = timvs("tim-vs-apply", shuttle)
    assert run.status == 1
    assert cause in run.err
    assert snapshot(shuttle) == before


def test_the_datasets_plan_does_not_stand_in_for_a_mistyped_folder(shuttle):
    write_quick_plan(shuttle, shuttle)
    before = snapshot(shuttle)
    run = timvs("tim-vs-apply", shuttle, tim_vs_output_dir="pareto/point-99")
    assert run.status == 2
    assert "point-99/Timetable.tim is missing" in run.err
    assert snapshot(shuttle) == before


def test_a_plan_for_the_output_folders_own_network_is_refused(shuttle, tmp_path):
    other = write_shuttle(tmp_path / "other")
    write_quick_plan(other, other / "out", delay=900)
    write_quick_plan(other, other, delay=900)
    succeed("tim-vs-apply", other, tim_vs_max_shift=-1)
    for name in ("events", "trips"):
        (other / FILES[name]).rename(other / "out" / FILES[name].partition("/")[2])
    succeed("tim-vs-evaluate", shuttle, tim_vs_output_dir=other / "out")
    assert timvs("tim-vs-apply", shuttle, tim_vs_output_dir=other / "out").status == 1


def test_trips_of_length_zero_draw_a_warning(shuttle):
    write_quick_plan(shuttle, shuttle)
    for name, row in (
        (FILES["events"], '99; 1; "departure"; 30000; 0; 1'),
        (FILES["trips"], "99; 1; 1; 30000; 99; 1; 1; 30000; 1"),
        (TIMETABLE, "99; 30000"),
    ):
        (shuttle / name).write_text(f"{(shuttle / name).read_text()}{row}\n")
    err = succeed("tim-vs-apply", shuttle).err
    assert "ro-trips-evaluate" in err
    assert "rollout_whole_trips=true" in err


@settings(max_examples=30)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    separator=st.sampled_from([";", "; ", " ;  ", "\t", ","]),
    cell=st.sampled_from(["{}", '"{}"', " {} "]),
    tail=st.sampled_from(["", " # 28800; Größe", ";;"]),
    header=st.sampled_from([[], ["# Zürich"], ["Events of Zürich", ""]]),
    order=st.permutations(range(4)),
)
def test_only_the_times_change(
    tmp_path_factory, encoding, end, separator, cell, tail, header, order
):
    def saved(times):
        cells = [[f"{n + 1}", "28800", '"arrival"', cell.format(times[n]), "0.50"] for n in order]
        lines = [separator.join(row) + tail.replace(";", separator.strip(" ")) for row in cells]
        return end.join([*header, *lines]).encode(encoding)

    path, new = tmp_path_factory.mktemp("events") / "Events.giv", [7, 28860, 28920, 100000]
    path.write_bytes(saved(["28800.0", "28860.0", 28920, 28980]))
    assert retimed_events(path, np.arange(1, 5), np.array(new)) == saved([7, "28860.0", *new[2:]])


def test_targets_of_lintim_and_of_timvs_in_one_call(shuttle):
    (shuttle.parent / "Base-Makefile").write_text(
        "SRC_DIR = ../src\nFILENAME_CONFIG = basis/Config.cnf\n"
        ".PHONY: help ro-trips-evaluate\n"
        "help:\n\t@echo LinTim helps from $(SRC_DIR)\n"
        f"ro-trips-evaluate:\n\t@cp {FILES['trips']} seen.giv; echo read $(FILENAME_CONFIG)\n"
    )
    fragment = CHECKOUT / "config" / "tim-vs.mk"
    (shuttle / "Makefile").write_text(f"include ../Base-Makefile\ninclude {fragment}\n")
    original = (shuttle / FILES["trips"]).read_bytes()
    assert "LinTim helps from ../src" in make(shuttle).out

    targets = "tim-vs", "tim-vs-apply", "ro-trips-evaluate", "tim-vs-restore"
    run = make(shuttle, *targets, "tim_vs_algorithm=sequential")
    assert run.status == 0, run.err
    assert "read basis/Config.cnf" in run.out
    served = [row[4:] for row in rows(shuttle / SCHEDULE) if row[3] == "TRIP"]
    assert sorted(rows(shuttle / "seen.giv")) == sorted(served)
    assert (shuttle / "seen.giv").read_bytes() != original
    assert (shuttle / FILES["trips"]).read_bytes() == original


@needs_shared
def test_a_real_dataset(tmp_path):
    toy = copy_shared("toy", tmp_path)
    succeed("tim-vs", toy, tim_vs_algorithm="alternate", tim_vs_output_dir=tmp_path / "plan")
    before = snapshot(toy)
    succeed("tim-vs-apply", toy, tim_vs_output_dir=tmp_path / "plan")
    assert_lintim_would_accept(toy)
    assert check_plan(toy, tim_vs_max_shift=0)["feasible"]
    expected = rows(LINTIM / "toy" / "expected" / "Station_Distances.vs")
    assert {tuple(map(float, row)) for row in rows(toy / DISTANCES)} == {
        tuple(map(float, row)) for row in expected
    }
    succeed("tim-vs-restore", toy)
    assert snapshot(toy) == before
