"""Policies that are independent given common factors: their total, and their shares of it."""
