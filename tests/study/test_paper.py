from decimal import Decimal
from pathlib import Path

import pytest

from riskrepro.errors import InputError
from riskrepro.study.paper import load, parse

PAPERS = ["kuon", "sundt", "kornya", "sundt_dhaene"]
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


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0, 1.50, 2", "0, 1.50", "Line 2 of Table 1 has 2 cells, not 3"),
        ("1, ,  ", "0, ,  ", "repeats a row or column"),
        ('["n"]', '["m"]', "depends on 'm'"),
        ("0,   b,", "1,   a,", "which Table 1 does not print"),
        ('table = "Table 1"', 'table = "Table 2"', "not among the tables"),
    ],
)
def test_faulty_data_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        parse(GOOD.replace(old, new))


def test_an_unknown_paper_lists_the_known_ones():
    with pytest.raises(InputError, match="kornya, kuon, sundt, sundt_dhaene"):
        load("gerber")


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
    assert all(Decimal(cell).is_finite() for table in chosen for cell in table.printed.values())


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
