"""Figures drawn from networks: checks, comparison and metrics."""
