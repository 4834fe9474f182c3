"""Discrete Fourier transforms at a few chosen frequencies. Throughout, z = exp(-2 pi i k / n)."""

from __future__ import annotations

import math

import numpy as np

from riskrepro.kernels.arrays import ROUNDOFF, Complexes, Floats, Ints, matmul

# Up to this many frequencies, two matrix products beat an FFT, and they round off less.
FEW = 192


def fast_length(least: int) -> int:
    """The smallest even length from `least` up whose only odd factor is 1, 3, 5, 9, 15 or 25."""
    return min(odd << max(1, (-(-least // odd) - 1).bit_length()) for odd in (1, 3, 5, 9, 15, 25))


def _angles(powers: Ints, k: Ints, n: int) -> Floats:
    """Arguments of z^power in [-pi, pi], reduced in integers so that no digit is lost."""
    half = n // 2
    return np.asarray((((powers % n)[:, None] * k + half) % n - half) * (-2 * math.pi / n))


def less_one(powers: Ints, k: Ints, n: int) -> Complexes:
    """z^power - 1, to full relative accuracy: a row for each power, a column for each k."""
    angles = _angles(powers, k, n)
    out = np.empty(angles.shape, dtype=complex)
    out.imag = np.sin(angles)
    out.real = -2 * np.sin(angles / 2) ** 2
    return out


def fold(values: Floats, n: int) -> Floats:
    """At most n values with the same transform."""
    if len(values) <= n:
        return values
    return np.bincount(np.arange(len(values)) % n, values, n).astype(float, copy=False)


def rough_excess(values: Floats, n: int) -> Complexes:
    """The sum of values[j] (z^j - 1) for k = 0 .. n/2, with the absolute error of an FFT."""
    out = np.fft.rfft(fold(values, n), n)
    out -= out[0].real
    return out


def excess(values: Floats, k: Ints, n: int) -> Complexes:
    """The sum of values[j] (z^j - 1), without the cancellation that an FFT suffers near z = 1."""
    width = math.isqrt(len(values) - 1) + 1
    table = np.zeros(width * width)
    table[: len(values)] = values
    square = table.reshape(width, width)
    steps = np.arange(width)
    both = less_one(np.concatenate((steps, steps * width)), k, n)
    fine, coarse = both[:width], both[width:]
    within = matmul(square, fine.view(float)).view(complex)
    total: Complexes = (within + coarse * (within + square.sum(axis=1)[:, None])).sum(axis=0)
    return total


def excess_error(values: Floats, k: Ints, n: int) -> Floats:
    """The size of the round-off in `excess`."""
    sizes = np.abs(values)
    moment = float((sizes * np.arange(len(values))).sum())
    return np.asarray(ROUNDOFF * np.minimum(2 * sizes.sum(), moment * (2 * math.pi / n) * k))


def refined(
    values: Floats, k: Ints, n: int, rough: Complexes, weight: Floats
) -> tuple[Complexes, Floats]:
    """`rough` with the frequencies of most `weight` recomputed by `excess`, and its errors."""
    if len(k) <= FEW:
        return excess(values, k, n), excess_error(values, k, n)
    error = np.full(len(k), 2 * ROUNDOFF * float(np.abs(values).sum()))
    most = min(len(k), max(FEW, 2**17 // math.isqrt(len(values))))
    chosen = np.argpartition(-weight, most - 1)[:most]
    rough[chosen], error[chosen] = excess(values, k[chosen], n), excess_error(values, k[chosen], n)
    return rough, error


def log1p(w: Complexes) -> Complexes:
    """ln(1 + w). NumPy's complex log1p loses the digits of a small w."""
    out = np.empty(w.shape, dtype=complex)
    square = w.real * (2 + w.real) + w.imag**2
    out.real = 0.5 * np.log1p(np.maximum(square, -0.5))
    if (far := square <= -0.5).any():
        out.real[far] = np.log(np.maximum(np.abs(1 + w[far]), 1e-300))
    out.imag = np.arctan2(w.imag, 1 + w.real)
    return out


def inverse(k: Ints, spectrum: Complexes, n: int, first: int, points: int) -> Floats:
    """Masses at `first` and after, of the law mod n whose transform is zero except at `k`."""
    if len(k) > FEW or n <= 4096:
        full = np.zeros(n // 2 + 1, dtype=complex)
        full[k] = spectrum
        masses, at = np.fft.irfft(full, n), first % n
        return np.concatenate((masses[at : at + points], masses[: max(at + points - n, 0)]))
    spectrum = spectrum * np.exp(1j * _angles(np.array([-first % n]), k, n)[0])
    width = math.isqrt(points - 1) + 1
    steps = np.arange(width)
    spectrum *= np.where((k == 0) | (2 * k == n), 1 / n, 2 / n)
    coarse = np.exp(1j * _angles(-steps * width, k, n)) * spectrum
    fine = np.exp(1j * _angles(steps, k, n))
    return matmul(coarse.view(float), fine.view(float).T).ravel()[:points]
