"""Formulas as text, LaTeX or NumPy code."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from ..errors import printable, unknown_name
from .algebra import LatexPrinter, sympy

_COMMENT = {"text": "#", "python": "#", "latex": "%"}


class _Plain(sympy.StrPrinter):  # type: ignore[misc]
    """Python's syntax, with NumPy's names for functions."""

    def __init__(self, prefix: str) -> None:
        super().__init__()
        self._prefix = prefix

    def _print_Function(self, expression: Any) -> str:
        name = type(expression).__name__
        name = {"conjugate": "conj", "re": "real", "im": "imag", "Abs": "abs"}.get(name, name)
        name = f"arc{name[1:]}" if name in ("asin", "acos", "atan") else name
        return f"{self._prefix}{name}({self._print(expression.args[0])})"

    def _print_Pow(self, expression: Any, rational: bool = False) -> str:
        if self._prefix and expression.base.is_Integer and expression.base >= 2**63:
            return _digits(expression.evalf(17))  # NumPy takes no root of so long an integer
        return re.sub(
            r"(?<![\w.])sqrt\(", f"{self._prefix}sqrt(", super()._print_Pow(expression, rational)
        )

    def _print_Float(self, expression: Any) -> str:
        return _digits(expression)

    def _print_Exp1(self, _: Any) -> str:
        return f"{self._prefix}exp(1)"

    def _print_Pi(self, _: Any) -> str:
        return f"{self._prefix}pi"

    def _print_ImaginaryUnit(self, _: Any) -> str:
        return "1j"


class _Latex(LatexPrinter):  # type: ignore[misc]
    def _print_Float(self, expression: Any) -> str:
        mantissa, _, exponent = _digits(expression).partition("e")
        return rf"{mantissa} \cdot 10^{{{int(exponent)}}}" if exponent else mantissa


def _digits(number: Any) -> str:
    """The same in every style, so that one check of a formula holds for all."""
    value = float(number)
    return repr(value) if 1e-300 < abs(value) < 1e300 else str(number)


def show(expression: Any, style: str) -> str:
    if style == "latex":
        return str(_Latex({"imaginary_unit": "j"}).doprint(expression))
    return str(_Plain("np." if style == "python" else "").doprint(expression))


def document(notes: Sequence[str], body: Sequence[str], style: str) -> str:
    if style not in _COMMENT:
        raise unknown_name("format", style, _COMMENT)
    # On a script's first lines, "coding:" in a comment would choose how the rest is decoded.
    safe = [re.sub(r"coding(?=[:=])", "coding ", printable(note)) for note in notes]
    return "\n".join([*(f"{_COMMENT[style]} {note}" for note in safe), *body]) + "\n"


def equations(entries: Mapping[str, Any], style: str) -> list[str]:
    if style != "latex":
        return [f"{name} = {show(value, style)}" for name, value in entries.items()]
    rows = [f"  {show(sympy.Symbol(n), style)} &= {show(x, style)}" for n, x in entries.items()]
    return [r"\begin{aligned}", " \\\\\n".join(rows), r"\end{aligned}"]


def function(name: str, arguments: Sequence[str], docstring: str, body: Sequence[str]) -> list[str]:
    head = f"def {re.sub(r'[^0-9a-z]+', '_', name.lower())}({', '.join(arguments)}):"
    indented = [f"    {line}" for line in (f'"""{docstring}"""', *body)]
    return ["import numpy as np", "", "", head, *indented]


def returned(entries: Mapping[str, Any], shaped_like: str) -> list[str]:
    """The code that returns one function, or a square matrix of them."""
    shown, size = [show(each, "python") for each in entries.values()], math.isqrt(len(entries))
    if size == 1:
        return [f"return {shown[0]} + 0 * {shaped_like}"]
    return [
        "entries = np.broadcast_arrays(",
        *(f"    {each}," for each in (*shown, shaped_like)),
        ")[:-1]",
        f"return np.stack(entries, axis=-1).reshape(*entries[0].shape, {size}, {size})",
    ]


def circuit_text(
    name: str,
    steps: Mapping[str, Any],
    entries: Mapping[str, Any],
    defaults: Mapping[str, Fraction],
    notes: Sequence[str],
    style: str,
) -> str:
    """Functions of s, after the steps that they use. `defaults` holds each symbol's value."""
    if style != "python":
        return document(notes, equations({**steps, **entries}, style), style)
    arguments = ["s", *(f"{symbol}={float(value)!r}" for symbol, value in defaults.items())]
    body = ["s = np.asarray(s, complex)", *equations(steps, style), *returned(entries, "s")]
    size = math.isqrt(len(entries))
    shape = f"; the result has shape (..., {size}, {size})." if size > 1 else "."
    return document(
        notes, function(name, arguments, f"s is in rad/s, 2j*pi*f on a sweep{shape}", body), style
    )
