import contextlib
import gzip
import io
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskrepro.errors import InputError
from riskrepro.files import limits

FRAME = pd.DataFrame(
    {
        "q": np.array([0.1, 0.001], dtype=np.float32),
        "amount": [Decimal("1.125"), Decimal("7")],
        "lives": pd.array([2, 3], dtype="Int64"),
        "riders": [[1], []],
        "sex": pd.Categorical(["M", None]),
    }
)
PIECES = [
    *(b"q", b"amount", b"count", b"LGD %", b"age", b"male", b"per 1000", b"Total", b"# "),
    *(b",", b",", b";", b"\t", b" ", b"\n", b"\n", b"\r", b'"', b"0.1", b"1.250", b"5", b"%"),
    *(b"-", b"1e308", b"\x80", b"\xff\xfe", b"\0", b"sep=", b"\x1b[2J"),
]
HEADS = [b"", b"q,amount\n", b"q,amount\n0.1,5\n", b"age;q;amount;count;LGD\n", b"age,q\n5,0.1\n"]
JUMBLE = st.builds(
    lambda head, rest: head + b"".join(rest),
    st.sampled_from(HEADS),
    st.lists(st.sampled_from(PIECES) | st.binary(max_size=4), max_size=25),
)


def assert_read_or_refused(read, *files):
    try:
        rows = read(*files)
    except InputError as error:
        rows, said = None, str(error)
    if rows is not None:
        said = " ".join([*rows.notes, *(text for _, text in rows.policies.facts("File"))])
        assert ((rows.q >= 0) & (rows.q <= 1) & (rows.amount >= 0) & (rows.count % 1 == 0)).all()
        assert np.isfinite(rows.amount).all()
    assert said.replace("\n", "").isprintable()


@settings(max_examples=400)
@given(JUMBLE | st.binary(max_size=60))
def test_any_bytes_give_policies_or_an_input_error(read, data):
    assert_read_or_refused(read, data)
    assert_read_or_refused(read, b"age,sex,amount\n5,M,100\n", data)


@settings(max_examples=25)
@given(st.booleans(), st.floats(0, 1, exclude_max=True), st.binary(min_size=1, max_size=4))
def test_so_does_a_damaged_workbook_or_parquet_file(read, samples, is_workbook, share, junk):
    data = (samples / "workbook.xlsx").read_bytes() if is_workbook else FRAME.to_parquet()
    at = int(share * len(data))
    assert_read_or_refused(read, data[:at] + junk + data[at + len(junk) :])


@given(
    st.lists(st.tuples(st.floats(0, 1), st.floats(0, 1e15), st.integers(0, 10**9)), min_size=1),
    st.sampled_from(["float64", "Float64", "double[pyarrow]", "object", "category"]),
    st.integers(1, 4),
)
def test_any_frame_reads_back_as_itself_and_as_parquet(triples, policies, dtype, group):
    frame = pd.DataFrame(policies, columns=["PD", "EAD", "count"]).astype({"EAD": dtype})
    assert triples(frame) == triples(frame.to_parquet(row_group_size=group)) == policies


def test_text_is_read_without_importing_pandas(samples):
    program = (
        "import sys; from riskrepro.cli import app\n"
        "for files in [sys.argv[1:2], sys.argv[2:]]:\n"
        "    app(['analyze', *files], standalone_mode=False)\n"
        "sys.exit('pandas' in sys.modules)"
    )
    files = ["semicolon-cp1252.csv", "census.csv", "--rates", "census-rates.csv"]
    subprocess.run([sys.executable, "-c", program, *files], cwd=samples, check=True)


def test_typed_columns(triples):
    wanted = [(0.1, 1.125, 2), (0.001, 7, 3)]
    assert triples(FRAME) == triples(FRAME.to_parquet()) == wanted
    assert triples(FRAME.set_index("lives")) == wanted
    assert triples(FRAME.iloc[1:].astype(str)) == wanted[1:]


def test_a_frame_may_mix_text_and_numbers_and_is_not_changed(triples, refusal):
    frame = pd.DataFrame({"PD": [0.01, "2%"], "EAD": ["1 000", 5]}, index=[7, 9])
    before = frame.copy()
    assert triples(frame) == [(0.01, 1000, 1), (0.02, 5, 1)]
    assert frame.equals(before)
    assert "row 2, column 'EAD': the cell is empty" in refusal(frame.assign(EAD=[1, None]))
    assert "'inf' is not a number" in refusal(frame.assign(EAD=[1, np.inf]))
    assert "no policies" in refusal(frame.iloc[:0])


def test_a_text_stream_and_a_misnamed_file(triples, samples, tmp_path):
    assert triples(io.StringIO("q,amount\n0.5,7 €")) == [(0.5, 7, 1)]
    (tmp_path / "book.csv").write_bytes((samples / "workbook.xlsx").read_bytes())
    assert triples(tmp_path / "book.csv") == triples(samples / "workbook.xlsx")


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b" \n", "is empty"),
        (b"q,amount\n", "no policies"),
        (gzip.compress(b"q,amount\n0.1,5\n", mtime=0)[:-9], "cut short"),
        (b"%PDF-1.7", "PDF"),
        (b"<HTML><table>", "web page"),
        (b'[{"q": 0.1}]', "JSON"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"q,amount\r0.1,5\r\0\0\0\r0.1,6", "line 3 has a zero byte"),
        (b"q,amount,lives\n0.1,5,\n0.1,6,", "leave it unused with --column count="),
        (42, "Expected a path"),
    ],
)
def test_what_is_no_table_is_named(refusal, data, said):
    assert said in refusal(data)


def test_a_path_that_cannot_be_read(refusal, tmp_path):
    assert "Cannot read" in refusal(tmp_path / "none.csv")
    assert "Cannot read" in refusal(tmp_path)


@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "COLUMNS", "CELLS"])
def test_limits(refusal, monkeypatch, tmp_path, limit):
    monkeypatch.setattr(limits, limit, 1)
    (tmp_path / "book.csv").write_text("q,amount\n0.1,5\n0.1,6\n")
    with contextlib.closing((tmp_path / "book.csv").open("rb")) as stream:
        for source in (tmp_path / "book.csv", stream, FRAME.to_parquet()):
            assert "more than the limit of 1 " in refusal(source)
