"""Calculations and figures that belong to one paper's notebook."""
