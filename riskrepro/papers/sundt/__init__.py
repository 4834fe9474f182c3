"""Sundt (1985): the natural approximation beside the Poisson and the Jewell-Sundt binomial."""

from riskrepro.papers.sundt.figures import error_figure
from riskrepro.papers.sundt.tables import (
    average_density,
    counter_example,
    for_identical_policies,
    moments,
    parameters,
    places,
    ranks,
    recursion,
    tabulate,
)

__all__ = [
    "average_density",
    "counter_example",
    "error_figure",
    "for_identical_policies",
    "moments",
    "parameters",
    "places",
    "ranks",
    "recursion",
    "tabulate",
]
