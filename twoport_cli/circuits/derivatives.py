"""The slope of a value in one variable, as a value, so that its parameters can still be varied."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from .values import ONE, ZERO, Value, apply

_HALF = Value(Fraction(1, 2))
# f'(x), from x and from y = f(x).
_SLOPES: dict[str, Callable[[Value, Value], Value]] = {
    "parameter": lambda x, y: ONE,
    "exp": lambda x, y: y,
    "log": lambda x, y: ONE / x,
    "log10": lambda x, y: ONE / (x * apply("log", Value(10))),
    "sqrt": lambda x, y: _HALF / y,
    "sin": lambda x, y: apply("cos", x),
    "cos": lambda x, y: ZERO - apply("sin", x),
    "tan": lambda x, y: ONE + y * y,
    "sinh": lambda x, y: apply("cosh", x),
    "cosh": lambda x, y: apply("sinh", x),
    "tanh": lambda x, y: ONE - y * y,
    "asin": lambda x, y: ONE / apply("sqrt", ONE - x * x),
    "acos": lambda x, y: Value(-1) / apply("sqrt", ONE - x * x),
    "atan": lambda x, y: ONE / (ONE + x * x),
}


def slope_of(value: Value, variable: Value) -> Value:
    """d value / d variable. It depends on the variable unless the value is linear in it.

    Raises ArithmeticError where the slope is infinite.
    """
    known = {variable: ONE}
    waiting = [value] if variable in value.depends else []
    while waiting:  # a long sum nests deeper than Python recurses
        node = waiting[-1]
        if node in known:
            waiting.pop()
        elif needed := [x for x in node.operands if variable in x.depends and x not in known]:
            waiting += needed
        else:
            known[node] = _chained(node, [known.get(each) for each in node.operands])
    return known.get(value, ZERO)


def _chained(node: Value, slopes: list[Value | None]) -> Value:
    """From the slopes of its operands; None for one that is constant."""
    if node.operation == "if":
        return apply("if", node.operands[0], slopes[1] or ZERO, slopes[2] or ZERO)
    first, *others = (slope * _partial(node, n) for n, slope in enumerate(slopes) if slope)
    return sum(others, first)


def _partial(node: Value, n: int) -> Value:
    """In operand n."""
    operation, x, y = node.operation, node.operands[0], node.operands[-1]
    if operation in ("+", "-"):
        return Value(-1) if n and operation == "-" else ONE
    if operation == "*":
        return x if n else y
    if operation == "/":
        return ZERO - node / y if n else ONE / y
    if operation == "**":
        return node * apply("log", x) if n else y * apply("**", x, y - ONE)
    if operation in _SLOPES:
        return _SLOPES[operation](x, node)
    return node * ZERO  # a step is flat, but not linear
