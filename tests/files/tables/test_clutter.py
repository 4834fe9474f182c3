import pytest

TABLE = "name,q,amount,count\nA,0.1,100,2\nB,0.2,300,1\nC,0.3,700,4\n"
ROWS = [(0.1, 100, 2), (0.2, 300, 1), (0.3, 700, 4)]


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("Total,,1100,7", "Left out the total on line 5."),
        ("Total,,3300,7", "Left out the total on line 5."),
        ("GRAND TOTAL:,0.6,1100,7", "Left out the total on line 5."),
        ("Total,0.2,366.67,7", "Left out the total on line 5."),
        ("Total of scheme,0.2,1100,", "Left out the total on line 5."),
        (",,1100,7", "Left out the total on line 5."),
        (",0.6,1100,7", "Left out the total on line 5."),
        ("Összesen,,1100,7", "Left out the total on line 5."),
        ("Summe,,,", "Left out the total on line 5."),
        ("name,q,amount,count", "Left out the header's repeat on line 5."),
        ("(3 rows)", "Left out the text on line 5: '(3 rows)'."),
        ("# checked", "Left out the text on line 5: '# checked'."),
        ("```", "Left out the text on line 5: '```'."),
        (
            "\nPrepared for the trustees,,,",
            "Left out the text on line 6: 'Prepared for the trustees'.",
        ),
    ],
)
def test_a_row_that_is_no_policy_is_dropped_and_said_so(read, triples, row, note):
    assert triples(TABLE + row) == ROWS
    assert read(TABLE + row).notes == [note]


def test_subtotals_and_a_total_in_first_place(read, triples):
    text = TABLE + "North Total,,1100,7\nD,0.4,50,1\nE,0.4,60,1\nSubtotal,0.8,110,2\nTotal,,1210,9"
    assert triples(text) == [*ROWS, (0.4, 50, 1), (0.4, 60, 1)]
    assert read(text).notes == ["Left out the totals on lines 5, 8 and 9."]
    assert triples(TABLE.replace("\n", "\nAll,0.2,1100,7\n", 1)) == ROWS


def test_a_total_that_does_not_add_up_is_pointed_out(read):
    assert "not the sum" in read(TABLE + "Total,,5000,9").notes[1]


@pytest.mark.parametrize("name", ["Total Oil SA", "Sum Ting", "D"])
def test_a_policy_is_not_dropped_for_its_name(triples, refusal, name):
    assert triples(f"{TABLE}{name},0.4,50,1")[-1] == (0.4, 50, 1)
    assert "the cell is empty" in refusal(f"{TABLE}{name},,50,1")


def test_a_policy_is_not_dropped_for_its_amount(read, refusal):
    rows = read("id,q,amount\nP1,0.1,1\nP2,0.1,1\nP3,0.1,1\nP4,0.3,3")
    assert rows.amount.tolist() == [1, 1, 1, 3]
    assert "Kept line 5" in rows.notes[0]
    assert "line 5" in refusal("id,q,amount\nP1,0.1,1\nP2,0.1,1\nP3,0.1,1\nP4,,3")


def test_a_kind_of_cover_called_total_is_no_total(read):
    assert len(read("cover,q,amount\nTotal,0.1,5\nTotal,0.1,5\nTotal,0.1,10\nPart,0.1,7").q) == 4


def test_a_doubtful_total_is_left_to_the_user(refusal, triples, read):
    text = TABLE + "Total,0.2,999,3"
    assert "--skip 5" in refusal(text)
    assert triples(text, skip=[5]) == ROWS
    assert read(text, skip=[5]).notes == ["Left out line 5, as --skip says."]
    assert "--skip 9: no row" in refusal(text, skip=[9])


@pytest.mark.parametrize("row", ["D", "D,,,", "\nP004,,,", ",,500,", ",,,,x"])
def test_an_unfinished_policy_is_no_footnote(refusal, row):
    assert "line" in refusal(TABLE + row)


def test_empty_rows_and_columns_are_counted(read):
    reading = read(",Scheme,,\n\n,q,,amount\n,,,\n,0.1,,5\n  \n,0.2,,6\n\n").policies
    assert (reading.header_line, reading.title_rows, reading.empty_rows) == (3, 1, 3)
    assert (reading.rows, reading.ignored) == (2, ())
