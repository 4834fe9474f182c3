"""Every approximation beside the exact answer."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.bounds import classical, width_norm
from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats, on_two_cores
from riskrepro.kernels.costs import ROUGH_POINTS, THREADED_POINTS
from riskrepro.methods import moments, series
from riskrepro.methods.collective import model
from riskrepro.methods.distance import kolmogorov
from riskrepro.methods.exact import exact
from riskrepro.model import checks
from riskrepro.model.distribution import Distribution
from riskrepro.model.portfolio import Portfolio

if TYPE_CHECKING:
    import pandas as pd

_TAIL = 1e-17  # no level below 1 leaves a smaller tail
_ROUNDOFF = 1e-12  # of a model's cdf
_SHALLOW = 1e-4  # the least tail at which one transform gives a model's row its digits


def compare(
    book: Portfolio, *, levels: ArrayLike = (0.95, 0.99, 0.995), order: int = 2
) -> pd.DataFrame:
    """How wrong each approximation is for this portfolio: a row per method.

    Parameters
    ----------
    book : Portfolio
    levels : float or array
        The levels of the values at risk, strictly between 0 and 1.
    order : int
        The order of Hipp's, Kornya's and De Pril's approximations.

    Returns
    -------
    pandas.DataFrame
        `distance` is the Kolmogorov distance from the exact distribution, and `bound` a proven
        bound on it. For each level, the VaR error is the method's quantile less the exact one, in
        money, and the stop-loss error is relative, in %, with the exact VaR as the retention. A
        method that does not apply has NaN, and its `note` says why.

    Examples
    --------
    >>> table = compare(Portfolio(q=[0.03, 0.06], amount=[1, 4], count=[200, 100]), levels=0.99)
    >>> list(table.columns)
    ['distance', 'bound', 'VaR error 99%', 'stop-loss error 99% (%)', 'note']
    >>> print(table["distance"].idxmin())
    Hipp, order 2
    """
    import pandas as pd

    rule = "a level must lie strictly between 0 and 1"
    p = np.ravel(checks.within(levels, "levels", _TAIL, 1 - 1e-16, rule))
    order = checks.whole(order, "order", 1, series.HIGHEST_ORDER)
    tail = min(1e-6, float(np.minimum(p, 1 - p).min(initial=1)) / 2)
    truth = exact(book, tail=tail)
    risk = truth.ppf(p)
    premium = truth.stop_loss(risk)
    # The table's figures are differences, which need no relative accuracy deep in the tail.
    beyond = np.r_[truth.sf(risk), p]
    rough = len(truth.masses) > ROUGH_POINTS and beyond.min(initial=1) >= _SHALLOW
    methods = _methods(book, order, *(("rough", _SHALLOW) if rough else ("auto", tail)))
    names = [f"{100 * level:.12g}%" for level in p]
    columns = ["distance", "bound", *(f"VaR error {name}" for name in names)]
    columns += [f"stop-loss error {name} (%)" for name in names]

    def row(name: str) -> tuple[list[float], str]:
        try:
            law = methods[name]()
        except InputError as error:
            return [math.nan] * len(columns), str(error)
        bound = getattr(law, "error_bound", math.nan)
        bound = _poisson_bound(book, law) if name == "Poisson" else bound
        quantile = _quantiles(law, p)
        relative = law.stop_loss(risk) / np.where(premium > 0, premium, math.nan) - 1
        short = np.isinf(quantile).any()
        note = f"Its masses sum to only {law.cdf(math.inf):.4g}." if short else ""
        return [kolmogorov(truth, law), bound, *(quantile - risk), *(100 * relative)], note

    # Kornya's row goes first and De Pril's, which is made from it, last.
    turns = sorted(methods, key=lambda name: not name.startswith("Kornya"))
    threads = rough and len(truth.masses) in THREADED_POINTS
    rows = dict(zip(turns, on_two_cores(row, turns, threads), strict=True))
    figures, notes = zip(*(rows[name] for name in methods), strict=True)
    table = pd.DataFrame(list(figures), index=list(methods), columns=columns, dtype=float)
    return table.assign(note=list(notes)).rename_axis("method")


def _quantiles(law: Any, p: Floats) -> Floats:
    """`ppf`, without the warning that a series is shallow: its row says how wrong it is."""
    if not isinstance(law, series.SeriesApproximation):
        return np.asarray(law.ppf(p))
    position = law._sums.ppf(p)
    return law._law.money(np.where(position < len(law.masses), position + law._law.start, math.inf))


def _methods(book: Portfolio, order: int, method: str, tail: float) -> dict[str, Callable[[], Any]]:
    def fitted(count: str, link: str = "standard") -> Callable[[], Distribution]:
        return partial(model, book, count, link, method, tail)

    kornya = cache(partial(series.kornya, book, order))

    def de_pril() -> Distribution:
        try:
            source = kornya()
        except InputError:
            return series.de_pril(book, order)  # for the refusal in its own name
        return series.de_pril_from(book, source)

    return {
        "normal": partial(moments.normal, book),
        "normal power": partial(moments.normal_power, book),
        "translated gamma": partial(moments.translated_gamma, book),
        "Poisson": fitted("poisson"),
        "binomial": fitted("binomial"),
        "negative binomial": fitted("negative_binomial"),
        "Poisson, modified": fitted("poisson", "modified"),
        "binomial, modified": fitted("binomial", "modified"),
        "negative binomial, modified": fitted("negative_binomial", "modified"),
        "binomial, reduced": fitted("binomial", "reduced"),
        "binomial, Jewell-Sundt": fitted("binomial", "jewell_sundt"),
        f"Hipp, order {order}": partial(series.hipp, book, order),
        f"Kornya, order {order}": kornya,
        f"De Pril, order {order}": de_pril,
    }


def _poisson_bound(book: Portfolio, law: Distribution) -> float:
    """The compound Poisson model is Hipp's of order 1, but (1.33) holds for any q."""
    bound = min(1.0, classical.poisson_bound(book))
    if all(group.highest_q < 0.5 for group in book._groups):
        bound = min(bound, width_norm.hipp_bound(book, law, 1, by_amount=True))
    return bound + _ROUNDOFF
