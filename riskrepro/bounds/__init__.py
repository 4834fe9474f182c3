"""Proven bounds on the errors of approximations."""
