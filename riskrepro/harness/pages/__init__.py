"""Notebooks and batches as HTML."""
