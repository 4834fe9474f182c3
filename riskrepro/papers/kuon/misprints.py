"""The paper's slips, made again: two negative binomial columns and five formulas."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from riskrepro.bounds import berry_esseen
from riskrepro.methods.collective import collective
from riskrepro.methods.compound import compound
from riskrepro.methods.exact import exact
from riskrepro.model.counts import NegativeBinomial
from riskrepro.model.portfolio import Portfolio
from riskrepro.papers.kuon import examples
from riskrepro.papers.kuon.models import errors, excess_variances, extremes, percentiles

_COLUMN = "negative binomial"


def wrong_size(book: Portfolio, levels: Sequence[float], cut: float = 8000) -> pd.DataFrame:
    """Model 1.3 with 1/(1+q) as its size and the right mean, ignoring totals above `cut`.

    The default cut is a fit to the last two digits of Table 3, and does not show in Table 1.
    """
    size = 1 / (1 + book.expected_claims() / book.size)
    model = compound(NegativeBinomial(size, book.expected_claims() / size), book.severity())
    truth = exact(book)
    points = percentiles(truth, levels)
    ignored = model.stop_loss(cut) + (cut - points) * model.sf(cut)
    premium = model.stop_loss(points) - ignored
    return pd.DataFrame({_COLUMN: 100 * (premium / truth.stop_loss(points) - 1)})


def other_size(book: Portfolio, levels: Sequence[float], ratio: float = 32.31 / 31) -> pd.DataFrame:
    """Model 3.3 with size `ratio`·n, and γ refitted. The default is a fit to Tables 2 and 4."""
    size = ratio * book.size
    squares = excess_variances(book)[1]
    scale = (book.var() - book.mean() ** 2 / size) / (book.var() + squares)
    severity = book.severity()
    masses = severity.pmf(np.arange(severity.points[-1] + 1))
    count = NegativeBinomial(size, book.expected_claims() / scale / size)
    truth = exact(book)
    model = compound(count, masses, unit=scale)
    return errors(truth, model, percentiles(truth, levels)).to_frame(_COLUMN)


def formulas(book: Portfolio) -> dict[str, Callable[[], bool]]:
    """For each formula that slips, a test of whether it is more than 1% out as transcribed."""
    n = book.size

    def excess() -> float:
        return collective(book, "negative_binomial").var() - book.var()

    def whole_variance() -> bool:
        return _apart(book.var() + excess_variances(book)[2], excess())

    def interval() -> bool:
        return excess() / book.var() < 0.99 * (1 + (1 + 1 / n) * extremes(book)[0])

    def piece_variance() -> bool:
        claim, q = book.severity(), book.expected_claims() / n
        return _apart(n * claim.var() * (q + claim.mean() ** 2), collective(book).var())

    def identity() -> bool:
        table = examples.nearly_certain(1 / 4, [100])
        return _apart(examples.gap_by_identity(table, misprinted=True)[100], table["gap"][100])

    def square_root() -> bool:
        large = 10_000 * book
        third = berry_esseen.individual(large) * large.std() ** 3 / 6
        bound = 6 * math.sqrt(third) / large.std() ** 3
        return bound < 0.99 * berry_esseen.normal_distance(exact(large))

    return {
        "(1.9)": whole_variance,
        "(1.12)": interval,
        "(2.24)": piece_variance,
        "(2.39)": identity,
        "Theorem A.1": square_root,
    }


def _apart(one: float, other: float) -> bool:
    return not math.isclose(one, other, rel_tol=0.01)
