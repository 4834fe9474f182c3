"""A folder for each paper: its calculations, its figures, and its numbers in `printed.toml`.

Only `riskrepro.study` reads that file. The code here computes without it.
"""
