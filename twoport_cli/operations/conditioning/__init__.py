"""Cleaning measured data: time gates, and properties that the network must have."""
