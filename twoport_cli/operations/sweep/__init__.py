"""Changing the frequencies of a network."""
