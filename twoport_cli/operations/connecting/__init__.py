"""Connecting networks."""
