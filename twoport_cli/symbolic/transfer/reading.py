"""The value of a printed formula in doubles, as NumPy would give it. The text is read, not run."""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable, Mapping
from typing import Any, cast

import numpy as np

from ...core.arrays import Complex
from ..typeset import show


def _divide(top: Any, bottom: Any) -> Any:
    """A divisor that overflowed gives NaN, and does not pass for a result of zero."""
    return top / bottom + 0 * bottom


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: _divide,
    ast.Pow: operator.pow,
}


def as_printed(
    steps: Mapping[str, Any], entries: list[Any], values: Mapping[str, float], s: Complex
) -> Complex:
    """The entries, shape (E, F), at s (F,) in rad/s. NaN where Python would raise an error."""
    known: dict[str, Any] = {**values, "s": s}

    def read(expression: Any) -> Any:
        text = show(expression, "python")
        try:
            # NumPy 1 makes an array of objects from a long integer.
            return np.asarray(_value(ast.parse(text, mode="eval").body, known) + 0 * s, complex)
        except (ArithmeticError, RecursionError, MemoryError, TypeError):
            return np.nan * s

    with np.errstate(all="ignore"):
        for name, step in steps.items():
            known[name] = read(step)
        return np.array([read(entry) for entry in entries])


def _value(node: Any, known: Mapping[str, Any]) -> Any:
    chain = []
    while isinstance(node, ast.BinOp):  # a long sum nests deeper than Python recurses
        chain.append(node)
        node = node.left
    if isinstance(node, ast.Call):
        value = getattr(np, cast(ast.Attribute, node.func).attr)(_value(node.args[0], known))
    elif isinstance(node, ast.Attribute):
        value = getattr(np, node.attr)
    elif isinstance(node, ast.UnaryOp):
        value = -_value(node.operand, known)
    else:
        value = known.get(node.id, np.nan) if isinstance(node, ast.Name) else node.value
    for link in reversed(chain):
        value = _OPERATORS[type(link.op)](value, _value(link.right, known))
    return value
