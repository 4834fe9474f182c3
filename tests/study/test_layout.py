import re

import pytest

from riskrepro.harness.notation import label
from riskrepro.study.comparison import compare
from riskrepro.study.layout import marked, plain
from riskrepro.study.printed_file import load


def text_rows(markup):
    rows = re.findall(r"<tr>(.*?)</tr>", markup)
    return [re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row) for row in rows]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("f^N", "f<sup>N</sup>"),
        ("b*_k", "b*<sub>k</sub>"),
        ("r_n² = Σρ_i", "r<sub>n</sub>² = Σρ<sub>i</sub>"),
        ("-0.00446", "−0.00446"),
        ("5.72441e-9", "5.72441·10<sup>−9</sup>"),
        ("1.2e-07", "1.2·10<sup>−7</sup>"),
        ("changed: largest_r, q", "changed: largest_r, q"),
        ("<script>", "&lt;script&gt;"),
    ],
)
def test_labels_are_escaped_and_typeset(text, expected):
    assert label(text) == expected


def test_a_folded_table_sets_its_halves_side_by_side():
    markup = plain("T", ["k", "b"], [["0", "a"], ["1", "b"], ["2", "c"]], fold=1)
    assert text_rows(markup) == [["k", "b", "k", "b"], ["0", "a", "1", "b"], ["", "", "2", "c"]]


def test_only_differing_cells_are_marked():
    table = load("kuon").tables["Large portfolio"]
    computed = {place: float(table.corrected(place)) for place in table.printed}
    computed["0.03", "3"] = 101.0
    markup = marked(table, compare(table, computed, {}))
    assert text_rows(markup)[1] == [
        "0.03",
        "200",
        "<del>30</del> <b>300</b> <sup>a</sup>",
        "<b>FAILED</b> <del>100</del> <b>101.000</b> <sup>b</sup>",
        "200",
        "0",
    ]
    assert "Matching print: 23 of 25." in markup
    assert "<sup>a</sup> A dropped zero" in markup
