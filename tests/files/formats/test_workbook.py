import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from riskrepro.files import limits

TABLE = [["q", "amount"], [0.001, 1.125], ["0,2%", "2.500,50"]]


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def xlsx(formats=None, hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    for cell, code in (formats or {}).items():
        sheet[cell].number_format = code
    return saved(book)


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    return saved(book)


def ods(rows):
    file = io.BytesIO()
    pd.DataFrame(map(pd.Series, rows)).to_excel(file, engine="odf", header=False, index=False)
    return file.getvalue()


def edited(data, part, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as before, zipfile.ZipFile(file, "w") as after:
        assert old in before.read(part)
        for name in before.namelist():
            content = before.read(name)
            after.writestr(name, content.replace(old, new) if name == part else content)
    return file.getvalue()


@pytest.mark.parametrize("write", [lambda rows: xlsx(Data=rows), xls, ods])
def test_stored_numbers_are_untouched_by_the_format_of_text(triples, write):
    assert triples(write(TABLE)) == [(0.001, 1.125, 1), (0.002, 2500.5, 1)]


POLICY = st.tuples(
    st.integers(0, 10**6), st.integers(0, 10**11), st.integers(0, 5000), st.booleans()
)


@pytest.mark.parametrize("write", [lambda rows: xlsx(Notes=[["x"]], Data=rows), xls, ods])
@settings(max_examples=12)
@given(
    policies=st.lists(POLICY, min_size=1, max_size=8),
    order=st.permutations(range(4)),
    offset=st.tuples(st.integers(0, 3), st.integers(0, 3)),
    total=st.booleans(),
)
def test_any_table_on_any_sheet_reads_back(triples, write, policies, order, offset, total):
    rows = [["QX per 1000", "Sum_Assured", "No. of lives", "Name"]]
    for q, cents, count, typed in policies:
        amount = f"£{cents // 100:,}.{cents % 100:02}" if typed else cents / 100
        rows.append([q / 1000, amount, str(count) if typed else count, "Zoë\n<b>"])
    rows += [[None, None, sum(policy[2] for policy in policies), "Total"]] * total
    rows = [[None] * offset[0] + [row[i] for i in order] for row in rows]
    found = triples(write([["Scheme"], [None], [None]][: offset[1]] + rows))
    assert found == [(q / 10**6, cents / 100, count) for q, cents, count, _ in policies]


def test_faults_name_the_sheet_and_its_own_row(refusal):
    rows = [[], [], [None, "q", "amount"], [None, True, 5], [None, 0.1, datetime.date(2026, 1, 2)]]
    message = refusal(xlsx(Data=rows))
    assert "sheet 'Data'" in message
    assert "row 4, column 'q': 'True' is not a number" in message
    assert "row 5, column 'amount': '2026-01-02' is not a number" in message


def test_two_sheets_of_policies_need_a_choice(refusal, triples, read):
    other = [["q", "amount"], [0.5, 7]]
    data = xlsx(North=TABLE, South=other)
    assert "'North' and 'South'. Choose one, as in --sheet North" in refusal(data)
    assert triples(data, sheet="south") == [(0.5, 7, 1)]
    assert "no sheet 'East'. It has 'North' and 'South'" in refusal(data, sheet="East")
    assert "hidden sheet 'Old'" in read(xlsx(New=other, Old=TABLE, hidden=["Old"])).notes[0]


def test_one_workbook_can_hold_policies_and_rates(triples):
    data = xlsx(Rates=[["Age", "qx"], [30, 0.5]], Members=[["age", "benefit"], ["30", 7]])
    assert triples(data, data) == [(0.5, 7, 1)]


@pytest.mark.parametrize(
    ("code", "q", "amount"),
    [
        ("0.00%", 0.02, 450),
        ("0.000 %", 0.02, 450),
        ("General", 0.0002, 450),
        ('0.00"%"', 0.0002, 450),
    ],
)
def test_a_header_with_percent_does_not_scale_a_percent_cell_twice(triples, code, q, amount):
    rows = [["PD (%)", "EAD", "LGD (%)"], [0.02, 1000, 0.45]]
    data = xlsx({"A2": code, "C2": "0%"}, Notes=[["Loans"]], Data=rows)
    assert triples(data) == [(q, amount, 1)]


def test_where_the_display_format_is_unknown_the_user_is_asked(refusal, triples):
    rows = [["PD (%)", "EAD"], [0.02, 1000]]
    assert "--rates-per 100 for the first" in refusal(xls(rows))
    assert triples(xls(rows), rates_per=100) == triples(ods(rows)) == [(0.0002, 1000, 1)]


def test_a_far_off_cell_is_refused_not_allocated(refusal):
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    data = edited(xlsx(Data=TABLE), "xl/worksheets/sheet1.xml", b"</sheetData>", far)
    assert "too large" in refusal(data)


def test_endlessly_repeated_rows_are_refused(refusal, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 10_000)
    row = b"<table:table-row"
    data = edited(ods(TABLE), "content.xml", row, row + b' table:number-rows-repeated="99999"')
    assert "too large" in refusal(data)


def test_what_unpacks_past_the_limit_is_refused_unopened(refusal, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    assert "1,000 bytes once unpacked" in refusal(xlsx(Data=TABLE))


@pytest.mark.parametrize("write", [lambda rows: xlsx(Data=rows), xls])
def test_a_workbook_cut_short_is_refused(refusal, write):
    assert "damaged" in refusal(write(TABLE)[:1500])


def xls_with_errors():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for j, (header, value) in enumerate(zip(*TABLE[:2], strict=True)):
        sheet.write(0, j, header)
        sheet.write(1, j, value)
        sheet.row(2).set_cell_error(j, "#REF!")
    return saved(book)


def ods_with(cell):
    old = b'office:value-type="string" office:string-value="?"><text:p>?</text:p>'
    return edited(
        ods([*TABLE[:2], ["?", "?"]]), "content.xml", old, b'table:formula="of:=A9"' + cell
    )


@pytest.mark.parametrize(
    ("write", "cell"),
    [
        (lambda: xlsx(Data=[*TABLE[:2], ["#N/A", "#REF!"], TABLE[1]]), "#N/A"),
        (lambda: xlsx(Data=[*TABLE[:2], ["=A2", "=2*B2"]]), "#NO SAVED VALUE"),
        (xls_with_errors, "#REF!"),
        (
            lambda: ods_with(b' office:value-type="float" office:value="0"><text:p>#N/A</text:p>'),
            "#N/A",
        ),
        (lambda: ods_with(b">"), "#NO SAVED VALUE"),
    ],
)
def test_a_row_of_failed_formulas_is_not_taken_for_an_empty_one(refusal, write, cell):
    assert f"row 3, column 'q': '{cell}' is not a number" in refusal(write())


def test_formulas_count_as_their_saved_values_even_if_those_are_empty(triples):
    data, sheet = xlsx(Data=[TABLE[0], [0.5, "=3+4"], ["=Z1", "=Z1"]]), "xl/worksheets/sheet1.xml"
    data = edited(data, sheet, b"<f>3+4</f><v />", b"<f>3+4</f><v>7</v>")
    data = edited(data, sheet, b"><f>Z1</f><v />", b' t="str"><f>Z1</f><v></v>')
    assert triples(data) == [(0.5, 7, 1)]


def test_a_huge_duration_in_an_unused_column_is_no_damage(triples):
    rows = [["q", "amount", "time"], [0.5, 7, 1e12]]
    assert triples(xlsx({"C2": "[h]:mm"}, Data=rows)) == [(0.5, 7, 1)]


def test_sheets_of_periods_with_the_sexes_side_by_side(read, refusal, advised):
    def sheet(q):
        header = ["age", "mx", "qx", "lx"]
        labels = [["Invented life tables"], ["Males", None, None, None, None, "Females"]]
        return [*labels, [*header, None, *header], [30, 0.3, q, 900, None, 30, 0.2, q / 2, 950]]

    lives = "age,sex,amount\n30,F,1\n30,M,1"
    data = xlsx(Contents=[["Tables"]], **{"2020-2022": sheet(0.25), "2019-2021": sheet(0.5)})
    rows = read(lives, data, **advised(refusal(lives, data)))
    assert (rows.q.tolist(), rows.warnings) == ([0.125, 0.25], [])
    assert rows.rate_tables[1].table_name == "Invented life tables: Females"
