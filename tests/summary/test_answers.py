"""Factors, events and contributions, against sums over SciPy's laws."""

import math

import numpy as np
import pytest
from scipy import stats

from riskrepro.summary import tables

EVENTS = "id,frequency,amount\nA,0.5,1000000\nB,0.2,3000000\nC,0.05,10000000\n"
LEVELS = [0.3, 0.9, 0.995]


def words(exhibit):
    return " ".join(exhibit.text().split())


def total_of(amounts, laws):
    """The totals and their masses, when each amount is claimed a number of times by its law."""
    masses = np.ones(1)
    for amount, law in zip(amounts, laws, strict=True):
        spread = np.zeros(60 * amount + 1)
        spread[::amount] = law.pmf(np.arange(61))
        masses = np.convolve(masses, spread)
    return masses


def assert_bracketed(record, masses):
    totals, cdf = np.arange(len(masses)), np.cumsum(masses)

    def premium(retention):
        return masses @ np.maximum(totals - retention, 0)

    truths = []
    for row in record["levels"]:
        var = np.searchsorted(cdf, row["level"])
        truths += [(row, "var", var), (row, "tvar", var + premium(var) / (1 - row["level"]))]
    for row in record["retentions"]:
        start = row["retention"]
        truths += [
            (row, "premium", premium(start)),
            (row, "probability", masses @ (totals > start)),
        ]
    for row in record["layers"]:
        start = row["attachment"]
        truths += [(row, "premium", premium(start) - premium(start + row["limit"]))]
    for row, name, truth in truths:
        low, high = row[f"{name}_bracket"]
        assert low <= truth <= high
        assert low <= row[name] <= high
    assert record["mean"] == pytest.approx(premium(0), rel=1e-9)


@pytest.mark.parametrize("unit", [4, 20])
def test_brackets_hold_under_a_shock_that_revives_a_row(summary, unit):
    amounts, q, count = [3, 13, 27], np.array([0.1, 0.3, 0]), [50, 40, 30]
    text = "q,amount,count\n0.1,3,50\n0.3,13,40\n0,27,30\n"
    asked = {"unit": unit, "levels": LEVELS, "layers": [(200, 50)], "shock": "5% x2 +0.1"}
    record = summary(text, **asked).record
    calm, struck = (total_of(amounts, map(stats.binom, count, p)) for p in (q, 2 * q + 0.1))
    assert_bracketed(record, 0.95 * calm + 0.05 * struck)
    assert_bracketed(record["independent"], calm)
    assert record["expected_claims"] == pytest.approx(17 * 1.05 + 0.05 * 0.1 * 120)


@pytest.mark.parametrize("frailty", [None, 0.2])
def test_brackets_hold_for_poisson_rows(summary, frailty):
    asked = {"unit": 5, "levels": LEVELS, "layers": [(100, 30)], "frailty": frailty}
    record = summary("frequency,amount\n9,13\n", **asked).record
    claims = stats.nbinom(25, 25 / 34) if frailty else stats.poisson(9)
    assert_bracketed(record, total_of([13], [claims]))
    for row in record["return_periods"]:
        low, high = row["aggregate_bracket"]
        assert low <= 13 * claims.isf(1 / row["years"]) <= high
        assert row["occurrence"] == 13


def test_an_event_loss_table(summary):
    found = summary(EVENTS, levels=[0.999], retentions=[14e6, 40e6])
    record = found.record
    assert (record["mean"], record["std"]) == pytest.approx((1.6e6, math.sqrt(7.3e12)))
    assert record["skew"] == pytest.approx(55.9 / 7.3**1.5)
    assert record["retentions"][0]["probability"] == pytest.approx(0.00275465, abs=5e-9)
    masses = total_of([1, 3, 10], map(stats.poisson, [0.5, 0.2, 0.05]))
    passing = {0: 0.75, 1e6: 0.25, 3e6: 0.05, 10e6: 0}
    for row in record["return_periods"]:
        chance = 1 / row["years"]
        assert row["aggregate"] == 1e6 * np.searchsorted(np.cumsum(masses), 1 - chance)
        assert row["occurrence"] == min(x for x, f in passing.items() if -math.expm1(-f) <= chance)
    assert words(tables.return_periods(found)).count("1,000 20,000,000 10,000,000") == 1
    assert "--correlation" not in words(tables.moments(found))


def test_a_shock_reaches_the_occurrence_losses(summary):
    """The large event has the chance 0.1 (1 - e^-0.05) + 0.9 / 2,000, which is 1 in 188."""
    record = summary("frequency,amount\n1,7\n0.0005,90\n", shock="10% x100").record
    largest = {row["years"]: row["occurrence"] for row in record["return_periods"]}
    assert (largest[100], largest[200]) == (7, 90)


def test_a_factor_has_the_independent_figures_beside_it(summary):
    text = "q,amount,count\n0.01,1,1000\n"
    loans, alone = summary(text, correlation=0.2, levels=[0.999]), summary(text)
    assert "VaR 99.9% 147.000 21.000 7.00" in words(tables.levels(loans))
    assert loans.record["factors"] == [{"factor": "vasicek", "correlation": 0.2}]
    assert "left out; --frailty, --correlation or --shock" in words(tables.moments(alone))
    assert "left out" not in words(tables.moments(loans))


def test_contributions_by_row_and_by_group(summary):
    text = "id,q,amount,desk\nA,0.1,100,x\nB,0.05,200,x\n\nC,0.01,500,y\n"
    found = summary(text, levels=[0.9, 0.995], contributions=True, by="desk")
    whole = found.record["contributions"]
    tvar = {(row["line"], row["identifier"]): row["tvar"] for row in whole["rows"]}
    assert tvar == pytest.approx({(5, "C"): 500, (2, "A"): 20, (3, "B"): 20})
    assert [row["group"] for row in whole["groups"]] == ["y", "x"]
    assert whole["groups"][1] == pytest.approx(
        {"group": "x", "size": 2, "mean": 20, "var": 0, "tvar": 40}
    )
    rows, groups = map(words, tables.contributions(found))
    assert "5 C 1 5.000 20.00% 500.000 92.59%" in rows
    assert groups.endswith("All 3 25.000 100.00% 540.000 100.00%")


def test_the_rows_that_are_not_listed_are_summed(summary):
    found = summary("q,amount\n" + "0.5,10\n" * 16, contributions=True, shock="10% +0.5")
    (exhibit,) = tables.contributions(found)
    assert [row[0] for row in exhibit.rows] == [*map(str, range(2, 12)), "Others", "All"]
    assert " ".join(exhibit.rows[-2]) == "Others 6 33.000 37.50% 60.000 37.50%"
