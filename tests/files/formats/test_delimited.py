import codecs
import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskrepro.files.formats import delimited

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
POLICY = st.tuples(
    st.integers(0, 10**6),
    st.integers(0, 10**11),
    st.integers(0, 5000),
    st.text('xyzé ,;|\t"\n', max_size=6).map("k{}".format),
)


@settings(max_examples=150)
@given(
    policies=st.lists(POLICY, min_size=1, max_size=8),
    order=st.permutations(range(4)),
    separator=st.sampled_from(",;\t|"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(ENCODINGS),
    marks=st.sampled_from([".", ",", ".,", ",.", ".'", ",\u00a0"]),
    rate=st.sampled_from([("q", 6, ""), ("PD", 4, "%"), ("QX per 1000", 3, ""), ("q", 3, " ‰")]),
    money=st.sampled_from(["{}", "£{}", "{} €"]),
    extras=st.sets(st.sampled_from(["title", "sep", "gaps", "total", "quotes", "spare", "blocks"])),
)
def test_any_table_in_any_form_reads_back(
    triples, policies, order, separator, line_end, encoding, marks, rate, money, extras
):
    def number(digits, places):
        whole, part = divmod(digits, 10**places)
        return f"{whole:,}".replace(",", marks[1:]) + f"{marks[0]}{part:0{places}}"

    header, places, sign = rate
    rows = [[header, "Sum Insured", "lives", "Name"]]
    for q, cents, count, name in policies:
        rows.append([number(q, places) + sign, money.format(number(cents, 2)), count, name])
        rows += [[""] * 4] * ("gaps" in extras)
    rows += [["", "", sum(policy[2] for policy in policies), "Total"]] * ("total" in extras)
    rows = [[row[i] for i in order] + [""] * ("spare" in extras) for row in rows]
    lines = io.StringIO()
    lines.write(f"sep={separator}\n" * ("sep" in extras) + "Scheme, 2026\n\n" * ("title" in extras))
    quoting = csv.QUOTE_ALL if "quotes" in extras else csv.QUOTE_MINIMAL
    csv.writer(lines, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(rows)
    data = lines.getvalue().replace("\n", line_end).encode(encoding)
    with pytest.MonkeyPatch.context() as patch:
        if "blocks" in extras:
            patch.setattr(delimited, "BLOCK_BYTES", 20)
        found = triples(data)
    assert found == [(q / 10**6, cents / 100, count) for q, cents, count, _ in policies]


@pytest.mark.parametrize(
    "data",
    [
        b'q, amount\n0.5, "1,250.00"\n',
        b"q,amount\n0.5,1250,\n",
        b"q,amount,\n0.5,1250",
        b"q,amount\r\n0.5,1250\r\n\x1a",
        b"   q   amount\n 0.5     1250\n",
        b'"q" "Sum insured"\n0.5 1250\n',
        b"| q | amount |\n|---|---|\n| 0.5 | 1250 |\n",
        b'"Scheme 5\nq,amount\n0.5,1250\n',
        b'q,"Sum\ninsured"\n0.5,1250\n',
        b"sep=:\nq:amount\n0.5:1250\n",
        b'name,q,amount\n5" pipe,0.5,1250\n',
        codecs.BOM_UTF8 * 2 + b"q,amount\n0.5,1250\n",
        "name,q,amount\n山田,0.5,1250\n".encode("shift-jis"),
    ],
)
def test_odd_but_clear_forms(triples, data):
    assert triples(data) == [(0.5, 1250, 1)]


def test_separator_and_encoding_can_be_given(triples, refusal):
    data = "q~amount\n5‰~7 €\n".encode("mac-roman")
    assert triples(data, separator="~", encoding="mac-roman") == [(0.005, 7, 1)]
    assert "is not a number" in refusal(data, separator="~")
    assert "is not known" in refusal(data, encoding="klingon")
    assert "is not utf-8 text" in refusal(data, encoding="utf-8")
    assert "one character" in refusal(data, separator="~~")


@pytest.mark.parametrize("block", [1, 30, 2**21])
def test_lines_are_counted_through_quoted_breaks(refusal, monkeypatch, block):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", block)
    text = 'sep=,\nTitle\n\nq,amount,note\n0.1,5,"a\nb\nc"\n\n0.1,5,d\n0.1,five,e\n'
    assert "line 10, column 'amount': 'five'" in refusal(text)


@pytest.mark.parametrize(
    "rows",
    [
        '0.1,5,"Big\n0.1,6,b\n0.1,7,c\n',
        '0.1,5,"Big\n0.1,6,b\n0.1,7,"Small\n',
        '0.1,5,"\n0.1,6,"\n',
    ],
)
def test_a_stray_quote_cannot_swallow_rows(refusal, rows):
    assert "line 2: a cell" in refusal("q,amount,note\n" + rows)


@pytest.mark.parametrize("header", ["q,amount", "q,amount,"])
def test_an_unquoted_thousands_comma_is_refused(refusal, header):
    assert "3 cells under 2 headers" in refusal(f"{header}\n0.1,50,000\n0.1,60,000\n")


def test_a_short_row_is_noted_or_between_spaces_refused(read, refusal):
    assert "line 3" in read("q,amount,note\n0.1,5,a\n0.1,6\n").notes[0]
    assert "line 3" in refusal("q age amount premium\n0.1 30 5 1\n0.1    6 1\n")


@pytest.mark.parametrize("cell", ["x" * 200_000, '"' + "a line\n" * 30_000 + '"'], ids=len)
def test_a_long_cell_is_no_unclosed_quote(triples, cell):
    assert triples(f"q,amount,note\n0.1,5,{cell}\n0.2,6,\n") == [(0.1, 5, 1), (0.2, 6, 1)]


@pytest.mark.parametrize(
    "text",
    [
        "Acme, Inc.\nq;amount\n0,5;1250\n\nPrinted 5 May, 2026\nSource: HR, 2026",
        "q,amount,codes,2025\n0.5,1250,1;2;3;4;5;6;7,3",
        "Sum insured,q,phone\n# checked\n1 250,0.5,+44 20 7946 0958",
        "Nowhere, 2026\n\n  q  amount\n 0,5  1250",
    ],
)
def test_the_separator_is_not_the_mark_inside_the_cells(triples, text):
    assert triples(text) == [(0.5, 1250, 1)]
