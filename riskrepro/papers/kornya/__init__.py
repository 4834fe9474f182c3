"""Kornya (2007): series approximations to the individual model, and their width-norm bounds."""
