"""Theorems 2.1 and 2.2 by experiment: every model against the exact answer as a portfolio grows."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

import riskrepro as rr
from riskrepro.bounds import berry_esseen
from riskrepro.methods.collective import fit
from riskrepro.papers.kuon.models import MODELS, distributions


@dataclass(frozen=True)
class Growth:
    """Tables with a row for each number of copies and a column for each model."""

    distance: pd.DataFrame
    """Kolmogorov distance from the exact distribution."""
    gap: pd.DataFrame
    """The percentile premium less the exact one."""
    normal_gap: pd.DataFrame
    """What (1.16) makes of `gap`: the gap in standard deviation, times a normal quantile."""
    from_normal: pd.DataFrame
    """Kolmogorov distance from the normal law of the same mean and variance, also for the exact."""
    bound: pd.DataFrame
    """The Berry-Esséen bound on `from_normal`."""
    limit: pd.Series[float]
    """The distance between the model's and the exact distribution's normal laws."""

    def with_limit(self) -> pd.DataFrame:
        return pd.concat([self.distance, self.limit.to_frame("limit").T]).rename_axis("copies")

    def against_normal(self, model: str) -> pd.DataFrame:
        """`from_normal` beside `bound`, for the exact distribution and one model."""
        columns = {}
        for name in ("exact", model):
            columns[f"{name}: distance"] = self.from_normal[name]
            columns[f"{name}: bound"] = self.bound[name]
        return pd.DataFrame(columns)

    def slack(self) -> pd.DataFrame:
        """How far `distance` can be from `limit`: by (2.2), the sum of two `from_normal`."""
        return self.from_normal[self.distance.columns].add(self.from_normal["exact"], axis=0)


def grow(book: rr.Portfolio, largest: int, level: float) -> Growth:
    """Take 1, 3, 10, 30, ... and at last `largest` copies; `level` is the premium's, in %."""
    steps = (first * 10**power for power in range(len(str(largest))) for first in (1, 3))
    sizes = [*(size for size in steps if size < largest), largest]
    distance, gap, normal_gap, from_normal, bound = {}, {}, {}, {}, {}
    quantile = float(ndtri(level / 100))
    for copies in sizes:
        large = copies * book
        laws = distributions(large)
        from_normal[copies] = {name: berry_esseen.normal_distance(laws[name]) for name in laws}
        bound[copies] = {name: _bound(large, name) for name in laws}
        truth = laws.pop("exact")
        premium = truth.ppf(level / 100)
        distance[copies] = {name: rr.kolmogorov(truth, law) for name, law in laws.items()}
        gap[copies] = {name: law.ppf(level / 100) - premium for name, law in laws.items()}
        normal_gap[copies] = {name: quantile * (laws[name].std() - truth.std()) for name in laws}
    limit = pd.Series({name: normal_limit(law.var() / truth.var()) for name, law in laws.items()})
    return Growth(
        _rows(distance), _rows(gap), _rows(normal_gap), _rows(from_normal), _rows(bound), limit
    )


def normal_limit(ratio: float) -> float:
    """The Kolmogorov distance between normal laws of equal mean whose variances have this ratio."""
    if ratio == 1:
        return 0.0
    crossing = math.sqrt(math.log(ratio) / (ratio - 1))  # where the two densities meet
    return abs(float(ndtr(crossing * math.sqrt(ratio)) - ndtr(crossing)))


def slopes(table: pd.DataFrame) -> pd.Series[float]:
    """The power of the number of copies that fits each column best."""
    fitted = np.polyfit(np.log(table.index.to_numpy()), np.log(table.to_numpy()), 1)
    return pd.Series(fitted[0], index=table.columns)


def _rows(by_copies: dict[int, dict[str, float]]) -> pd.DataFrame:
    return pd.DataFrame(by_copies).T.rename_axis("copies")


def _bound(book: rr.Portfolio, name: str) -> float:
    if name == "exact":
        return berry_esseen.individual(book)
    # Scaling every claim by γ leaves the bound as it is.
    part, parts = berry_esseen.split(fit(book, *MODELS[name]).count, book.size)
    return berry_esseen.random_sum(part, book.severity(), parts)
