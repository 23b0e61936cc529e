import pytest
from hypothesis import given
from hypothesis import strategies as st

from timvs.batch.sheet import read_sheet, render_sheet
from timvs.support.errors import InputError


@given(st.lists(st.text('=+-@1aé,;" \t\n'), min_size=1, max_size=4))
def test_text_stays_text_however_often_it_is_rewritten(tmp_path_factory, texts):
    path = tmp_path_factory.mktemp("sheet") / "r.csv"
    path.write_text(render_sheet([{"key": "k", "text": text} for text in texts]))
    rows = read_sheet(path, "key")
    assert [row["text"].removeprefix("'") for row in rows] == texts
    for row in rows:
        if row["text"].lstrip().startswith(tuple("=+-@")):
            assert float(row["text"].replace(",", ".")) != 0
    assert render_sheet(rows) == path.read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2\n", "line 1: the header"),
        ("key,a,a\n", "line 1: the header"),
        ("key,a\n1,2\n1,2,3\n", "line 3: the row is longer"),
        ('key,a\n1,"cut\n', "line 2: unexpected end"),
    ],
)
def test_no_cell_is_dropped_in_silence(tmp_path, text, cause):
    (tmp_path / "r.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_sheet(tmp_path / "r.csv", "key")
