from collections import Counter
from pathlib import Path

import pytest

from riskrepro.errors import InputError
from riskrepro.harness import shipped
from riskrepro.study.printed_file import load, parse

PAPERS = shipped.papers()
GOOD = '''
[inputs]
n = 1

[[tables]]
name = "Table 1"
title = "Two rows"
depends = ["n"]
cells = """
y, a,    b
0, 1.50, 2
1, ,     3e-9
"""

[[errata]]
table = "Table 1"
cause = """
A cause on
two lines."""
cells = """
row, column, corrected
0,   b,      4
"""
'''


def test_numbers_keep_their_printed_digits_and_blanks_are_no_cells():
    table = parse(GOOD).tables["Table 1"]
    assert table.printed == {("0", "a"): "1.50", ("0", "b"): "2", ("1", "b"): "3e-9"}
    assert [table.corrected(place) for place in table.printed] == ["1.50", "4", "3e-9"]
    assert table.errata["0", "b"].cause == "A cause on two lines."


def cells(text):
    return parse(f"[[tables]]\nname = 'T'\ncells = '''\n{text}'''").tables["T"].printed


@pytest.mark.parametrize(
    "text",
    [
        "n, a, b\n10,000, 1,234.5, −2",
        "  n ,  a ,  b\n\n  10,000 , 1,234.5 , −2  \n  20, –, \n",
        'n,a,b\n"10,000","1,234.5",−2',
        "\ta\tb\n10,000\t1,234.5\t−2",
        "n; a; b\n10,000; 1,234.5; −2",
    ],
)
def test_a_comma_within_a_number_parts_no_cells(text):
    assert cells(text) == {("10,000", "a"): "1,234.5", ("10,000", "b"): "−2"}


def test_the_first_line_alone_says_whether_a_comma_is_a_numbers():
    assert cells("n,a,b\n1,234,567") == {("1", "a"): "234", ("1", "b"): "567"}
    with pytest.raises(InputError, match="row '1' has 2 cells"):
        cells("n, a, b\n1, 234,567")


def test_an_erratum_that_is_not_redone_is_only_likely_unless_the_file_says_more():
    def kind(line):
        text = GOOD.replace("cause =", f"{line}\ncause =")
        return parse(text).tables["Table 1"].errata["0", "b"].explanation

    lines = ["", "redo = 'cut'", "explanation = 'fitted'"]
    assert [kind(line) for line in lines] == ["likely", "established", "fitted"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0, 1.50, 2", "0, 1.50", r"\(Table 1\): row '0' has 2 cells, but .* has 3"),
        ("1.50", "1,50", "row '0' has 4 cells.*decimals with a point"),
        ("1.50", "1.5O", r"\(Table 1\): row '0', column 'a': '1.5O' is not a number"),
        ("1.50", "nan", "column 'a': 'nan' is not a number"),
        ("1, ,  ", "0, ,  ", "more than one row '0'"),
        ('["n"]', '["m"]', "no input 'm'"),
        ('["n"]', '"n"', "depends must be a list"),
        ("depends", "depend", "no key 'depend'. Did you mean 'depends'"),
        ("[[errata]]", "[[erata]]", "Did you mean 'errata'"),
        ("[[tables]]", "[tables]", r"must be written \[\[tables\]\]"),
        ('name = "Table 1"', "", "number 1: name is missing"),
        ('name = "Table 1"', "name = Table 1", "not valid TOML.*line 6"),
        ("title =", "fold = 3\ntitle =", "fold must be from 1 to the number of rows, 2"),
        ("0,   b,", "1,   a,", "row '1', column 'a': the table prints nothing there"),
        ("0,   b,", "0,   c,", "no column 'c'"),
        ("b,      4", "b, four", r"errata.*row '0', column 'b': 'four' is not a number"),
        ("0,   b,      4", "0, b, 4\n0, b, 5", "already among the errata"),
        ("row, column, corrected", "0, a, 1.6", "first line of cells must be"),
        ("cause =", "redo = 'cutt'\ncause =", "no redo 'cutt'"),
        ("cause =", "explanation = 'sure'\ncause =", "no explanation 'sure'"),
        ('table = "Table 1"', 'table = "Table 2"', "no table 'Table 2'"),
    ],
)
def test_a_fault_is_named_with_its_table_and_cell(old, new, message):
    with pytest.raises(InputError, match=message):
        parse(GOOD.replace(old, new))


def test_a_table_without_commas_is_not_taken_for_an_empty_one():
    with pytest.raises(InputError, match="it has no number"):
        cells("n a b\n1 2 3")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_the_same(encoding, tmp_path):
    (tmp_path / "a.toml").write_text(GOOD, encoding=encoding, newline="\r\n")
    assert load(tmp_path / "a.toml") == parse(GOOD)


def test_a_code_page_is_refused_with_the_file_and_line(tmp_path):
    (tmp_path / "a.toml").write_text(GOOD.replace("3e-9", "3×10^-9"), encoding="cp1252")
    with pytest.raises(InputError, match=r"a\.toml: line 12 is not in UTF-8"):
        load(tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("paper", "message"), [("gerber", "kornya, kuon, sundt"), ("no.toml", r"no file .*no\.toml")]
)
def test_an_unknown_paper_is_named(paper, message):
    with pytest.raises(InputError, match=message):
        load(paper)


@pytest.mark.parametrize(
    ("paper", "tables", "cells", "errata"),
    [
        ("kuon", (1, 2, 3, 4), 140, 25),
        ("sundt", (5, 6, 7), 276, 11),
        ("kornya", (1, 3, 4, 5), 224, 5),
    ],
)
def test_the_main_tables_are_whole(paper, tables, cells, errata):
    chosen = [load(paper).tables[f"Table {number}"] for number in tables]
    assert sum(len(table.printed) for table in chosen) == cells
    assert sum(len(table.errata) for table in chosen) == errata


def test_the_errata_page_says_how_well_the_errata_are_explained():
    tables = [table for name in PAPERS for table in load(name).tables.values()]
    kinds = Counter(erratum.explanation for table in tables for erratum in table.errata.values())
    page = (Path(__file__).parents[2] / "docs/errata.md").read_text(encoding="utf-8")
    assert "| All | {established} | {fitted} | {likely} |".format(**kinds) in page


def test_only_the_hipp_roos_bound_is_unverified():
    tables = [table for name in PAPERS for table in load(name).tables.values()]
    assert [table.printed[place] for table in tables for place in table.unverified] == ["0.00217"]


@pytest.mark.parametrize("name", PAPERS)
def test_the_errata_page_lists_every_erratum_with_both_values(name):
    lines = (Path(__file__).parents[2] / "docs/errata.md").read_text(encoding="utf-8").splitlines()
    paper = load(name)
    pairs = [
        (table.printed[place], erratum.corrected)
        for table in paper.tables.values()
        for place, erratum in table.errata.items()
    ]
    pairs += [(slip.printed, slip.corrected) for slip in paper.slips]
    cells = [[cell.strip(" `") for cell in line.split("|")] for line in lines]
    assert [pair for pair in pairs if not any(set(pair) <= set(row) for row in cells)] == []
