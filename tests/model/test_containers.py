import numpy as np
import pandas as pd
import pytest

import riskrepro as rr
from riskrepro.model import checks


@pytest.mark.parametrize("kind", [np.float32, np.float16])
def test_short_floats_are_read_as_they_print(kind):
    generator = np.random.default_rng(0)
    values = np.append(generator.lognormal(0, 2.5, 3000), [0, -0.7, 0.1, 1000, np.inf]).astype(kind)
    assert checks.floats(values, "x").tolist() == [float(str(value)) for value in values]


def test_float32_meets_its_step_and_may_be_masses():
    S = rr.Distribution(np.full(9, 1 / 9, np.float32), unit=np.float32(0.1))
    assert S.unit == 0.1
    assert S.cdf(np.float32(0.7)) == pytest.approx(8 / 9, rel=1e-14)


def test_a_frame_of_one_column_is_that_column():
    frame = pd.DataFrame({"q": [0.1, 0.2, 0.3], "amount": [1, 2, 3]})
    assert rr.Portfolio(frame[["q"]], frame["amount"]).size == 3
    assert rr.Portfolio(frame[["q"]].to_numpy(), [1, 2, 3]).size == 9


@pytest.mark.parametrize(
    "masses",
    [
        {500: 0.25, 100: 0.5, 200: 0.25},
        pd.Series([100, 100, 200, 500]).value_counts(normalize=True),
        pd.DataFrame({"x": [100, 100, 200, 500]}).value_counts(normalize=True),
        pd.DataFrame({"p": [0.5, 0.25, 0.25]}, index=["100", "200", "500"]),
    ],
)
def test_keys_are_values(masses):
    assert rr.Distribution(masses).pmf([100, 200, 500]).tolist() == [0.5, 0.25, 0.25]
    assert checks.mass_function(masses, "count")[[100, 200, 500]].tolist() == [0.5, 0.25, 0.25]
    with pytest.raises(rr.InputError, match="takes no unit"):
        rr.Distribution(masses, unit=100)


@pytest.mark.parametrize("index", [None, ["none", "small"]])
def test_a_series_that_is_only_a_list(index):
    assert rr.Distribution(pd.Series([0.75, 0.25], index), unit=100).mean() == 25


@pytest.mark.parametrize(
    "masses",
    [
        {"a": 1.0},
        pd.Series([0, None], dtype="Int64").value_counts(normalize=True, dropna=False),
        {0.5: 1.0},
        {-1: 1.0},
        pd.cut(pd.Series([1, 5]), 2).value_counts(normalize=True),
    ],
)
def test_keys_that_are_no_numbers_of_claims(masses):
    with pytest.raises(rr.InputError, match="keys of count"):
        checks.mass_function(masses, "count")
