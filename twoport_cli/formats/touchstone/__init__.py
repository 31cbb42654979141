"""Touchstone 1.0, 1.1, 2.0 and 2.1."""
