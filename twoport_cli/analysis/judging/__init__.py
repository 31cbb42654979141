"""Verdicts on one unit or a lot."""
