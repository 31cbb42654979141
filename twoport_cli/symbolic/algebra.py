"""SymPy, or the way to get it; and its functions under the names that the wave table uses."""

from __future__ import annotations

import re
from fractions import Fraction
from types import SimpleNamespace
from typing import Any

from ..errors import UsageError, missing_extra, quoted

try:
    import mpmath
    import sympy
    from sympy.printing.latex import LatexPrinter
except ImportError:
    raise missing_extra("SymPy", "symbolic") from None

__all__ = ["LIBRARY", "LatexPrinter", "exact", "impedance_symbol", "mpmath", "sympy"]

LIBRARY = SimpleNamespace(sqrt=sympy.sqrt, real=sympy.re, abs=sympy.Abs, conj=sympy.conjugate)


def exact(value: complex | Fraction) -> Any:
    """A number as it was typed: 0.1 is one tenth."""
    if isinstance(value, Fraction):
        return sympy.Rational(value.numerator, value.denominator)
    real, imag = (exact(Fraction(repr(float(part)))) for part in (value.real, value.imag))
    return real + sympy.I * imag


def impedance_symbol(name: str) -> Any:
    """Real and positive if its name starts with R, else complex."""
    if not re.fullmatch(r"[RZ][A-Za-z0-9_]*", name):
        raise UsageError(f"{quoted(name)} is no symbol for ohms; start it with R or Z")
    return sympy.Symbol(name, positive=True) if name.startswith("R") else sympy.Symbol(name)
