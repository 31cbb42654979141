"""Matching networks: L-sections, their design, and their netlist."""
