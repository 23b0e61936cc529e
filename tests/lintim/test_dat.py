import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.sparse import csr_array

from timvs.lintim.dat import read_records, render_matrix
from timvs.support.errors import InputError

NUMBERS = st.just(0.0) | st.floats(allow_nan=False, allow_infinity=False)


def read(folder, content):
    path = folder / "x.dat"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_records(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_what_mosel_and_people_write(tmp_path, encoding):
    text = "! Größe\r\nn:2 'm' : 0\r\n(! over\r lines !) \"A\": [0 00,0.0\t05, ! here\n-1e1,0 ]e:[]"
    records = read(tmp_path, text.encode(encoding))
    values = {name: record.vector().tolist() for name, record in records.items()}
    assert values == {"n": [2], "m": [0], "A": [0, 0, 0, 5, -10, 0], "e": []}


def test_a_long_run_of_zeros_on_one_line(tmp_path):
    record = read(tmp_path, "A: [" + "0, " * 250_000 + "7]")["A"]
    assert (record.size, list(record.positions)) == (250_001, [250_000])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A: [1,\n2, x]", "line 2: 'x' in A is not a finite number"),
        ("A: [1, nan]", "not a finite number"),
        ("A: [1e999]", "not a finite number"),
        ("\nA: [1, 2", "line 2: A lacks its closing ]"),
        ("A: [1\nB: [2]", "line 2: 'B:' in A"),
        ("A: [[1]]", r"'\[' in A"),
        ("A:", "lacks a value"),
        ("A: 1 2", "'2' stands where a name should"),
        ("A: 1\nA: 2", "line 2: A is given twice"),
        ("A: 1 (! open", "comment has no end"),
    ],
)
def test_faults_name_their_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@given(matrix=arrays(float, array_shapes(min_dims=2, max_dims=2, min_side=0), elements=NUMBERS))
def test_a_written_matrix_is_listed_by_rows_and_reads_back(tmp_path, matrix):
    text = "".join(render_matrix("A", csr_array(matrix)))
    cells = text.partition("[")[2].partition("]")[0].strip()
    assert [float(cell) for cell in cells.split(",") if cells] == matrix.ravel().tolist()
    assert np.array_equal(read(tmp_path, text)["A"].matrix(*matrix.shape).toarray(), matrix)


@settings(max_examples=300)
@given(pieces=st.lists(st.sampled_from([*"00015.-e ,,\n"]), max_size=20))
def test_a_list_is_read_as_python_reads_it_or_refused(tmp_path, pieces):
    text = "".join(pieces)
    try:
        expected = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        expected = [np.nan]
    try:
        found = read(tmp_path, f"A: [{text}]")["A"].vector().tolist()
    except InputError:
        assert not np.isfinite(expected).all() or "e" in text
    else:
        assert found == expected


@settings(max_examples=300)
@given(
    pieces=st.lists(
        st.sampled_from([b"A:", b"[", b"]", b"0", b"1", b", ", b"\n", b"!", b"(!", b"!)", b"'"])
        | st.binary(max_size=3)
    )
)
def test_any_bytes_give_numbers_or_a_message(tmp_path, pieces):
    try:
        outcome = all(
            np.isfinite(r.vector()).all() for r in read(tmp_path, b"".join(pieces)).values()
        )
    except InputError as error:
        outcome = "x.dat, line" in str(error)
    assert outcome
