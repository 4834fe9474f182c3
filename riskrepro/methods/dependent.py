"""The individual risk model under common factors."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats, Ints, Mask, inner
from riskrepro.kernels.dependence import mixing
from riskrepro.kernels.dependence import scenarios as quadrature
from riskrepro.kernels.dependence.cohorts import Cohort, Rates
from riskrepro.kernels.dependence.comonotonic import Ladder
from riskrepro.kernels.dependence.mixing import Mixing
from riskrepro.kernels.dependence.samples import TooManyScenariosError
from riskrepro.kernels.dependence.variables import Factor, Shock, Vasicek
from riskrepro.kernels.groups import CERTAIN, COUNTLESS
from riskrepro.kernels.window import MAX_POINTS, SMALLEST, TooManyPointsError
from riskrepro.methods.verified import verified
from riskrepro.model import lattice, laws, progress
from riskrepro.model.distribution import Distribution
from riskrepro.model.factors import Factors, acting, revive
from riskrepro.model.parts import Claims, FixedRows, Rows, as_policies
from riskrepro.model.portfolio import COARSER, Portfolio

DEFAULT_TAIL = 1e-9
LONGEST = 600.0  # estimated seconds beyond which work is refused
_TASK = "Adding up the scenarios"
Work = Mixing | Ladder


class TooLargeError(InputError):
    """The work is past what can be computed, but on a lattice of `unit` it is not."""

    unit: float


def exact(book: Portfolio, factors: tuple[Factor, ...], tail: float | None) -> Distribution:
    """`exact` for `factors` that are `acting`."""
    tail = laws.checked_tail(DEFAULT_TAIL if tail is None else tail)
    book = prepared(book, factors)
    if not (rows := cohorts(book, factors, book.unit)):
        return Distribution([1.0], unit=book.unit)
    with progress.shown(_TASK):
        return distribution(book, planned(book, rows, tail), tail)


def distribution(book: Portfolio, work: Work, tail: float) -> Distribution:
    with progress.shown(_TASK) as report, lattice.room(book.unit, COARSER):
        window, reached = work.total(report)
    mean, variance = work.moments()
    slack = book._slack()
    if any(isinstance(factor, Shock) for factor in work.cohorts[0].rates.factors):
        slack *= max(1.0, mean * book.unit / (book.mean() or math.inf))
    else:
        mean = book.mean() / book.unit
    return verified(
        laws.computed(window, book.unit, work.support, tail, max(reached, tail), slack),
        mean,
        variance,
    )


def prepared(book: Portfolio, factors: Sequence[Factor]) -> Portfolio:
    """`book`, on a lattice that also suits the rows that can claim only under a shock."""
    if book._given or not revive(factors) or all(part.q.all() for part in book._parts):
        return book
    awake = [replace(part, q=np.where(part.q > 0, part.q, 1e-6)) for part in book._parts]
    return Portfolio._of(book._parts, Portfolio._of(awake, None).unit)


def cohorts(book: Portfolio, factors: tuple[Factor, ...], unit: float) -> list[Cohort]:
    """The rows that can claim. The factors act on the chance of a claim, be it one of 0."""
    found, first = [], 0
    for part in book._parts:
        policies = as_policies(part)
        live = (part.count > 0) & (revive(factors) or part.q > 0)
        for rows, shift, shapes in _claims(part, live, unit):
            places = np.arange(first, first + len(part.q))[rows]
            rates = Rates(np.ascontiguousarray(policies.q[rows]), places, part.poisson, factors)
            found.append(Cohort(rates, policies.count[rows], shift, shapes))
        first += len(part.q)
    return found


def _claims(part: Rows, live: Mask, unit: float) -> Iterator[tuple[Ints | slice, Ints, Floats]]:
    """Sets of the `live` rows whose claims are alike in width, with their shifts and shapes."""
    if isinstance(part, FixedRows):
        rows: Ints | slice = slice(None) if live.all() else np.flatnonzero(live)
        shift, share, _ = lattice.place(part.values[rows], unit, part.rounding)
        if not shift.all():
            paid = np.flatnonzero(shift if share is None else shift + share)
            rows, shift = np.flatnonzero(live)[paid], shift[paid]
            share = None if share is None else share[paid]
        if len(shift):
            shapes = (
                CERTAIN if share is None or not share.any() else np.stack([1 - share, share], 1)
            )
            yield rows, shift.astype(np.int64), shapes
        return
    claims = part.claims(unit)
    held = claims.mass > SMALLEST
    claims = Claims(claims.law[held], claims.index[held], claims.mass[held])
    live = live & (np.bincount(claims.law, claims.index) > 0)[part.law]
    # Each row's number takes the place of its q, to be found again in the groups.
    for group in part.by_width(claims, np.arange(len(live), dtype=float), np.flatnonzero(live)):
        yield group.q.astype(np.int64), group.shift, group.shapes


def _plan(rows: list[Cohort], tail: float) -> Work:
    (first, *others) = rows[0].rates.factors
    if not others and isinstance(first, Vasicek) and first.correlation.min() == 1:
        return Ladder(rows, tail)
    # If any claim at all is rare, so is everything that makes up the mean.
    claims = sum(inner(np.ascontiguousarray(cohort.count), cohort.rates.q) for cohort in rows)
    return mixing.plan(rows, min(tail, max(1e-6 * claims, 1e-40)) if claims else tail)


def planned(book: Portfolio, rows: list[Cohort], tail: float) -> Work:
    """The work, or a refusal with a unit that has been tried and would do."""
    factors = rows[0].rates.factors
    try:
        if (work := _plan(rows, tail)).seconds <= LONGEST:
            return work
        need = f"would take about {work.seconds / 60:,.0f} minutes"
    except TooManyPointsError as error:
        need = f"needs {error.points:.3g} lattice points, and the limit is {MAX_POINTS:,}"
    unit = fitting_unit(book, factors, tail, LONGEST / 10)
    refusal = TooLargeError(
        f"With this factor and a unit of {book.unit:.15g} the result {need}. "
        + COARSER.format(f"{unit:.15g}")
    )
    refusal.unit = unit
    raise refusal


def fitting_unit(
    book: Portfolio, factor: Factors, tail: float | None = None, seconds: float = 5
) -> float:
    """The book's unit, or a coarser round one at which `exact` takes about `seconds` at most.

    If the time depends little on the unit, it is the finest that is nearly as quick as any.
    """
    factors = acting(factor, book._parts)
    unit, best = prepared(book, factors).unit, (math.inf, math.nan)
    for _ in range(12):
        if not factors or not (rows := cohorts(book, factors, unit)):
            return unit
        try:
            needed = _plan(rows, tail or DEFAULT_TAIL).seconds
        except TooManyPointsError as error:
            unit = lattice.round_unit(unit * max(2, 2 * min(error.points, 1e100) / MAX_POINTS))
            continue
        if needed <= seconds:
            return unit
        if needed > 0.8 * best[0]:
            break
        best = needed, unit
        unit = lattice.round_unit(unit * max(2, math.sqrt(needed / seconds)))
    if best[0] > LONGEST:
        raise TooManyScenariosError
    return best[1]


def scenarios(
    book: Portfolio, factor: Factors, tail: float | None = None
) -> Iterator[tuple[float, Floats]]:
    """Weights and every row's q, or frequency, that give any event of the book to nine digits."""
    factors = acting(factor, book._parts)
    if not (rows := cohorts(book, factors, book.unit)):
        yield 1.0, book.q
        return
    cases = quadrature.scenarios(rows, tail or DEFAULT_TAIL)
    for weight, values in zip(cases.weights.tolist(), cases.values, strict=True):
        q = book.q
        for rates in (cohort.rates for cohort in rows):
            q[rates.rows] = rates.given(values[None])[0][0] * (COUNTLESS if rates.poisson else 1)
        yield weight, q
