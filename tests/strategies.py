"""Hypothesis strategies for what users bring.

Each draws a short recipe, so that a failing case prints in a line and can be pasted into a test.
Under `make fuzz` they draw far larger cases than in the seeded run.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from hypothesis import settings
from hypothesis import strategies as st
from scipy import stats

import riskrepro as rr

LONG = settings.default.max_examples > 100
NEW_STYLE = hasattr(stats, "Binomial")
CONTAINERS = {
    "list": lambda values: values.tolist(),
    "array": np.array,
    "float32": np.float32,
    "series": lambda values: pd.Series(values, index=np.arange(len(values))[::-1] + 7),
    "nullable": lambda values: pd.Series(values, dtype="Float64"),
    "frame": lambda values: pd.DataFrame({"column": values}),
}
RISKS = {
    "young": (1e-4, 3e-2),
    "rare": (1e-7, 1e-4),
    "old": (0.05, 0.45),
    "oldest": (0.3, 1.3),  # cut at 1, as a rate table ends
    "all": (1e-5, 1.1),
}


def one_of(*options):
    return st.sampled_from(options)


containers = one_of(*CONTAINERS)
seeds = st.integers(0, 999)
shares = one_of(1, 0.5, 0.35, 1 / 3, 1 / 6, 0.123456)
levels = one_of(0.5, 0.9, 0.99, 0.995, 0.9999, 0.01)


@dataclass(frozen=True)
class Book:
    """`rows` rows of lognormal sums, in multiples of `step` and around `typical` of them."""

    rows: int
    risk: str = "young"
    step: float = 1000
    typical: int = 20
    shape: str = "plain"
    copies: int = 1
    share: float = 1
    container: str = "array"
    seed: int = 0

    def columns(self):
        """q, amount and count, as the user means them."""
        generator = np.random.default_rng(self.seed)
        q = np.exp(generator.uniform(*np.log(RISKS[self.risk]), self.rows))
        size = np.ceil(self.typical * generator.lognormal(0, 0.8, self.rows))
        if self.shape == "gaps":
            size = self.typical * generator.choice([1, 20], self.rows) + (size % 3 == 0)
        elif self.shape == "jumbo":
            size[0] *= 300
        elif self.shape == "zeros":
            q[::3], size[1::4] = 0, 0
        q, amount = np.minimum(q.round(9), 1), (size * self.step).round(2) * self.share
        if self.container == "float32":
            q, amount = (np.float32(v).astype(str).astype(float) for v in (q, amount))
        return q, amount, generator.integers(1, self.copies + 1, self.rows).astype(float)

    def given(self):
        """The same, as the user holds them."""
        return [CONTAINERS[self.container](column) for column in self.columns()]

    def portfolio(self):
        return rr.Portfolio(*self.given())


def books(most=None, risks=tuple(RISKS), large=LONG):
    """Books of at `most` so many policies.

    Only `large` ones have many rows, or a long lattice, as sums in cents or float32 shares make.
    """
    rows = (1, 2, 3, 8, 40, *((300, 1000, 10_000, 100_000, 10**6) if large else (200,)))
    copies = (1, 1, 3, *((1000, 10**6) if large else (30,)))
    most = most or 10**7
    sizes = [(n, k) for n in rows for k in copies if n * k <= most]
    lattices = [(1000, 20), (50_000, 2), (0.1, 5), (1, 8)]
    lattices += [(100, 1000), (1, 100_000), (0.01, 10**7)] if large else []
    return st.builds(
        lambda size, risk, sums, shape, *rest: Book(size[0], risk, *sums, shape, size[1], *rest),
        one_of(*sizes),
        one_of(*risks),
        one_of(*lattices),
        one_of("plain", "gaps", "jumbo", "zeros"),
        st.just(1) | shares,
        containers,
        seeds,
    ).filter(lambda book: large or book.share == 1 or book.container != "float32")


def law(recipe):
    """The SciPy law that a recipe names."""
    return eval(recipe, {"stats": stats})


def _recipes(old, new, **choices):
    templates = one_of(*old, *(new if NEW_STYLE else ()))
    drawn = st.fixed_dictionaries({name: one_of(*values) for name, values in choices.items()})
    return st.builds(lambda template, values: template.format(**values), templates, drawn)


def counts(most=10_000 if LONG else 30):
    """Recipes for the number of claims, of each kind of discrete law, with a mean up to `most`."""
    return _recipes(
        [
            "stats.poisson({mean})",
            "stats.binom({n}, {p})",
            "stats.nbinom({size}, {size} / ({size} + {mean}))",
            "stats.geom(1 / (1 + {mean}), loc=-1)",
            "stats.poisson({mean}, loc=2)",
            "stats.binom({n}, 1)",
            "stats.logser(0.7)",
            "stats.bernoulli({p})",
            "stats.randint(0, {n} + 1)",
            "stats.betabinom({n}, 2, 5)",
            "stats.rv_discrete(values=([0, 1, 10 * {n}], [0.5, 0.5 - 1e-8, 1e-8]))",
        ],
        ["stats.Binomial(n={n}, p={p})", "stats.make_distribution(stats.poisson)(mu={mean})"],
        mean=[mean for mean in (2, 0.01, 0.5, 10, 100, 10_000) if mean <= most],
        n=[n for n in (3, 1, 20, 500) if n <= most],
        p=(0.3, 0.001, 0.9995),
        size=(2, 0.5, 50),
    )


def continuous_laws(heavy=True):
    """Recipes for the law of a claim. The `heavy` ones may lack a variance, or a mean."""
    light = [
        "stats.expon(scale={scale})",
        "stats.gamma({shape}, scale={scale})",
        "stats.weibull_min({shape} + 0.5, scale={scale})",
        "stats.invgauss(0.5, scale={scale})",
        "stats.uniform({scale}, 2 * {scale})",
        "stats.beta({shape}, 3, scale={scale})",
        "stats.truncnorm(-1, 4, loc={scale}, scale={scale})",
        "stats.rv_histogram(([3, 0, 1], [0, {scale}, 2 * {scale}, 5 * {scale}]), density=False)",
    ]
    long = [
        "stats.lognorm({sigma}, scale={scale})",
        "stats.lomax({index}, scale={scale})",
        "stats.pareto({index}, scale={scale})",
        "stats.genpareto(1 / {index}, scale={scale})",
        "stats.fisk({index}, scale={scale})",
        "stats.burr({index}, 2, scale={scale})",
        "stats.burr12(2, {index}, scale={scale})",
    ]
    new = [
        "{scale} * stats.Uniform(a=0, b=1)",
        "{scale} * stats.make_distribution(stats.gamma)(a={shape})",
        "stats.Mixture([{scale} * stats.Uniform(a=0, b=b) for b in (1, 30)], weights=[0.99, 0.01])",
    ]
    return _recipes(
        light + long * heavy,
        new + ["{scale} * stats.exp(stats.Normal(mu=0, sigma={sigma}))"] * heavy,
        scale=(1000, 1, 73_000.5),
        shape=(2, 0.25, 30),
        sigma=(0.8, 0.3, 2),
        index=(3.5, 0.8, 1.5, 8),
    )


@dataclass(frozen=True)
class Severity:
    """The law of a claim, with `weights` for some multiples of `unit`."""

    weights: dict
    unit: float = 1
    form: str = "dict"

    def atoms(self):
        """Amounts and masses, as the user means them."""
        index, weights = np.array(list(self.weights.items()), dtype=float).T
        unit = 1 if self.form == "list" else self.unit
        return ((index + (self.form == "shifted") / 4) * unit).round(9), weights / weights.sum()

    def given(self):
        (amounts, masses), weights = self.atoms(), list(self.weights.values())
        listed = np.bincount(list(self.weights), masses)
        return {
            "dict": lambda: dict(zip(amounts.tolist(), masses.tolist(), strict=True)),
            "counted": lambda: pd.Series(np.repeat(amounts, weights)).value_counts(normalize=True),
            "values": lambda: rr.Distribution.from_values(amounts, weights),
            "scipy": lambda: stats.rv_discrete(values=(amounts, masses)),
            "list": listed.tolist,
            "shifted": lambda: rr.Distribution(listed, unit=self.unit) + self.unit / 4,
        }[self.form]()


severities = st.builds(
    Severity,
    st.dictionaries(
        st.integers(0, 12) | one_of(50, 400), st.integers(1, 9), min_size=1, max_size=5
    ),
    one_of(1, 1000, 0.1),
    one_of("dict", "counted", "values", "scipy", "list", "shifted"),
)


@dataclass(frozen=True)
class Terms:
    """A cover. Its edges are multiples of a typical loss, rounded to `digits` significant ones."""

    deductible: float
    limit: float | None
    digits: int
    share: float
    franchise: bool

    def edges(self, typical):
        return [
            None if ratio is None else float(f"{ratio * abs(typical):.{self.digits}g}")
            for ratio in (self.deductible, self.limit)
        ]

    def pays(self, loss, typical):
        deductible, limit = self.edges(typical)
        paid = np.where(
            loss > deductible * (1 + 1e-13), loss - deductible * (not self.franchise), 0
        )
        return self.share * np.minimum(paid, np.inf if limit is None else limit)

    def of(self, covered, typical):
        return covered.cover(*self.edges(typical), self.share, franchise=self.franchise)


covers = st.builds(
    Terms,
    one_of(0, 0.2, 1, 1.2, 3),
    one_of(None, 0.5, 2, 1000),
    one_of(1, 2, 9, 17) if LONG else one_of(1, 2, 17),
    shares,
    st.booleans(),
)
# Steps that make one result from another: the name of the operation, and its argument.
chains = st.lists(
    st.tuples(one_of("cover", "ceded", "retained"), covers)
    | st.tuples(st.just("scale"), shares | one_of(1.07, 2.5, -1))
    | st.tuples(st.just("shift"), one_of(700, -1234.56, 0.1, -1e6 / 3))
    | st.tuples(one_of("add", "mix"), books(most=1000)),
    min_size=1,
    max_size=4 if LONG else 2,
)

_shocks = one_of(("shock", 0.01, 1, 0.0015), ("shock", 0.2, 1.5, 0))
_smooth = st.tuples(st.just("frailty"), one_of(0.05, 0.001, 0.3, 1)) | st.tuples(
    st.just("vasicek"), one_of(0.12, 0.002, 0.5, 0.9)
)
# Recipes for what makes policies claim together.
factors = st.tuples(_smooth | _shocks) | st.tuples(_smooth, _shocks) | st.tuples(_shocks, _smooth)


def factor(recipes):
    make = {
        "frailty": rr.frailty,
        "vasicek": rr.vasicek,
        "shock": lambda chance, times, plus: rr.shock(chance, times=times, plus=plus),
    }
    return [make[name](*sizes) for name, *sizes in recipes]
