"""Formulas, netlists and nodal analysis. The only user of SymPy."""
