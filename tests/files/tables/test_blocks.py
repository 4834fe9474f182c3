import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

from riskrepro.errors import InputError

TWO = [(0.1, 5, 1), (0.2, 6, 1)]
TITLES = [
    ["Scheme A"],
    ["Policies"],
    ["Year", "2026"],
    ["Members", "3"],
    ["Report", "", "Page 1"],
    [],
]
NEIGHBOURS = [
    [["Checked in May"]],
    [["Mean", "12.5"], ["Policies", "3"], ["VaR", "700"]],
    [["Rating", "Spread"], ["A", "0.01"], ["B", "0.02"]],
    [["Level", "VaR", "TVaR"], *[[f"0.9{i}", "70", "80"] for i in range(9)]],
    [["q", "amount"], ["0.5", "1"], ["0.5", "2"]],
    [["PD", "EAD", "count"], ["0.5", "1", "9"], ["0.5", "2", "9"], ["0.5", "3", "9"]],
]


@settings(max_examples=120)
@given(
    policies=st.lists(st.tuples(*[st.integers(1, 999)] * 3), min_size=2, max_size=6),
    order=st.permutations(range(4)),
    titles=st.lists(st.sampled_from(TITLES), max_size=3),
    others=st.dictionaries(
        st.sampled_from(["left", "right", "above", "below"]),
        st.sampled_from(NEIGHBOURS),
        max_size=2,
    ),
    shift=st.integers(0, 2),
    separator=st.sampled_from(",;\t"),
)
def test_a_table_among_titles_and_neighbours_reads_back_or_is_refused(
    triples, policies, order, titles, others, shift, separator
):
    rows = [["q", "Sum insured", "lives", "Name"]]
    rows += [[str(q / 1000), str(a), str(n), f"P{i}"] for i, (q, a, n) in enumerate(policies)]
    top, left = len(titles) + 11 * ("above" in others), 4 * ("left" in others)
    blocks = {(0, 0): titles, (top, left): [[row[i] for i in order] for row in rows]}
    corners = {"left": (top + shift, 0), "right": (top + shift, left + 5)}
    corners |= {"above": (len(titles), left), "below": (top + len(rows) + 1, left)}
    grid = [[""] * 12 for _ in range(35)]
    for (i, j), block in [*blocks.items(), *((corners[side], b) for side, b in others.items())]:
        for k, row in enumerate(block):
            grid[i + k][j : j + len(row)] = row
    text = "\n".join(map(separator.join, grid))
    wanted = [(q / 1000, amount, count) for q, amount, count in policies]
    cells = f"{'ABCDE'[left]}{top + 1}:{'DEFGH'[left]}{top + len(rows)}"
    assert triples(text, range=cells) == wanted
    try:
        assert triples(text) == wanted
    except InputError:
        event("refused")
        has_rival = any(block in NEIGHBOURS[-2:] for block in others.values())
        assert has_rival or others.get("below") is NEIGHBOURS[1]  # Figures under it may be rows.


@pytest.mark.parametrize(
    "text",
    [
        "q,amount,,Policies,2\n0.1,5,,Mean,1.7\n0.2,6,,Std,2",
        "q,amount\n0.1,5,,a note\n0.2,6",
        "q,amount,,Notes\n0.1,5,,Checked\n0.2,6,,Not yet\n,,,See over",
        "q,amount,\n0.1,5,checked\n0.2,6,",
        "id,q,,amount,lives\n,,,EUR,\na,0.1,,5,1\nb,0.2,,6,1\nTotal,,,11,",
        "Policy,Claim,Sum\nno,probability,insured\n1,0.1,5\n2,0.2,6",
        "Policies,2\n,q,amount\n7,0.1,5\n8,0.2,6",
        ",q,amount\n,0.1,5\n,0.2,6\nTotal,0.3,11",
    ],
)
def test_what_stands_around_a_table_does_not_spoil_it(triples, text):
    assert triples(text) == TWO


@pytest.mark.parametrize(
    ("text", "other"),
    [
        ("q,amount,,q,amount\n0.1,5,,0.3,7\n0.2,6,,0.4,8", "D1:E3"),
        ("q,amount\n0.1,5\n0.2,6\n\nPD,EAD\n0.3,7\n0.4,8", "A5:B7"),
        ("2025\nq,amount\n0.1,5\n0.2,6\n\n2026\nq,amount\n0.3,7\n0.4,8", "A7:B9"),
        ("q,amount\n0.1,5\n0.2,6\nPD,EAD\n0.3,7\n0.4,8", "line 4"),
        ("q,amount,,count\n0.1,5,,3\n0.2,6,,", "D1:D2"),
    ],
)
def test_two_tables_are_never_read_as_one(triples, refusal, advised, text, other):
    message = refusal(text)
    assert other in message
    assert triples(text, **advised(message)) == TWO


def test_a_table_far_below_is_found_too(refusal):
    assert "A303:B304" in refusal("q,amount\n" + "0.1,5\n" * 300 + "\nPD,EAD\n0.3,7")


def test_a_rate_table_of_the_same_height_is_known_by_its_keys(refusal):
    text = "Exposure,Grade,,Rating,PD,Spread\n5,B,,A,0.1,2\n6,A,,B,0.2,3"
    assert "--rates-range D1:F3" in refusal(text)


def test_two_halves_can_be_declared_one_table(triples, refusal):
    text = "id,q,,name,amount\n1,0.1,,Ann,5\n2,0.2,,Bob,6"
    assert "runs across both, add --range A1:E3" in refusal(text)
    assert triples(text, range="a1:e") == TWO


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("q,amount\n0.1,5\n\nq,amount\n0.2,6", "the first is A1:B2"),
        ("q,amount\n0.1,5\n0.2,6\n\nLevel,VaR\n0.99,11", "A5:B6"),
        ("id,q,,name,amount,lives\n1,0.1,,Ann,5,1\n2,0.2,,Bob,6,1", "across the empty column C"),
    ],
)
def test_a_layout_that_could_be_read_otherwise_is_warned_of(read, triples, text, said):
    assert triples(text) == TWO
    assert [said in warning for warning in read(text).warnings] == [True]


def test_a_faulty_row_after_a_gap_does_not_end_the_table(refusal):
    assert "line 4" in refusal("id,q,amount\na,0.1,5\n\nb,n/a,tbc\nc,0.2,6")


def test_a_note_beside_the_table_may_speak_of_a_scale(refusal):
    assert "--amounts-in" in refusal("q,amount,,\n0.1,5,,All amounts in thousands")


def test_errors_quote_the_header_whatever_its_words(refusal):
    rates = "Tafel 1\nAlter,Geschl,Wkt\n30,Male,0.1\n31,Male,0.2"
    assert "line 2: no column is known" in refusal("age,sex,amount\n30,M,5", rates)
    assert "The headers are 'Nr', 'Wkt' and 'VS'" in refusal("Policies\nNr,Wkt,VS\n1,0.1,5")


def test_ranges_of_lines_can_be_skipped(triples):
    assert triples("q,amount\n0.1,5\nx,1\ny,2\n0.2,6\nz,3", skip=["3-4", 6]) == TWO
