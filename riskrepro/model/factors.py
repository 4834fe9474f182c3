"""Common factors, which make policies claim together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.errors import InputError
from riskrepro.kernels.dependence.variables import Factor, Frailty, Shock, Vasicek
from riskrepro.model import checks
from riskrepro.model.parts import Rows

Factors = Factor | Sequence[Factor] | None

_MOST_FACTORS = 8


def frailty(cv: float) -> Frailty:
    """An uncertain level of all claim rates, as of mortality: a gamma variable Θ with mean 1.

    Given Θ, a policy's q becomes 1 − exp(−Θh), with the h that keeps its mean at q. A frequency
    λ becomes Θλ.

    Parameters
    ----------
    cv : float
        The standard deviation of Θ, from 0 (independence) to 10. For 5%, give 0.05.

    Returns
    -------
    factor
        For the `factor` of `exact`, `contributions` and `Portfolio.simulate`.

    Examples
    --------
    >>> import riskrepro as rr
    >>> lives = rr.Portfolio(q=0.005, amount=1, count=100_000)
    >>> rr.exact(lives).ppf(0.995), rr.exact(lives, factor=rr.frailty(0.05)).ppf(0.995)
    (558.0, 589.0)
    """
    rule = "a coefficient of variation must lie between 0 and 10 (for 5%, give 0.05)"
    return Frailty(checks.single(checks.within(cv, "cv", 0, 10, rule), "cv"))


def vasicek(correlation: ArrayLike) -> Vasicek:
    """The one-factor Gaussian model of credit: a standard normal Z that all obligors share.

    Given Z, a policy's q becomes Φ((Φ⁻¹(q) + √ρ Z) / √(1 − ρ)), whose mean is q. Rows of
    frequencies are refused.

    Parameters
    ----------
    correlation : float or array
        The asset correlation ρ, for all rows or for each in the portfolio's order. At 0 the
        policies are independent, and at 1 comonotonic.

    Returns
    -------
    factor
        For the `factor` of `exact`, `contributions` and `Portfolio.simulate`.

    Examples
    --------
    >>> import riskrepro as rr
    >>> loans = rr.Portfolio(q=0.01, amount=1, count=1000)
    >>> rr.exact(loans).ppf(0.999), rr.exact(loans, factor=rr.vasicek(0.2)).ppf(0.999)
    (21.0, 147.0)
    """
    rule = "an asset correlation must lie between 0 and 1 (for 12%, give 0.12)"
    values = np.array(checks.within(correlation, "correlation", 0, 1, rule))
    if values.ndim > 1 and values.size not in values.shape:
        raise InputError(
            "correlation must be a number, or one for each row; it cannot be a matrix. "
            "Two rows' assets have the correlation √(ρ₁ρ₂)."
        )
    values = values.ravel() if values.ndim else values
    values.setflags(write=False)
    return Vasicek(values)


def shock(probability: float, *, times: float = 1, plus: float = 0) -> Shock:
    """An event, such as a pandemic, that raises all claim rates at once if it strikes.

    It adds to the expected claims: a policy's q becomes min(1, times·q + plus), and a frequency λ
    becomes times·λ + plus.

    Parameters
    ----------
    probability : float
        The chance that it strikes.
    times, plus : float
        What it multiplies each rate by, and what it then adds.

    Returns
    -------
    factor
        For the `factor` of `exact`, `contributions` and `Portfolio.simulate`.

    Examples
    --------
    >>> import riskrepro as rr
    >>> lives = rr.Portfolio(q=0.005, amount=1, count=100_000)
    >>> S = rr.exact(lives, factor=rr.shock(0.01, plus=0.0015))
    >>> round(S.mean(), 6), S.ppf(0.995)
    (501.5, 650.0)
    """
    chance = checks.single(checks.probabilities(probability, "probability"), "probability")
    rule = "it must lie between 0 and 10^9"
    sizes = {"times": times, "plus": plus}
    return Shock(
        chance, *(checks.single(checks.within(x, n, 0, 1e9, rule), n) for n, x in sizes.items())
    )


def acting(factor: Factors, parts: Sequence[Rows]) -> tuple[Factor, ...]:
    """The user's `factor`, checked against a portfolio's rows and less all that does nothing."""
    given = list(factor) if isinstance(factor, list | tuple) else [] if factor is None else [factor]
    rows, kept = sum(len(part.q) for part in parts), list[Factor]()
    for one in given:
        if isinstance(one, Vasicek):
            if any(part.poisson and len(part.q) for part in parts):
                raise InputError(
                    "vasicek is a model of claim probabilities, but this portfolio has rows of "
                    "frequencies. Use frailty, which takes both."
                )
            if one.correlation.size not in (1, rows):
                raise InputError(
                    f"vasicek has {one.correlation.size:,} correlations, but the portfolio has "
                    f"{rows:,} rows. Give one for each row, or one for all."
                )
            if (highest := one.correlation.max(initial=0)) > 0:
                alike = one.correlation.min() == highest
                kept.append(replace(one, correlation=np.array(highest)) if alike else one)
        elif isinstance(one, Frailty):
            kept += [one] * (one.cv > 1e-30)
        elif isinstance(one, Shock):
            kept += [one] * (one.probability > 0 and (one.times, one.plus) != (1, 0))
        else:
            raise InputError(
                "factor must be rr.frailty(cv), rr.vasicek(correlation), rr.shock(probability, "
                f"times=..., plus=...) or a list of them, not {type(one).__name__}."
            )
    if len(kept) > _MOST_FACTORS:
        raise InputError(f"There are {len(kept)} factors, and the limit is {_MOST_FACTORS}.")
    return tuple(kept)


def revive(factors: Sequence[Factor]) -> bool:
    """Whether a policy with a q of 0 can claim."""
    return any(isinstance(factor, Shock) and factor.plus > 0 for factor in factors)
