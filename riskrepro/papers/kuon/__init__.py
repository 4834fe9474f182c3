"""Kuon, Radtke & Reich (1993): collective models with the portfolio's variance."""
