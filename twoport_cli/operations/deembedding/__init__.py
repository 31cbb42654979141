"""Removing fixtures, pads and leads from a measurement."""
