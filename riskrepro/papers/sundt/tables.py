"""The paper's tables, and its recursion."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskrepro import kolmogorov
from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats
from riskrepro.methods.collective import collective, fit
from riskrepro.methods.compound import nfold
from riskrepro.methods.exact import exact
from riskrepro.model.counts import Binomial
from riskrepro.model.distribution import Distribution
from riskrepro.model.portfolio import Portfolio
from riskrepro.papers.grid import summed_moments


def average_density(book: Portfolio) -> Floats:
    """f of Section 2: the law of the claim on a policy picked at random, from 0 units up."""
    q = book.expected_claims() / book.size
    severity = book.severity()
    density: Floats = q * severity.pmf(np.arange(round(severity.points[-1]) + 1))
    density[0] += 1 - q
    return density


def parameters(book: Portfolio) -> pd.DataFrame:
    """λ, M and π of Section 1. The last two are NaN if Jewell and Sundt's model does not exist."""
    values = {"λ": book.expected_claims(), "M": np.nan, "π": np.nan}
    with contextlib.suppress(InputError):
        count = fit(book, "binomial", "jewell_sundt").count
        assert isinstance(count, Binomial)
        values |= {"M": count.trials, "π": count.q}
    return pd.DataFrame([values], index=["value"])


def moments(models: Mapping[str, Distribution]) -> pd.DataFrame:
    """Table 4 and the means, summed from the distributions."""
    return pd.DataFrame({name: summed_moments(model) for name, model in models.items()})


def for_identical_policies(density: ArrayLike, n: int) -> dict[str, float]:
    """Each approximation's Kolmogorov distance when all n policies have this density."""
    book = _policies([np.asarray(density, dtype=float)], n)
    models = {
        "Poisson": collective(book, "poisson"),
        "f^N": collective(book, "binomial"),
        "k^M": collective(book, "binomial", link="jewell_sundt"),
    }
    truth = exact(book)
    return {name: kolmogorov(truth, model) for name, model in models.items()}


def tabulate(models: Mapping[str, Distribution], function: str, totals: ArrayLike) -> pd.DataFrame:
    """Tables 5-7: each model's "pmf", "sf" or "stop_loss" at the given totals."""
    columns = {name: getattr(model, function)(totals) for name, model in models.items()}
    return pd.DataFrame(columns, index=pd.Index(np.asarray(totals), name="y"))


def ranks(table: pd.DataFrame) -> pd.DataFrame:
    """Each approximation's place at each total: 1 for the nearest to the exact value."""
    return table.drop(columns="exact").sub(table["exact"], axis=0).abs().rank(axis=1)


def places(table: pd.DataFrame) -> pd.DataFrame:
    """At how many totals each approximation comes first, second and third."""
    ranked, names = ranks(table), {"first": 1, "second": 2, "third": 3}
    return pd.DataFrame({name: (ranked == rank).sum() for name, rank in names.items()})


def recursion(density: ArrayLike, n: int, length: int, misprinted: bool = False) -> list[float]:
    """The first values of the n-fold convolution by (2), term by term.

    `misprinted` reads the argument as x − y, which is how the text we have gives it.
    """
    f = np.asarray(density, dtype=float)
    g = {0: f[0] ** n}
    for y in range(1, length):
        terms = (
            ((n + 1) * x / y - 1) * f[x] * g.get(x - y if misprinted else y - x, 0.0)
            for x in range(1, min(y, f.size - 1) + 1)
        )
        g[y] = sum(terms) / f[0]
    return list(g.values())


def counter_example(pair: Sequence[Sequence[float]]) -> pd.DataFrame:
    """Table 1, for policies whose claims of 0, 1, ... units have the given relative weights."""
    if not pair or any(sum(weights[1:]) <= 0 for weights in pair):
        raise InputError("Every policy in pair needs a positive weight on a claim above 0.")
    largest = max(map(len, pair)) - 1
    totals = np.arange(len(pair) * largest + 1)
    laws = np.array([np.pad(w, (0, totals.size - len(w))) / sum(w) for w in pair])
    table = pd.DataFrame({f"f_{i}": law for i, law in enumerate(laws, start=1)})
    table["exact premium"] = exact(_policies(laws)).stop_loss(totals)
    table["f^N premium"] = nfold(laws.mean(axis=0), len(pair)).stop_loss(totals)
    return table


def _policies(densities: ArrayLike, count: int = 1) -> Portfolio:
    """`count` policies for each row, which holds the chances of paying 0, 1, ... units."""
    claims = np.array(densities, dtype=float)
    claims[:, 0] = 0
    q = claims.sum(axis=1)
    return Portfolio.from_severities(np.minimum(q, 1), claims / q[:, None], count)
