"""Runs notebooks and reports on the runs. Knows no mathematics."""
