import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

TABLE = (
    "q,a,b c,Kind,Flag,Load\n0.1,1,10,Term,Y,50%\n0.2,2,,whole life,no,100%\n0.3,3,30,TERM,1,0%\n"
)


@pytest.mark.parametrize(
    ("expression", "values"),
    [
        ("2 * a ** 2 - a / 2", [1.5, 7, 16.5]),
        ("a * 0.1 * 3", [0.3, 0.6, 0.9]),
        ("7 // a + 7 % a", [7, 4, 3]),
        ("min(a, 2) + MAX(a, 2, -1)", [3, 4, 5]),
        ("round(a / 2) + round(a * 150, -2) + floor(0.29 * 100)", [230, 330, 531]),
        ("`b c` if `b c` != '' else 0", [10, 0, 30]),
        ("a != 2 and `B_C` > 10", [0, 0, 1]),
        ("a == 2 or not 5 < `b c` <= 10", [0, 1, 1]),
        ("Kind in ('term', 'x`y') ", [1, 0, 1]),
        ("a not in [1, 3]", [0, 1, 0]),
        ("1 + Load", [1.5, 2, 1]),
        ("1 / (a - 2) + 1 if a != 2 else 9", [0, 9, 2]),
        ("5 if a < 3 and Flag else 0", [5, 0, 0]),
    ],
)
def test_values(read, expression, values):
    assert read(TABLE, set=f"amount = {expression}").amount.tolist() == values


TREES = st.recursive(
    st.sampled_from(["a", "b", "c"]).map(lambda name: (name, lambda row: Fraction(row[name]))),
    lambda inner: st.one_of(
        st.builds(lambda x, y: (f"({x[0]} - {y[0]})", lambda r: x[1](r) - y[1](r)), inner, inner),
        st.builds(
            lambda x, y: (f"max({x[0]}, {y[0]})", lambda r: max(x[1](r), y[1](r))), inner, inner
        ),
        st.builds(
            lambda x: (f"({x[0]} * 3 // 4)", lambda r: math.floor(x[1](r) * 3 / Fraction(4))), inner
        ),
        st.builds(
            lambda x, y, z: (
                f"({x[0]} if {y[0]} < {z[0]} or {x[0]} == 1 else {z[0]})",
                lambda r: x[1](r) if y[1](r) < z[1](r) or x[1](r) == 1 else z[1](r),
            ),
            *[inner] * 3,
        ),
    ),
    max_leaves=5,
)


@settings(max_examples=40)
@given(
    TREES,
    st.lists(
        st.fixed_dictionaries(dict.fromkeys("abc", st.integers(-9, 9))), min_size=1, max_size=5
    ),
)
def test_whole_columns_give_what_each_row_gives_alone(read, tree, rows):
    text = "q,a,b,c\n" + "".join("0.1,{a},{b},{c}\n".format(**row) for row in rows)
    found = read(text, set=f"amount = 1000 + {tree[0]}").amount
    assert found.tolist() == [1000 + tree[1](row) for row in rows]


@pytest.mark.parametrize(
    ("expression", "said"),
    [
        ("open('x')", "not allowed"),
        ("__import__('os')", "not allowed"),
        ("a.real", "not allowed"),
        ("Kind[0]", "not allowed"),
        ("[x for x in a]", "not allowed"),
        ("f'{a}'", "not allowed"),
        ("min(a, key=a)", "not allowed"),
        ("floor(a, 1)", "cannot take 2 arguments"),
        ("a # + 1", "cannot be understood"),
        ("a = 1", "write =="),
        ("1,000", "no commas"),
        ("'x' * 9", "is not a number"),
        ("Kind < 'm'", "no order"),
        ("1e999", "too large"),
        ("-" * 200 + "a", "nested deeper"),
        ("a + " * 600 + "a", "longer than the limit"),
        ("9 ** 9 ** 9", "no finite value"),
        ("1 / (a - 2) ** 2", "line 3, --set 'amount = 1 / (a - 2) ** 2' divides by 0"),
        ("`b c` * 2", "line 3, column 'b c': the cell is empty.\n"),
        ("Kind * 2", "line 2, column 'Kind': 'Term' is not a number"),
        ("Knd", "Did you mean 'Kind'?"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(refusal, expression, said):
    assert said in refusal(TABLE, set=f"amount = {expression}")


def test_a_filter_comes_before_a_row_is_checked_and_is_recorded(read):
    text = "q,amount,Status\n0.1,$5,in\nx,5 €,out\n0.2,-1,in\n7,$3,in\n0.3,$6,in\nTotal,$18,"
    rows = read(text, where=["Status == 'in'", "amount > 0 and q <= 1"], set="big = amount > 5")
    assert (rows.amount.tolist(), rows.lines.tolist()) == ([5, 6], [2, 6])
    facts = rows.policies.facts("Policies")
    assert ("  where", "Status == 'in' (removed 1 row)") in facts
    assert ("  where", "amount > 0 and q <= 1 (removed 2 rows)") in facts
    assert ("  set", "big = amount > 5") in facts


def test_a_row_that_a_filter_cannot_judge_is_refused_not_dropped(refusal):
    text = "q,amount,age,Status\n0.1,5,30,in\n0.1,5,,#REF!"
    assert "line 3, column 'age': the cell is empty" in refusal(text, where="age < 65")
    assert "line 3, column 'Status': '#REF!' is an error" in refusal(text, where="Status == 'in'")


def test_a_filter_that_matches_nothing_shows_what_there_is(read, refusal):
    options = {"set": "amount = a"}
    assert "has 'Term', 'whole life'" in refusal(TABLE, where="Kind == 'Trem'", **options)
    assert "No row has 'Trem'" in read(TABLE, where="Kind != 'Trem'", **options).warnings[0]


def test_slips_that_would_pass_unseen_are_warned_of(read):
    text = "q,amount,Status\n0.1,5,Active\n0.1,6,Active."
    assert "'active.' is not taken for" in read(text, where="Status == 'Active'").warnings[0]
    assert "'amout', but it is no role" in read("q,amount\n0.1,5", set="amout = 7").warnings[0]


def test_a_scale_is_applied_once(read):
    text = "q per 1000,Sum insured (000s),Salary\n2,5,7"
    rows = read(text, set=["q = 1.5 * q", "amount = min(amount, 4000)"])
    assert (rows.q[0], rows.amount[0], rows.warnings) == (0.003, 4000, [])
    assert read(text, set="amount = 2 * amount", amounts_in=100).amount[0] == 1000
    assert read(text, set="amount = 2 * Salary", amounts_in=100).amount[0] == 1400
    assert "as they are written" in read(text, set="amount = `Sum insured (000s)`").warnings[0]


def test_q_may_use_the_rate_that_was_looked_up(read, refusal):
    files = "entry,sx,amount\n29,1,5\n29,2,5", "age,M per 1000,F per 1000\n30,4,2"
    keys = ["age = entry + 1", "sex = 'M' if sx == 1 else 'F'"]
    assert read(*files, set=[*keys, "q = q * 1.5"]).q.tolist() == [0.006, 0.003]
    assert "Set it before q" in refusal(*files, set=[*keys, "q = q * 1.5", "age = 31"])
    assert "without the rates" in refusal(*files, set="q = 0.1")
