"""Portfolios, counts, severities and the one result type."""
