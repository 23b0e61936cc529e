"""What tim-vs writes, and where."""

import pytest

from support.running import rows, snapshot, statistics, succeed
from support.shuttle import FILES, SCHEDULE, TIMETABLE, write_shuttle
from timvs.commands.cli import main

QUICK = {"tim_vs_algorithm": "alternate"}


def plan_files(dataset):
    return [(dataset / name).read_bytes() for name in (TIMETABLE, SCHEDULE)]


def test_lintims_format_has_an_empty_row_between_trips(shuttle):
    succeed("tim-vs", shuttle, **QUICK)
    table = rows(shuttle / SCHEDULE)
    for number, row in enumerate(table):
        if row[3] == "EMPTY":
            assert row[4:] == [*table[number - 1][8:12], *table[number + 1][4:8], "-1"]
    assert len(table) == 2 * 8 - int(statistics(shuttle)["tim_vs_vehicles"])


def test_the_files_of_2013_give_the_thesis_format(shuttle):
    for name, column in (("events", 5), ("activities", 6)):
        table = rows(shuttle / FILES[name])
        lines = (";".join(row[:column] + row[column + 1 :]) for row in table)
        (shuttle / FILES[name]).write_text("\n".join(lines))
    succeed("tim-vs", shuttle, **QUICK)
    starts = {row[3]: row[4] for row in rows(shuttle / SCHEDULE)}
    assert starts == {str(trip + 1): str(4 * trip + 1) for trip in range(8)}


def test_the_output_folder_takes_all_and_is_read_first(shuttle, tmp_path):
    before, folder = snapshot(shuttle), tmp_path / "out"
    folder.mkdir()
    (folder / "Station_Distances.vs").write_text("2;1;7\n2;3;7\n1;2;7\n3;2;7")
    succeed("tim-vs", shuttle, tim_vs_output_dir="../out", vs_depot_index=2, **QUICK)
    figures = statistics(folder)
    assert int(figures["tim_vs_cost"]) == int(figures["tim_vs_vehicles"]) * 100014
    assert snapshot(shuttle) == before


def test_statistics_keep_the_keys_of_others_and_drop_stale_ones_of_ours(shuttle):
    (shuttle / "statistic").mkdir()
    (shuttle / "statistic/statistic.sta").write_text('lc_cost; 1.50\r\ntim_vs_bound; 1\r\nx; "y"')
    succeed("tim-vs", shuttle, **QUICK)
    planned = statistics(shuttle)
    assert (planned["lc_cost"], planned["x"], "tim_vs_bound" in planned) == ("1.50", "y", False)
    succeed("tim-vs-evaluate", shuttle)
    assert statistics(shuttle) == planned
    succeed("tim-vs-evaluate", shuttle, vs_vehicle_costs=1)
    assert "tim_vs_status" not in statistics(shuttle)


def test_saved_settings_repeat_a_run(shuttle):
    settings = {"tim_vs_preset": "thesis", "tim_vs_solver": "auto", "tim_vs_seed": 3}
    succeed("tim-vs", shuttle, vs_cost_factor=1.125, **settings)
    first, cost = plan_files(shuttle), statistics(shuttle)["tim_vs_cost"]
    for name in (TIMETABLE, SCHEDULE, FILES["config"]):
        (shuttle / name).unlink()
    assert main(["tim-vs", "-C", str(shuttle), "statistic/tim-vs-settings.cnf"]) == 0
    assert (plan_files(shuttle), statistics(shuttle)["tim_vs_cost"]) == (first, cost)


@pytest.mark.parametrize(("encoding", "separator"), [("utf-16", "\t"), ("cp1252", ";")])
def test_a_dataset_from_a_spreadsheet_gives_the_same_plan(shuttle, tmp_path, encoding, separator):
    other = write_shuttle(tmp_path / "Büro (copy 2)")
    for name, file in FILES.items():
        table = rows(other / file)[:: 1 if name in ("config", "trips") else -1]
        lines = [separator.join([*row, ""]).replace(".", ",").upper() for row in table]
        (other / file).write_bytes("\r\n".join(["Our data", "", *lines]).encode(encoding))
    for dataset in (shuttle, other):
        succeed("tim-vs", dataset, **QUICK)
    assert plan_files(other) == plan_files(shuttle)
