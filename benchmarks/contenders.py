"""How each library is called. Each function does its imports, then returns the call to be timed.

That call returns a result from which `result(x)` reads the mass at x.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable

import numpy as np

from benchmarks.workloads import CompoundPoisson, Lives, Workload

Call = Callable[[], Callable[[int], float]]


def riskrepro(workload: Workload) -> Call:
    from scipy import stats

    import riskrepro as rr

    if isinstance(workload, CompoundPoisson):
        count = stats.poisson(workload.rate)
        return lambda: rr.compound(count, workload.severity).pmf
    unit = 1 if np.any(workload.amount % 1) else None
    return lambda: rr.exact(rr.Portfolio(workload.q, workload.amount, unit=unit)).pmf


def baseline(workload: Lives) -> Call:
    """fast-poibin for each amount, cut at the mean + 12σ + 20, multiplied in pairs by FFT."""
    from fast_poibin import PoiBin
    from scipy.signal import fftconvolve

    def call() -> Callable[[int], float]:
        order = np.argsort(workload.amount, kind="stable")
        amounts, starts = np.unique(workload.amount[order], return_index=True)
        laws = []
        for amount, q in zip(amounts, np.split(workload.q[order], starts[1:]), strict=True):
            numbers = PoiBin(q).pmf[: int(q.sum() + 12 * math.sqrt(q @ (1 - q)) + 20)]
            laws.append(np.zeros((len(numbers) - 1) * amount + 1))
            laws[-1][::amount] = numbers
        while len(laws) > 1:
            pairs = zip(laws[::2], laws[1::2], strict=False)
            laws = [fftconvolve(a, b) for a, b in pairs] + laws[len(laws) // 2 * 2 :]
        return lambda x: laws[0][x] if x < len(laws[0]) else 0.0

    return call


def fast_poibin_dp(workload: Lives) -> Call:
    from fast_poibin import PoiBin

    return lambda: PoiBin(workload.q, mode="dp").pmf.__getitem__


def prospicio(workload: CompoundPoisson) -> Call:
    from prospicio.aggregate import panjer
    from prospicio.distributions import Grid, Poisson

    count, severity = Poisson(workload.rate), workload.severity.tolist()
    return lambda: panjer(count, Grid(1.0, severity), 2048)[0].probs.__getitem__


def gemact(workload: CompoundPoisson) -> Call:
    from gemact import Frequency, LossModel, Severity

    logging.disable(logging.WARNING)
    count = Frequency(dist="poisson", par={"mu": workload.rate})
    sizes = np.arange(len(workload.severity), dtype=float)
    cumulative = np.append(np.cumsum(workload.severity)[:-1], 1.0)

    def call() -> Callable[[int], float]:
        model = LossModel(
            frequency=count,
            severity=Severity(dist="pwc", par={"nodes": sizes, "cumprobs": cumulative}),
            aggr_loss_dist_method="fft",
            n_aggr_dist_nodes=2**22,
            sev_discr_method="massdispersal",
            n_sev_discr_nodes=len(sizes) + 1,
            sev_discr_step=1.0,
        )
        cdf = model.dist[0].cumprobs
        return lambda x: cdf[x] - cdf[x - 1]

    return call


PYTHON = {
    "riskrepro": riskrepro,
    "baseline": baseline,
    "fast-poibin dp": fast_poibin_dp,
    "prospicio": prospicio,
    "gemact FFT": gemact,
}
# The package, and an expression in the vectors a and b (rate and severity, or q and amounts) and x.
R = {
    "actuar": (
        "actuar",
        'environment(suppressWarnings(aggregateDist("recursive", model.freq = "poisson", '
        "model.sev = b, lambda = a, maxit = 2047, tol = 0)))$fs[x + 1]",
    ),
    "PoissonBinomial FFT": (
        "PoissonBinomial",
        'dgpbinom(NULL, a, b, 0 * b, method = "DivideFFT")[x + 1]',
    ),
    "PoissonBinomial Convolve": (
        "PoissonBinomial",
        'dgpbinom(NULL, a, b, 0 * b, method = "Convolve")[x + 1]',
    ),
}
PEERS = {
    "W1": ["actuar", "prospicio"],
    "W2": ["gemact FFT"],
    "W3": ["baseline", "PoissonBinomial FFT", "PoissonBinomial Convolve"],
    "W4": ["baseline"],
    "W5": ["baseline", "fast-poibin dp"],
}
