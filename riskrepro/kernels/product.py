"""The transform of a tilted portfolio: series for most policies, a product over the others."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels import fourier, screening
from riskrepro.kernels.arrays import ROUNDOFF, Complexes, Floats, Ints, matmul, run_starts
from riskrepro.kernels.cumulant_series import Expansion
from riskrepro.kernels.groups import Group, largest_claim
from riskrepro.kernels.log_series import Series
from riskrepro.kernels.tilting import log_mixture, tilt_shapes
from riskrepro.kernels.transform import NEGLIGIBLE, Spectrum, Tilted

_CELLS, _FEWEST_ROWS = 2**15, 32


@dataclass(frozen=True)
class _Rows:
    """A tilted group. It has `p` and `q` because either may be too small to get from the other."""

    group: Group
    p: Floats
    centre: Ints


def tilt_portfolio(
    series: Series, small: Expansion | None, direct: Sequence[Group], theta: float
) -> Tilted:
    """The tilted law of the total less its origin."""
    value, value_error, coefficients = series.tilt(theta)
    if small:
        more, error = small.value(theta)
        value, value_error = value + more, value_error + error
    for group in direct:
        terms = _tilt_rows(group, theta)[0]
        value += float(terms.sum())
        value_error += 2 * ROUNDOFF * float(np.abs(terms).sum())

    def spectrum(n: int) -> Spectrum:
        tilted = [_tilt_rows(group, theta)[1] for group in direct]
        bounded = tilted + [_damped(group, theta) for group in (small.groups if small else ())]
        folded = fourier.fold(coefficients, n)
        k, ceiling, error = screening.lively(_ceiling(folded, bounded, n), n, NEGLIGIBLE)
        logarithm = ceiling
        if bounded:
            k, ceiling = k[ceiling.real > NEGLIGIBLE], ceiling[ceiling.real > NEGLIGIBLE]
            rough = fourier.rough_excess(folded, n)[k] if len(k) > fourier.FEW else ceiling
            logarithm, error = fourier.refined(folded, k, n, rough, ceiling.real)
        if small and (summed := small.log_transform(theta, k, n)):
            logarithm, error = logarithm + summed[0], error + summed[1]
        elif small:
            tilted += [_tilt_rows(group, theta)[1] for group in small.groups]
        result = Spectrum(k, np.exp(logarithm), (error + 1e-15) * np.exp(logarithm.real))
        for rows in tilted:
            result = _multiply(result, rows, n)
        return result

    return Tilted(value, value_error, spectrum)


def _tilt_rows(group: Group, theta: float) -> tuple[Floats, _Rows]:
    centre = group.centre
    log_shape, shapes = tilt_shapes(group.shapes, theta)
    value, p, q = log_mixture(
        group.q, -theta * centre.astype(float), theta * (group.shift - centre) + log_shape
    )
    return group.count * value, _Rows(Group(q, group.count, group.shift, shapes), p, centre)


def _damped(group: Group, theta: float) -> _Rows:
    """Untilted rows that `_ceiling` can take for the tilted ones, since their p q is no larger."""
    least = np.exp(-abs(theta) * (group.shift + 2.0 * (group.width - 1)))
    return _Rows(group, (1 - group.q) * least, group.centre)


def _ceiling(series: Floats, tilted: Sequence[_Rows], n: int) -> Floats:
    """A series whose real part bounds ln |transform|, by ln |p + q g| <= p q (Re g - 1)."""
    reach = min(n, largest_claim([rows.group for rows in tilted]) + 1)
    weights = np.append(series, np.zeros(max(reach - len(series), 0)))
    for rows in tilted:
        group = rows.group
        both = group.count * group.q * rows.p
        shift = group.shift
        if group.shared:
            both, shift = np.add.reduceat(both, group.runs), shift[group.runs]
        positions = (shift[:, None] + np.arange(group.width)) % n
        np.add.at(weights, positions.ravel(), (both[:, None] * group.shapes).ravel())
    return weights


def _multiply(spectrum: Spectrum, rows: _Rows, n: int) -> Spectrum:
    """Multiply in each row's transform. None exceeds 1, so a negligible frequency stays so."""
    group, k, values, errors = rows.group, spectrum.k, spectrum.values, spectrum.errors
    claims = float((group.count * group.q).sum())
    shared: Complexes = np.zeros(len(k), dtype=complex)
    per_claim: Floats = np.zeros(len(k))
    if group.shared and group.width > 1:
        shared, per_claim = _shape_excess(group.shapes[0], k, n, np.abs(values))
    elif group.width > 1:
        per_claim = fourier.excess_error((group.count * group.q) @ group.shapes / claims, k, n)
    moved = group.count * np.where(rows.centre > 0, rows.p, group.q)
    reach = float((moved * group.shift).sum()) * 2 * math.pi / n
    # Relative to the product where every factor is near 1; a few factors may each be near 0.
    relative = claims * per_claim + ROUNDOFF * (
        np.minimum(2 * moved.sum(), reach * k) + math.sqrt(len(group))
    )
    before = np.abs(values)
    policies = float(group.count.sum())
    product = np.ones(len(k), dtype=complex)
    alive = np.arange(len(k))
    first = 0
    while first < len(group):
        # Enough rows at a time for those of one amount to share their sines.
        part = slice(first, first + max(_FEWEST_ROWS, _CELLS // len(alive)))
        some, step = (group[part], rows.p[part], rows.centre[part]), _CELLS // _FEWEST_ROWS
        for at in np.split(alive, range(step, len(alive), step)):
            product[at] *= _product(*some, shared[at], k[at], n)
        alive = alive[before[alive] * np.abs(product[alive]) > math.exp(NEGLIGIBLE)]
        first = part.stop
    size = np.abs(product[alive])
    errors = errors[alive] * size + before[alive] * relative[alive] * size ** (1 - 1 / policies)
    return Spectrum(k[alive], values[alive] * product[alive], errors)


def _shape_excess(shape: Floats, k: Ints, n: int, weight: Floats) -> tuple[Complexes, Floats]:
    folded = fourier.fold(shape, n)
    if len(k) <= fourier.FEW:
        return fourier.excess(folded, k, n), fourier.excess_error(folded, k, n)
    rough = fourier.rough_excess(folded, n)[k]
    return fourier.refined(folded, k, n, rough, weight * np.abs(1 + rough))


def _product(
    group: Group, p: Floats, centre: Ints, shared: Complexes, k: Ints, n: int
) -> Complexes:
    """The product over rows of (z^-centre (p + q z^shift shape(z)))^count."""
    starts = run_starts(group.shift)
    lengths = np.diff(starts, append=len(group))
    turn = np.repeat(fourier.less_one(group.shift[starts], k, n), lengths, axis=0)
    high = centre > 0
    # For a centred row it is the absence of a claim that moves the total, and backwards.
    np.negative(turn.imag, out=turn.imag, where=high[:, None])
    w = turn * np.where(high, p, group.q)[:, None]
    if group.width > 1:
        shape = shared
        if not shared.any():
            steps = fourier.less_one(np.arange(group.width), k, n)
            shape = matmul(group.shapes, steps.view(float)).view(complex)
        turn[high] = 0
        turn += 1
        turn *= shape
        turn *= group.q[:, None]
        w += turn
    single = group.count == 1
    if single.all():
        w += 1
        result: Complexes = w.prod(axis=0)
    else:
        logarithm = (group.count[~single, None] * fourier.log1p(w[~single])).sum(axis=0)
        result = (1 + w[single]).prod(axis=0) * np.exp(logarithm)
    return result
