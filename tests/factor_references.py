"""Totals and contributions under factors by brute force. No code is shared with riskrepro.

A factor is ("frailty", cv), ("vasicek", correlation) or ("shock", probability, times, plus). A row
is (q or frequency, count, {amount: probability}, whether it is Poisson).
"""

import itertools

import numpy as np
from scipy import special, stats

import riskrepro as rr


def factors(specs):
    def one(name, *terms):
        if name == "shock":
            return rr.shock(terms[0], times=terms[1], plus=terms[2])
        return getattr(rr, name)(*terms)

    return [one(*spec) for spec in specs]


def _moved(spec, q, poisson, t):
    """The rates `q`, a row for each value `t` of the factor."""
    name, size, *rest = spec
    with np.errstate(all="ignore"):
        if name == "shock":
            struck = rest[0] * q + rest[1]
            return np.where(t > 0, np.where(poisson, struck, np.minimum(struck, 1)), q)
        if name == "frailty":
            h = np.expm1(-(size**2) * np.log1p(-q)) / size**2
            return np.where(poisson, np.exp(t) * q, -np.expm1(-np.exp(t) * h))
        size = np.asarray(size)
        return special.ndtr((special.ndtri(q) + np.sqrt(size) * t) / np.sqrt(1 - size))


def _rule(spec, later, q, poisson, panels, depth):
    """Many equal panels of 12 nodes, cut wherever a chance reaches 1 at a jump or a shock."""
    if spec[0] == "frailty":
        law = stats.gamma(spec[1] ** -2, scale=spec[1] ** 2)
        low, high = np.log(max(law.ppf(depth), 1e-300)), np.log(law.isf(depth))
        # Finer on the right, where the claims are.
        edges = high - np.expm1(np.linspace(np.log1p(high - low), 0, panels + 1))
    else:
        law = stats.norm()
        low, high = law.ppf(depth), law.isf(depth)
        edges = np.linspace(low, high, panels + 1)
    for steps in range(len(later) + 1):
        left, right = np.full(len(q), low), np.full(len(q), high)
        for _ in range(60):
            middle = (left + right) / 2
            now = _moved(spec, q, poisson, middle)
            for shock in later[:steps]:
                now = _moved(shock, now, poisson, 1)
            left, right = np.where(now >= 1, left, middle), np.where(now >= 1, middle, right)
        edges = np.union1d(edges, right[~poisson])
    x, w = np.polynomial.legendre.leggauss(12)
    half = np.diff(edges)[:, None] / 2
    t = (edges[:-1, None] + half * (1 + x)).ravel()
    density = np.exp(spec[1] ** -2 * (t - np.expm1(t))) if spec[0] == "frailty" else law.pdf(t)
    weights = (half * w).ravel() * density
    return t, weights / weights.sum()


def scenarios(specs, q, poisson, panels=40, depth=1e-24):
    """Weights, and a row of rates for each."""
    shocks = [((1 - s[1], None), (s[1], s)) if s[0] == "shock" else ((1, s),) for s in specs]
    all_weights, all_rates = [], []
    for way in itertools.product(*shocks):
        weights, rates = np.array([np.prod([w for w, _ in way])]), np.array([q], dtype=float)
        chain = [spec for _, spec in way if spec]
        for i, spec in enumerate(chain):
            if spec[0] == "shock":
                rates = _moved(spec, rates, poisson, 1)
                continue
            later = list(itertools.takewhile(lambda s: s[0] == "shock", chain[i + 1 :]))
            rules = [_rule(spec, later, row, poisson, panels, depth) for row in rates]
            weights = np.concatenate([w * own for w, (_, own) in zip(weights, rules, strict=True)])
            pairs = zip(rates, rules, strict=True)
            rates = np.vstack([_moved(spec, row, poisson, t[:, None]) for row, (t, _) in pairs])
        all_weights.append(weights)
        all_rates.append(rates)
    return np.concatenate(all_weights), np.vstack(all_rates)


def _row_law(q, count, law, poisson, size):
    """The row's total on 0 .. size - 1, for each of the rates `q`."""
    out, power = np.zeros((len(q), size)), np.eye(1, size)[0]
    q = np.where(q < 1e-250, 0, q)
    for n in range(2 * size if poisson else count + 1):
        chance = stats.poisson.pmf(n, count * q) if poisson else stats.binom.pmf(n, count, q)
        held = np.flatnonzero(power)
        out[:, held] += chance[:, None] * power[held]
        power = sum(p * np.append(np.zeros(a), power)[:size] for a, p in law.items())
        if not power.any():
            break
    return out


def _convolved(a, b):
    out = np.zeros(a.shape)
    for y in np.flatnonzero(b.any(axis=0)):
        out[:, y:] += b[:, y, None] * a[:, : a.shape[1] - y]
    return out


def brute_force(rows, specs, size=None, shares=False, **rule):
    """P(S = x) for x below `size`; with `shares`, also each row's E[X; S = x]."""
    size = size or sum(count * max(law) for _, count, law, _ in rows) + 1
    q, _, _, poisson = zip(*rows, strict=True)
    weights, rates = scenarios(specs, q, np.array(poisson), **rule)
    own = [_row_law(r, *row[1:], size) for r, row in zip(rates.T, rows, strict=True)]
    nothing = np.repeat(np.eye(1, size), len(weights), axis=0)
    before = list(itertools.accumulate(own, _convolved, initial=nothing))
    if not shares:
        return weights @ before[-1]
    parts = []
    for i in range(len(rows)):
        with_row = _convolved(before[i], own[i] * np.arange(size))
        for other in own[i + 1 :]:
            with_row = _convolved(with_row, other)
        parts.append(weights @ with_row)
    return weights @ before[-1], np.array(parts)


def contributions(masses, parts, level):
    """The mean, VaR and TVaR of each row, from what `brute_force` returns."""
    beyond = np.append(np.cumsum(masses[::-1])[::-1][1:], 0)
    v = int(np.argmax(beyond <= (1 - level) * (1 + 1e-12)))
    at = parts[:, v] / masses[v]
    tail = (parts[:, v + 1 :].sum(axis=1) + (1 - level - beyond[v]) * at) / (1 - level)
    return np.stack([parts.sum(axis=1), at, tail], axis=1)


def portfolio(rows):
    def one(q, count, law, poisson):
        amount = rr.Distribution(np.bincount(list(law), list(law.values())))
        if poisson:
            return count * rr.Portfolio.from_frequencies(
                q, amount if len(law) > 1 else max(law), unit=1
            )
        if len(law) > 1:
            return rr.Portfolio.from_severities(q, amount, count)
        return rr.Portfolio(q, max(law), count, unit=1)

    return sum(one(*row) for row in rows)
