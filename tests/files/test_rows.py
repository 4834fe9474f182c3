"""Files in the shapes of public ones, and what each row knows of where it came from."""

import math

import pytest

import riskrepro as rr

SEXES = "do not tell them apart"
CENSUS = {"as_of": "2026-01-01", "set": "amount = Salary * Multiple", "where": "Status == 'Active'"}
IN_FORCE = {"set": ["duration = duration_mth // 12", "age = age_at_entry + duration"]}


@pytest.mark.parametrize(
    ("policies", "rates", "options", "mean", "warned"),
    [
        ("lives.csv", "qx-qy.csv", {}, 2750, []),
        ("lives.csv", "sexes-side-by-side.csv", {}, 2750, []),
        ("lives.csv", "two-bases.csv", {"columns": {"male": "#2", "female": "#3"}}, 2750, []),
        ("lives.csv", "unknown-q-header.csv", {}, 2750, []),
        ("lives.csv", "unnamed-last-column.csv", {}, 2750, []),
        ("lives.csv", "many-years.txt", {"rates_where": "Year == 2021"}, 4200, [SEXES]),
        ("lives.csv", "survivors-only.csv", {}, 4200, [SEXES]),
        ("lives.csv", "sexes-side-by-side.csv", {"columns": {"q": "#2"}}, 4200, [SEXES]),
        ("births-and-salaries.csv", "rates.csv", CENSUS, 2750, []),
        ("in-force.csv", "select.csv", IN_FORCE | {"select_by": "attained"}, 6900, []),
        ("joint-lives.csv", "rates.csv", {}, 3850, ["'lives' may be", "'rating_factor'"]),
        ("two-tables.csv", "two-tables.csv", {"range": "A1:C6", "rates_range": "E1:F6"}, 680, []),
        (
            "pooled-loans.csv",
            None,
            {"set": "frequency = PD if Default == 'Poisson' else 0"},
            1620,
            [],
        ),
        ("event-rates.csv", None, {"columns": {"frequency": "Rate", "amount": "Loss"}}, 4800, []),
        ("claims.csv", None, {"columns": {"amount": "Claims"}, "years": 2}, 10, []),
    ],
)
def test_layouts(read, samples, policies, rates, options, mean, warned):
    rows = read(samples / "layouts" / policies, rates and samples / "layouts" / rates, **options)
    assert rows.portfolio().mean() == pytest.approx(mean, rel=1e-9)
    assert all(said in warning for said, warning in zip(warned, rows.warnings, strict=True))
    assert set(rows.warnings) <= set(rows.notes)


@pytest.mark.parametrize(
    ("policies", "rates", "words"),
    [
        ("lives.csv", "two-bases.csv", ["'Loaded'", "'Unloaded'", "male=#2", "female=#3"]),
        ("two-tables.csv", None, ["--range A1:C6 --rates two-tables.csv --rates-range E1:F6"]),
        ("pooled-loans.csv", None, ["line 6", "frequency"]),
        ("births-and-salaries.csv", "rates.csv", ["--set"]),
    ],
)
def test_layouts_that_need_a_word_from_the_user(refusal, samples, policies, rates, words):
    message = refusal(samples / "layouts" / policies, rates and samples / "layouts" / rates)
    assert [word for word in words if word not in message] == []


def test_rows_with_a_frequency_claim_a_poisson_number_of_times_and_come_last(read):
    text = "Loan ID,q,Rate,amount,count,Sector\nP,,1.5,10,2,b\nA,0.5,,20,1,a\nB,0.5,0,20,1, b"
    rows = read(text, columns={"frequency": "Rate"}, identify=True, by="sector")
    assert (rows.lines.tolist(), rows.frequency.tolist()) == ([3, 4, 2], [0, 0, 1.5])
    assert [rows.identifiers.texts[i] for i in rows.identifiers.codes] == ["A", "B", "P"]
    assert [rows.groups.texts[i] for i in rows.groups.codes] == ["a", "b", "b"]
    assert rr.exact(rows.portfolio()).pmf(0) == pytest.approx(0.25 * math.exp(-3))
    assert read(text, columns={"frequency": "Rate"}).identifiers is None


def test_rows_of_one_life_add_up_and_need_one_q(read, refusal):
    text = "Member,q,amount,share,Plan\nA,0.1,0.1,1,x\nB,0.2,6,1,y\nA ,0.1,0.4,0.5,y\n"
    rows = read(text, life="member", identify=True, by="Plan")
    assert (rows.q.tolist(), rows.amount.tolist(), rows.lines.tolist()) == (
        [0.1, 0.2],
        [0.3, 6],
        [2, 3],
    )
    assert rows.identifiers.texts == ["A", "B"]
    assert [rows.groups.texts[i] for i in rows.groups.codes] == ["(several)", "y"]
    assert "line 5, column 'Member': 'B' has q = 0.3, but 0.2 on line 3" in refusal(
        text + "B,0.3,1,1,x", life="Member"
    )
    assert "line 5, column 'Member': the cell names no life" in refusal(
        text + ",0.3,1,1,x", life="Member"
    )


def test_a_listing_may_be_one_column_with_a_total(read):
    assert read("amount\n5\n7\n", years=4).frequency.tolist() == [0.25, 0.25]
    assert read("Claim,amount\na,5\nb,7\nTotal,12", years=4).amount.tolist() == [5, 7]
