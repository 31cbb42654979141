"""Reordering, ending and pairing ports, and moving their reference planes."""
