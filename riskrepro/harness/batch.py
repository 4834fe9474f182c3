"""Moved to `harness.runs`."""

from riskrepro.harness.runs.batch import latest, run_one

__all__ = ["latest", "run_one"]
