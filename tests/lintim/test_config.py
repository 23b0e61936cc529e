import re

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from timvs.dataset.folder import Dataset
from timvs.lintim.config import read_config, render_config
from timvs.settings.catalogue import SECTIONS
from timvs.support import limits
from timvs.support.errors import InputError


def read(folder, content):
    path = folder / "Config.cnf"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return {entry.key: entry.text for entry in read_config(path)}


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("a_b; 1", "1"),
        ("a_b;1 # one; two", "1"),
        ('a_b; "x; #y" # comment', "x; #y"),
        ('a_b; "unclosed', "unclosed"),
        ("  a_b\t1\t\t", "1"),
        ("a_b,1,,", "1"),
        ("a_b; 0,5;;", "0,5"),
        ("a_b;", ""),
        ('"a_b";" true"', "true"),
        ('a_b;"""x y"""', "x y"),
        ('a_b;" ""x y""";', "x y"),
        ('a_b;" ""x"" # comment"', "x"),
        ('a_b; ""', ""),
        ("a_b; 1\na_b; 2", "2"),
        ("My settings\n\nsetting-name; setting-value\na_b; 1", "1"),
    ],
)
def test_lines_as_people_write_them(tmp_path, line, value):
    assert read(tmp_path, line)["a_b"] == value


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    assert read(tmp_path, f"a_b; ü{end}c_d; 2".encode(encoding)) == {"a_b": "ü", "c_d": "2"}


def test_includes_are_relative_to_their_file_and_stand_in_its_place(tmp_path, caplog):
    (tmp_path / "zé b").mkdir()
    (tmp_path / "zé b/One.cnf").write_text('a; 1\nb; 1\ninclude; "..\\Two.cnf"')
    (tmp_path / "Two.cnf").write_text('c; 2\ninclude_if_exists; "No.cnf"\ninclude; "Global.cnf"')
    assert read(tmp_path, 'a; 0\ninclude; "zé b/One.cnf"\nb; 0') == {"a": "1", "b": "0", "c": "2"}
    assert "Global.cnf is missing" in caplog.text
    assert "No.cnf" not in caplog.text


def test_a_cycle_of_includes_is_named(tmp_path):
    (tmp_path / "Other.cnf").write_text("a; 1\ninclude; Config.cnf")
    with pytest.raises(InputError, match=r"line 2: .*Config.cnf -> Other.cnf -> Config.cnf"):
        read(tmp_path, "include; Other.cnf")


@pytest.mark.parametrize(("depth", "width"), [(limits.INCLUDE_DEPTH + 1, 1), (30, 2)])
def test_too_many_includes_are_refused(tmp_path, depth, width):
    for level in range(depth):
        (tmp_path / f"{level}.cnf").write_text(f"include_if_exists; {level + 1}.cnf\n" * width)
    with pytest.raises(InputError, match="over the limit"):
        read(tmp_path, "include; 0.cnf")


@settings(max_examples=300)
@given(text=st.text("ab ;,#'\"=/é", max_size=8).map(str.strip))
def test_written_values_read_back(tmp_path, text):
    assume(not re.search('".*#', text))  # the format has no way to tell that from a comment
    assert read(tmp_path, render_config({"a_b": text})) == {"a_b": text}


WORDS = [b"include", b"vs_model", b"tim_vs_seed", b"tim_vs_preset", b"default_trips_file", b"1"]


@settings(max_examples=300)
@given(
    pieces=st.lists(
        st.sampled_from([*WORDS, b"; ", b"\n", b'"', b"#", b".", b"/", b"x" * 300])
        | st.binary(max_size=2)
    )
)
def test_any_bytes_give_settings_or_a_message(tmp_path, pieces):
    path = tmp_path / "Config.cnf"
    path.write_bytes(b"".join(pieces))
    try:
        outcome = all(map(Dataset.open(tmp_path, {}, path).settings, SECTIONS))
    except InputError as error:
        outcome = "Config.cnf, line" in str(error)
    assert outcome
