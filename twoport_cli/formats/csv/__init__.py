"""Comma-separated values: our own, in any set, and analysers' exports of S."""
