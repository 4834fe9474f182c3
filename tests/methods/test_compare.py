import numpy as np
import pandas as pd
import pytest

import riskrepro as rr
from riskrepro.methods import compare as module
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


@pytest.mark.parametrize(("q", "count"), [(0.02, 2), (0.3, 40)])
def test_one_transform_a_model_gives_the_same_table(monkeypatch, q, count):
    book = rr.Portfolio(q, np.random.default_rng(0).lognormal(4, 1, 30).round(), count)
    careful = rr.compare(book, order=8)
    monkeypatch.setattr(module, "ROUGH_POINTS", 0)
    monkeypatch.setattr(module, "THREADED_POINTS", range(10**9))
    pd.testing.assert_frame_equal(rr.compare(book, order=8), careful, rtol=1e-9, atol=1e-7)


def test_de_prils_row_is_his():
    S = rr.de_pril(gerber(), 3)
    row = rr.compare(gerber(), order=3).loc["De Pril, order 3"]
    assert (row["distance"], row["bound"]) == (rr.kolmogorov(rr.exact(gerber()), S), S.error_bound)


@pytest.mark.parametrize("lives", [0, 50])
def test_poisson_rows(lives):
    book = rr.Portfolio.from_frequencies([0.8, 30], [1000, 2000]) + rr.Portfolio(0.1, 3000, lives)
    table = rr.compare(book, order=3)
    assert table.index[table["note"] != ""].tolist() == [n for n in table.index if "binomial" in n]
    assert "Poisson rows" in table.loc["binomial", "note"]
    bounded = table.dropna(subset="bound")
    assert len(bounded) == 4
    assert (bounded["distance"] <= bounded["bound"]).all()
    assert (bounded["bound"].max() < 1e-11) == (lives == 0)
    assert rr.collective(book, link="modified").var() == pytest.approx(book.var(), rel=1e-12)


def test_bad_levels():
    with pytest.raises(rr.InputError, match=r"levels\[1\] is 99"):
        rr.compare(gerber(), levels=[0.9, 99])
