"""Formulas between parameter sets, under load, and of connected networks."""
