"""Moved to `riskrepro.plots.drawing`."""

from riskrepro.plots.drawing import legend, panels, percent_axis, series

__all__ = ["legend", "panels", "percent_axis", "series"]
