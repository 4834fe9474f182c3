"""Moved to `harness.runs`."""

from riskrepro.harness.runs.batch import run_one

__all__ = ["run_one"]
