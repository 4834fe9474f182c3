"""Reads users' policy files."""
