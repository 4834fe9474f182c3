"""Plots of distributions and of their errors. Matplotlib is loaded when the first is drawn."""

from riskrepro.plots.curves import errors, mass, tail
from riskrepro.plots.style import PALETTE, use_style

__all__ = ["PALETTE", "errors", "mass", "tail", "use_style"]
