import numpy as np
import pytest

import riskrepro as rr
from tests.references import gerber


def test_a_row_holds_that_methods_errors():
    book = gerber()
    truth, model = rr.exact(book), rr.collective(book)
    row = rr.compare(book, levels=[0.9, 0.995]).loc["Poisson"]
    assert row["distance"] == pytest.approx(rr.kolmogorov(truth, model))
    assert row["VaR error 99.5%"] == model.ppf(0.995) - truth.ppf(0.995) == 1
    assert row["stop-loss error 90% (%)"] == pytest.approx(
        100 * (model.stop_loss(10) / truth.stop_loss(10) - 1)
    )


@pytest.mark.parametrize("copies", [1, 1000, 10**6])
def test_every_bound_holds(copies):
    table = rr.compare(copies * gerber(), order=3).dropna(subset="bound")
    assert len(table) >= 3
    assert (table["distance"] <= table["bound"]).all()


def test_a_method_that_does_not_apply_says_why():
    table = rr.compare(rr.Portfolio(0.8, [1, 2], 20))
    assert "below 1/2" in table.loc["Hipp, order 2", "note"]
    assert "γ > 0" in table.loc["negative binomial, modified", "note"]
    assert "skewness" in table.loc["translated gamma", "note"]
    assert np.array_equal(table["distance"].isna(), table["note"] != "")


def test_bad_levels():
    with pytest.raises(rr.InputError, match=r"levels\[1\] is 99"):
        rr.compare(gerber(), levels=[0.9, 99])
