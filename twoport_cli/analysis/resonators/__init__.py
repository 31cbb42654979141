"""Resonators: the circle of a resonance, and the figures that follow from it."""
