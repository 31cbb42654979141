"""Bytes to networks and back, behind one registry."""
