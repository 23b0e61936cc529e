"""Feeds as they really are: each gives the result of the clean one."""

import pytest

from gtfs.feeds import (
    MONDAY,
    WEEK,
    column,
    exported,
    feed_of,
    files_of,
    imported,
    inputs_of,
    render,
    table,
)
from support.running import succeed


def clean():
    return feed_of(
        "1 r x A@07:05 B@07:15 C@07:25",
        "2 r x C@07:30 B@07:40 A@07:50",
        "3 s y B@07:18 D@07:38",
        "4 s y D@07:45 C@07:55 B@08:05",
        transfers="from_stop_id,to_stop_id,transfer_type,min_transfer_time | B,B,2,60",
    )


def rules(inputs):
    """All that the plan depends on."""
    record = inputs.feed.record
    parts = record.trips, record.routes, record.stops, record.own_links, record.connections
    columns = [
        cells.tolist() for part in (*parts, record.successions) for cells in vars(part).values()
    ]
    return inputs.feed.date, columns


def result(folder, feed):
    inputs = imported(folder, feed)
    return rules(inputs), exported(inputs, **{"3": 60})


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return result(tmp_path_factory.mktemp("clean"), clean())


def edited(change, *columns):
    return {
        name: [{k: change(v) if k in columns else v for k, v in row.items()} for row in rows]
        for name, rows in clean().items()
    }


def without(*columns):
    return {
        name: [{k: v for k, v in row.items() if k not in columns} for row in rows]
        for name, rows in clean().items()
    }


def as_text(change):
    return {name: change(text.decode()).encode() for name, text in files_of(clean()).items()}


def in_a_folder():
    files = files_of(clean())
    forks = {f"__MACOSX/export/._{name}": b"\0\5\26\7" for name in files}
    return (
        forks
        | {f"export/{name}": text for name, text in files.items()}
        | {"export/.DS_Store": b"\0"}
    )


def with_spaces():
    def padded(rows):
        lines = [rows[0], *(row.values() for row in rows)]
        return "\n".join(
            ",".join(f' "{c}" ' if "," in c else f" {c}  " for c in line) for line in lines
        )

    return {f"{name}.txt": padded(rows) for name, rows in clean().items()}


WHOLE = ("stop_sequence", "route_type", "direction_id", "pickup_type", "transfer_type")
WHOLE += ("min_transfer_time", "start_date", "end_date", *WEEK.split(","))
SAME_FEED = {
    "byte-order mark": lambda: files_of(clean(), encoding="utf-8-sig"),
    "inside a folder": in_a_folder,
    "spaces": with_spaces,
    "columns reversed": lambda: {
        name: [dict(reversed(row.items())) for row in rows] for name, rows in clean().items()
    },
    "headers in capitals": lambda: {
        name: [{key.upper(): cell for key, cell in row.items()} for row in rows]
        for name, rows in clean().items()
    },
    "Stop ID": lambda: as_text(
        lambda text: text.replace("stop_id,", "Stop ID,", 1).replace("_Stop ID", " stop id")
    ),
    "a title": lambda: as_text(lambda text: f"Our timetable\r\n{text}"),
    "7:05:00": lambda: edited(lambda time: time[1:], "arrival_time", "departure_time"),
    "7:05": lambda: edited(lambda time: time[1:5], "arrival_time", "departure_time"),
    "1.0": lambda: edited(lambda text: f"{text}.0", *WHOLE),
    "2.0270104E+07": lambda: edited(lambda text: f"{int(text):.7E}", "start_date", "end_date"),
    "unsorted rows": lambda: (
        clean() | {name: clean()[name][::-1] for name in ("stop_times", "trips")}
    ),
    "semicolons and decimal commas": lambda: files_of(
        edited(lambda text: text.replace(".", ","), "stop_lat", "stop_lon"), ";"
    ),
    "code page": lambda: files_of(clean(), ";", "cp1252"),
    "UTF-16 with tabs": lambda: files_of(clean(), "\t", "utf-16"),
    "UTF-16 without a mark": lambda: files_of(clean(), encoding="utf-16-be"),
    "a line that names the separator": lambda: as_text(lambda text: f"sep=,\r\n{text}"),
    "blank rows": lambda: as_text(lambda text: text.replace("\r\n", "\n\n,,\n")),
    "trailing commas": lambda: as_text(lambda text: text.replace("\r\n", ",,\r\n")),
    "carriage returns": lambda: as_text(lambda text: text.replace("\r\n", "\r")),
    "short rows": lambda: as_text(lambda text: text.replace(",\r\n", "\r\n")),
}


@pytest.mark.parametrize("variant", SAME_FEED)
def test_the_form_of_the_files_changes_nothing(variant, expected, tmp_path, monkeypatch):
    monkeypatch.setattr("timvs.gtfs.reader._CHUNK_ROWS", 3)
    assert result(tmp_path, SAME_FEED[variant]()) == expected


def with_dates_only():
    feed = clean() | {"calendar_dates": table(f"service_id,date,exception_type | w,{MONDAY},1")}
    return {name: rows for name, rows in feed.items() if name != "calendar"}


def over_two_services():
    feed = clean()
    feed["calendar"].append(feed["calendar"][0] | {"service_id": "v"})
    feed["trips"][1]["service_id"] = "v"
    return feed


def with_a_sunday_in_the_same_block():
    feed, sunday = clean(), feed_of("9 r x A@07:26 B@07:28")
    feed["calendar"] += table(
        f"service_id,{WEEK},start_date,end_date | su,0,0,0,0,0,0,1,{MONDAY},20270110"
    )
    feed["trips"].append(sunday["trips"][0] | {"service_id": "su"})
    feed["stop_times"] += sunday["stop_times"]
    return feed


SAME_RULES = {
    "no calendar.txt": with_dates_only,
    "no direction_id or agency_id": lambda: without("direction_id", "agency_id"),
    "route type 712": lambda: edited(lambda text: text.replace("3", "712"), "route_type"),
    "coaches": lambda: edited(lambda text: text.replace("3", "200"), "route_type"),
    "one block over two services": over_two_services,
    "one block id on two days": with_a_sunday_in_the_same_block,
    "one stop_sequence for all": lambda: edited(lambda _: "5", "stop_sequence"),
}


@pytest.mark.parametrize("variant", SAME_RULES)
def test_other_ways_to_say_the_same(variant, expected, tmp_path):
    found, planned = result(tmp_path, SAME_RULES[variant]())
    assert found == expected[0]
    assert planned["stop_times"] == expected[1]["stop_times"]
    assert column(planned["trips"], "block_id") == ["1", "1", "2", "2"]


def test_without_blocks_the_operators_fleet_is_unknown(tmp_path):
    inputs = imported(tmp_path, without("block_id"))
    assert inputs.feed.operator_vehicles is None
    assert column(exported(inputs)["trips"], "block_id") == ["1", "1", "2", "2"]


@pytest.mark.parametrize("hour", [24, 100, 1000])
def test_hours_go_on_after_midnight(hour, tmp_path):
    feed = feed_of("early r - A@00:10 B@00:20", f"late r - B@{hour}:59 A@{hour + 1}:09")
    planned = exported(imported(tmp_path, feed), late=60)
    assert column(planned["stop_times"], "arrival_time")[2:] == [
        f"{hour + 1}:00:00",
        f"{hour + 1}:10:00",
    ]
    assert column(planned["trips"], "block_id") == ["1", "1"]


def test_ids_stay_text(tmp_path):
    ids = ["NA", "007", "7", "1e5", "100000", "1.0", "null", "True", "a;#b", 'say"so', "0"]
    feed = feed_of(*(f"{name} {name} {name} {name}@8:{n:02} D@9:00" for n, name in enumerate(ids)))
    feed["stops"] += [{"stop_id": name, "stop_lat": "51", "stop_lon": "8"} for name in ids]
    feed["routes"] = [{"route_id": name, "route_type": "3"} for name in ids]
    inputs = imported(tmp_path, feed)
    planned = exported(inputs)
    assert column(planned["trips"], "trip_id") == column(planned["trips"], "route_id") == ids
    assert column(planned["stop_times"], "stop_id")[::2] == ids
    assert [inputs.line_names.number(name) for name in ids] == inputs.trips.line.tolist()
    assert len(set(inputs.trips.first_stop)) == len(ids) == len(inputs.stops) - 1


def test_blank_times_stay_blank(tmp_path):
    feed = feed_of("1 r - A@8:00 B@ C@8:20")
    feed["stop_times"][0]["arrival_time"] = ""
    halts = exported(imported(tmp_path, feed), **{"1": -120})["stop_times"]
    assert column(halts, "arrival_time") == ["", "", "08:18:00"]
    assert column(halts, "departure_time") == ["07:58:00", "", "08:18:00"]


def test_each_run_of_a_frequency_is_a_trip(tmp_path):
    periods = "f,7:00:00,7:30:00,900, | f,7:15:00,7:31:00,900,1 | f,25:00:00,25:00:01,60,0"
    header = "trip_id,start_time,end_time,headway_secs,exact_times"
    feed = feed_of("f r x A@0:00 B@0:10", frequencies=f"{header} | {periods}")
    inputs = imported(tmp_path, feed)
    planned = exported(inputs, f_071500=60)
    assert inputs.feed.trip_names.tolist() == ["f_070000", "f_071500", "f_073000", "f_250000"]
    assert column(planned["stop_times"], "arrival_time")[2:4] == ["07:16:00", "07:26:00"]
    assert (planned["frequencies"], inputs.feed.operator_vehicles) == ([], None)


@pytest.mark.parametrize("day", ["20270328", "20271031"])
def test_the_day_on_which_the_clocks_change_is_like_any_other(day, tmp_path):
    feed = feed_of(
        "1 r - A@1:50 B@2:30 C@3:10", calendar_dates=f"service_id,date,exception_type | w,{day},1"
    )
    halts = exported(imported(tmp_path, feed, tim_vs_gtfs_date=day), **{"1": 60})["stop_times"]
    assert column(halts, "arrival_time") == ["01:51:00", "02:31:00", "03:11:00"]


def test_service_on_demand_is_left_out_and_counted(tmp_path):
    feed = feed_of(
        "1 r - A@8:00 @ C@8:20", "call r - @ @", "stub r - A@9:00", "open r - A@9:00 B@", "none r -"
    )
    for row in feed["stop_times"]:
        if not row["stop_id"]:
            row |= {"location_id": "zone", "start_pickup_drop_off_window": "08:00:00"}
    planned = exported(imported(tmp_path, feed))
    assert column(planned["trips"], "trip_id") == ["1"]
    assert column(planned["stop_times"], "location_id") == ["", "zone", ""]
    run = succeed("tim-vs-from-gtfs", tmp_path / "plan", tim_vs_gtfs_feed=tmp_path / "feed.zip")
    assert "Left out, for want of two stops with a first and a last time: 4 trips" in run.out


def test_a_window_of_service_on_demand_moves_with_its_trip(tmp_path):
    periods = "trip_id,start_time,end_time,headway_secs | f,9:00:00,9:01:00,60"
    feed = feed_of("f r - A@8:00 @ C@8:20", frequencies=periods)
    window = {"start_pickup_drop_off_window": "8:05:00", "end_pickup_drop_off_window": "8:15:00"}
    feed["stop_times"][1] |= {"location_id": "zone", **window}
    halts = exported(imported(tmp_path, feed), f_090000=60)["stop_times"]
    assert [column(halts, name) for name in window] == [["", "09:06:00", ""], ["", "09:16:00", ""]]


def test_a_stray_byte_spoils_no_other_name(tmp_path):
    files = files_of(clean())
    files["stops.txt"] = files["stops.txt"].replace(b"Dam", "Døl".encode("cp1252"))
    names = column(exported(imported(tmp_path, files))["stops"], "stop_name")
    assert (names[0], names[-1]) == ("Café Ås", "Døl")


def test_a_broken_table_that_no_plan_needs_is_copied(tmp_path, caplog):
    broken = b'fare_id,price\n"single,2\n'
    inputs = imported(tmp_path, files_of(clean()) | {"Fares.txt": broken})
    assert exported(inputs)["Fares"] == broken
    assert "has this file as it is" in caplog.text


def test_a_folder_is_read_like_a_zip_file(expected, tmp_path):
    (folder := tmp_path / "feed" / "inner").mkdir(parents=True)
    for name, rows in clean().items():
        (folder / f"{name}.txt").write_bytes(render(rows).encode())
    succeed("tim-vs-from-gtfs", tmp_path / "plan", tim_vs_gtfs_feed=folder.parent)
    inputs = inputs_of(tmp_path / "plan")
    assert (rules(inputs), exported(inputs, **{"3": 60})) == expected
