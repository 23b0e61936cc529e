import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from timvs.lintim import reader
from timvs.lintim.columns import Column, Layout
from timvs.lintim.reader import read_table
from timvs.lintim.writer import render_table
from timvs.support.errors import InputError

LAYOUT = Layout(
    (Column("id"), Column("type", "word"), Column("name", "text"), Column("load", "number", 0)),
    "Make it.",
    most_rows=8,
)
CLEAN = '# id; type; name; load\n28800; "drive"; Mühle; 12.5\n-2; "wait"; "a; #b"; 3\n'
COLUMNS = {
    "id": [28800, -2],
    "type": ["drive", "wait"],
    "name": ["Mühle", "a; #b"],
    "load": [12.5, 3],
}
TABS = CLEAN.replace("; ", "\t").replace("a\t", "a; ")


def read(folder, content, layout=LAYOUT):
    path = folder / "Table.giv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return {name: values.tolist() for name, values in read_table(path, layout).columns.items()}


VARIANTS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "byte-order mark before data": CLEAN.partition("\n")[2].encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "empty rows": CLEAN.replace("\n", "\n\n ;;;\n"),
    "trailing cells": CLEAN.replace("\n", '; "";\n'),
    "comments": CLEAN.replace("\n", " # a; b\n"),
    "bare header": CLEAN[2:],
    "title": "Export of 2024\n;;;\nsep=;\n" + CLEAN[2:],
    "capitals and spacing": CLEAN.replace('; "drive";', " ;DRIVE\xa0;  "),
    "whole number with a point": CLEAN.replace("28800", "28800.0"),
    "decimal comma": CLEAN.replace("12.5", "12,5"),
    "tabs": TABS,
    "commas": TABS.replace("\t", ","),
    "quoted again": CLEAN.replace(' "drive"', '" ""drive"""').replace(" 12.5", '"12.5"'),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_files_as_people_save_them(tmp_path, variant):
    assert read(tmp_path, VARIANTS[variant]) == COLUMNS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("id; type; name; load\n", "is empty"),
        (CLEAN + "1; a; b", "line 4: 3 cells instead of 4.*cut off"),
        (CLEAN + "1; a; b; 2; 3", "line 4: 5 cells"),
        ("x1; drive; a; 1\n2; drive; a; 1", "line 1: id 'x1'"),
        ("; drive; a; 1\n2; drive; a; 1", "line 1: id ''"),
        ("1 drive Alder Quay North 1\n2; drive; a; 1", "line 1: 1 cells"),
        (CLEAN + "id; type; name; load", "line 4: id 'id'"),
        (CLEAN.replace("28800", "1.5"), "line 2: id '1.5' is not a whole number"),
        (CLEAN.replace("28800", "28.000"), "line 2: id '28.000' is ambiguous"),
        (CLEAN.replace("12.5", "1,250"), "line 2: load '1,250' is ambiguous"),
        (CLEAN.replace("28800", str(2**63)), "line 2: .* too large"),
        (CLEAN.replace("12.5", "NaN"), "line 2: load 'NaN' is not a finite number"),
        (CLEAN.replace("12.5", "inf"), "line 2: load 'inf'"),
        (CLEAN.replace("12.5", "-1"), "line 2: load -1 is negative"),
        (CLEAN.replace('"drive"', '"drive'), "line 2: .* not closed"),
        ("1; a; b; 1\n#REF!; a; b; 1", "line 2: id '#REF!' is not a whole number"),
        ("#N/A; a; b; 1\n2; a; b; 1", "line 1: id '#N/A'"),
        ("1,drive,a,12,5", "line 1: .*Commas cannot both"),
        (CLEAN + "\0\0\0", "line 4: this is not text"),
        ("1; a; b; 1\n" * 10, "over the limit of 8 rows"),
        ("\t-1; a; b; 1\n" * 9, "over the limit of 8 rows"),
    ],
)
def test_faults_name_line_and_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"Table.giv.*{message}"):
        read(tmp_path, content)


def test_a_file_at_the_limit_is_read_across_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "_CHUNK_ROWS", 3)
    text = "".join(f"{row}; a; b; 1\r\n" for row in range(8))
    assert read(tmp_path, text)["id"] == list(range(8))
    with pytest.raises(InputError, match="line 8"):
        read(tmp_path, text.replace("7", "?"))


def test_too_many_bytes_are_refused_unread(tmp_path):
    with (tmp_path / "Table.giv").open("wb") as file:
        file.truncate(2**31 + 1)  # a hole, which takes no room
    with pytest.raises(InputError, match="bytes are over the limit"):
        read_table(tmp_path / "Table.giv", LAYOUT)


@given(
    rows=st.lists(
        st.tuples(st.integers(-(2**63) + 1, 2**63 - 1), st.floats(0, 1e15) | st.floats(0, 1)),
        min_size=1,
        max_size=8,
    )
)
def test_written_numbers_read_back_exactly(tmp_path, rows):
    ids, loads = map(list, zip(*rows, strict=True))
    table = read(tmp_path, "".join(render_table(LAYOUT.header, ids, "a", "b", loads)))
    assert (table["id"], table["load"]) == (ids, loads)


@settings(max_examples=300)
@given(
    row=st.integers(0, 2),
    start=st.integers(0, 16),
    length=st.integers(0, 6),
    noise=st.text('0123456789;,."\t -+eEx\x1f\x0c\x85\ufeff', max_size=4),
)
def test_a_damaged_row_is_never_dropped_or_misread(tmp_path, row, start, length, noise):
    lines = ["10; drive; a; 1.5", "20; wait; b; 2.5", "30; drive; c; 3.5"]
    lines[row] = lines[row][:start] + noise + lines[row][start + length :]
    try:
        table = read(tmp_path, "\n".join(lines))
    except InputError as error:
        message = str(error)
    else:
        message = f"line {row + 1}"
        cells = [line.rstrip(' \t;,"').split(";") for line in lines]
        for name, column in (("id", 0), ("load", -1)):
            texts = [re.sub(r'["\ufeff\s]', "", cell[column]) for cell in cells]
            assert table[name] == [float(text.replace(",", ".")) for text in texts]
    assert f"line {row + 1}" in message


@settings(max_examples=200)
@given(
    pieces=st.lists(
        st.sampled_from([b"1;a;b;2", b";", b",", b"\t", b"\n", b"\r", b'"', b"#", b"\xff\xfe"])
        | st.binary(max_size=3)
    )
)
def test_any_bytes_give_a_table_or_a_message(tmp_path, pieces):
    try:
        outcome = len(set(map(len, read(tmp_path, b"".join(pieces)).values()))) == 1
    except InputError as error:
        outcome = "Table.giv" in str(error)
    assert outcome
