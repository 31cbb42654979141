"""Formulas. Importing this file needs SymPy."""

from ...symbolic.circuit_formulas import ShiftedRoots, circuit_formula, circuit_poles
from ...symbolic.conversion_formulas import conversion_formula as formula

__all__ = ["ShiftedRoots", "circuit_formula", "circuit_poles", "formula"]
