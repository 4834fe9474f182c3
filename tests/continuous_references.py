"""Totals of continuous claims by methods that share nothing with the package's."""

import mpmath as mp
import numpy as np
from scipy import special, stats


def gamma_sum(shape):
    """P(S > x) and E max(S - x, 0) for n gamma claims. SciPy loses digits past a shape of 1e5."""

    def both(n, x):
        a = shape * n
        above = special.gammaincc(a, x)
        return above, (a - x) * above + x * stats.gamma.pdf(x, a)

    return both


def inverse_gaussian_sum(mu):
    def both(n, x):
        mean, root = n * mu, n / np.sqrt(x)
        z = root * (x - mean) / mean
        far = special.erfcx(root * (x / mean + 1) / 2**0.5) * np.exp(-z * z / 2) / 2
        return special.ndtr(-z) - far, (mean - x) * special.ndtr(-z) + (mean + x) * far

    return both


def levy_sum(n, x):
    return special.erf(n / np.sqrt(2 * x)), np.full(len(n), np.inf)


def mixed(count, both, totals):
    """`both` at each total above 0, averaged over a SciPy count or an array of its masses."""
    if hasattr(count, "pmf"):
        low, high = count.mean() + np.array([-12, 12]) * count.std()
        while count.sf(high) > 1e-22:
            high += 1 + high - low
        n = np.arange(max(int(low), 0), int(high) + 1)
        masses = count.pmf(n)
        if count.dist.name == "poisson" and low > 1:  # SciPy's own have only nine digits here
            logs = np.cumsum(np.log(count.args[0] / (n - count.kwds.get("loc", 0))))
            masses = np.exp(logs - logs.max())
    else:
        n, masses = np.arange(len(count)), np.asarray(count)
    some = (n > 0) & (masses > 1e-30)
    weights = masses[some] / masses.sum()
    return np.array([np.array(both(n[some] * 1.0, x)) @ weights for x in totals]).T


def capped_uniform(count, capped, totals):
    """P(S > x) and E max(S - x, 0). A claim is 1 with chance `capped`, else uniform on [0, 1].

    `count` holds P(N = 0), P(N = 1), ... Irwin and Hall's law follows from a positive recursion.
    """
    n = np.flatnonzero(np.asarray(count) > 1e-25)
    t = np.arange(-n[-1] - 1, n[-1] + 3)[:, None] + totals  # x - k is in row n[-1] + 1 - k
    above, result = (t < 0) * 1.0, np.zeros((2, len(totals)))
    for m in range(n[-1] + 1):  # the number of uniform claims
        share = np.clip(t / (m + 1), 0, 1)
        following = share * above + (1 - share) * np.vstack((above[:1], above[:-1]))
        premium = np.cumsum(following[::-1], axis=0)[::-1]
        some = n[n >= m]
        weights, at = count[some] * stats.binom.pmf(m, some, 1 - capped), n[-1] + 1 - (some - m)
        result += weights @ above[at], weights @ premium[at + 1]
        above = following
        if m > n[-1] * (1 - capped) and weights.sum() < 1e-25:
            break
    return result


def by_laplace(generating, transform, x, mean=None, terms=30):
    """P(S > x), or with the `mean` E max(S - x, 0): Bromwich's integral, summed by Euler's rule."""
    with mp.workdps(40):
        damping, partial, sums = mp.mpf(40), 0, []
        for k in range(terms + 25):
            s = (damping / 2 + 1j * mp.pi * k) / x
            value = (1 - generating(transform(s))) / s
            value = value if mean is None else (mean - value) / s
            partial += (-1) ** k * value.real / (2 if k == 0 else 1)
            sums.append(partial)
        average = sum(mp.binomial(24, j) * sums[terms + j] for j in range(25)) / 2**24
        return float(average * mp.exp(damping / 2) / x)


def lomax_transform(shape):
    return lambda s: shape * mp.exp(s) * mp.expint(mp.mpf(shape) + 1, s)


def root_weibull_transform(s):
    """For the shape 1/2."""
    z = 1 / (2 * mp.sqrt(s))
    return mp.sqrt(mp.pi) * z * mp.exp(z * z) * mp.erfc(z)


def lognormal_transform(sigma):
    """By the trapezoid rule on the line along which s X is real."""

    def transform(s):
        points = (mp.mpf(j) / 6 for j in range(-66 * sigma, 66 * sigma))
        turn, size = 1j * mp.arg(s), abs(s)
        terms = (mp.exp(-size * mp.exp(u) - ((u - turn) / sigma) ** 2 / 2) for u in points)
        return sum(terms) / (6 * sigma * mp.sqrt(2 * mp.pi))

    return transform
