"""A total that follows one of several distributions, by chance."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.errors import InputError
from riskrepro.model import checks, laws
from riskrepro.model.distribution import Distribution


def mixture(distributions: Iterable[Distribution], weights: ArrayLike) -> Distribution:
    """The distribution of a total that follows `distributions[i]` with probability `weights[i]`.

    Use it for scenarios that exclude each other, such as an ordinary year and a pandemic.

    Parameters
    ----------
    distributions : sequence of Distribution
        On any lattices. If no lattice of a workable size holds them all, their masses are split
        between points, with a `RoundingWarning`.
    weights : array
        A probability for each, in their order. They sum to 1.

    Returns
    -------
    Distribution
        Its `tail` is the largest of theirs.

    Examples
    --------
    >>> import riskrepro as rr
    >>> years = [rr.exact(rr.Portfolio(q, 1000, 10_000)) for q in (0.002, 0.005)]
    >>> S = rr.mixture(years, [0.98, 0.02])
    >>> round(S.mean(), 6), S.ppf(0.995)
    (20600.0, 55000.0)
    """
    given = list(distributions) if isinstance(distributions, Iterable) else [distributions]
    for i, each in enumerate(given):
        if not isinstance(each, Distribution):
            raise InputError(
                f"distributions[{i}] must be a Distribution, not {type(each).__name__}. Take "
                "rr.exact of a portfolio. Mix continuous laws of claims with scipy.stats.Mixture, "
                "or put them on a lattice with rr.discretize."
            )
    chances = checks.probabilities(weights, "weights")
    if chances.shape != (len(given),) or not given:
        raise InputError(
            f"Give one weight for each distribution, not {chances.size} for {len(given)}."
        )
    chances = checks.summing_to_one(chances, weights, "weights")
    parts = [
        replace(each._law, masses=chance * each.masses)
        for each, chance in zip(given, chances, strict=True)
        if chance
    ]
    ends = np.array([part.money(np.array([part.low, part.high])) for part in parts])
    origin = parts[0].offset if all(part.offset == parts[0].offset for part in parts) else 0.0
    support, anchor = np.array([ends.min(), ends.max()]), max(part.unit for part in parts)
    return Distribution(laws.joined(parts, origin, support, anchor))
