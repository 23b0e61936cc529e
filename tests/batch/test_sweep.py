import pytest
from hypothesis import given
from hypothesis import strategies as st

from timvs.batch.sweep import combinations, parse_sweep


@pytest.mark.parametrize(
    ("text", "axes"),
    [
        ("a=IS1,IS2 b=1..3", {"a": ["IS1", "IS2"], "b": ["1", "2", "3"]}),
        (" A = 1, 2  b=-1..1,9,0 ", {"a": ["1", "2"], "b": ["-1", "0", "1", "9"]}),
        ("a=..,../x,..\\y,0.5", {"a": ["..", "../x", "..\\y", "0.5"]}),
        ("a=[2,4],[1, 3],5 b=[x", {"a": ["[2,4]", "[1, 3]", "5"], "b": ["[x"]}),
        ("a='',\"x, y\",'1..2',it's", {"a": ["", "x, y", "1..2", "it's"]}),
    ],
)
def test_the_notation(text, axes):
    assert parse_sweep(text) == axes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a=", "name=value"),
        ("a= b=1", "name=value"),
        ("a=1, b=2", "name=value"),
        ("a=1,,2", "name=value"),
        ("a=1 2", "name=value"),
        ("a='x", "name=value"),
        ("a=1 A=2", "twice"),
        ("a=5..1", "rising range"),
        ("a=0.5..2", "rising range"),
        ("a=1..", "rising range"),
        ("a=1..999999999999", "limit"),
        ("a=1..1000 b=1..1000", "limit"),
        (" ", "nothing"),
    ],
)
def test_slips(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_sweep(text)


@given(
    st.dictionaries(
        st.text("ab_", min_size=1),
        st.lists(st.text("x1 ,=.'\\é"), min_size=1, max_size=3, unique=True),
        min_size=1,
        max_size=3,
    )
)
def test_quoted_values_come_back_in_every_combination(axes):
    text = " ".join(name + '="' + '","'.join(values) + '"' for name, values in axes.items())
    expected = [{}]
    for name, values in axes.items():
        expected = [start | {name: value} for start in expected for value in values]
    assert combinations(parse_sweep(text)) == expected
