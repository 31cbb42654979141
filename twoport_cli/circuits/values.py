"""Exact values that remember how they follow from parameters, so that those can be varied."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..core.notation.units import format_frequency
from ..errors import TwoportError

_MAX_BITS = 1200
_ROOT_BITS = 200
_NONE: frozenset[Any] = frozenset()


class Value:
    """`number` is operation(*operands). `depends` holds the parameters that went into it.

    A value such as 1/0 is not defined, which matters only if no `if` passes it over.
    """

    __slots__ = ("depends", "is_defined", "number", "operands", "operation")

    def __init__(
        self, number: Fraction | int, operation: str = "", operands: tuple[Value, ...] = ()
    ) -> None:
        self.number = number if isinstance(number, Fraction) else Fraction(number)
        self.operation, self.operands, self.is_defined = operation, operands, True
        self.depends: frozenset[Value] = _NONE
        for each in operands:
            self.depends |= each.depends

    @classmethod
    def parameter(cls, definition: Value) -> Value:
        value = cls(definition.number, "parameter", (definition,))
        value.depends |= {value}
        return value

    def __add__(self, other: Value) -> Value:
        return _checked("+", self, other)

    def __sub__(self, other: Value) -> Value:
        return _checked("-", self, other)

    def __mul__(self, other: Value) -> Value:
        return self if other is ONE else _checked("*", self, other)

    def __truediv__(self, other: Value) -> Value:
        return self if other is ONE else _checked("/", self, other)


ZERO, ONE = Value(0), Value(1)
# The s of a Laplace source. A value that depends on it has no number.
LAPLACE = Value.parameter(ZERO)


class Operation(NamedTuple):
    """On fractions, and on arrays. A tiny imaginary part passes through as a derivative."""

    exact: Callable[..., Any]
    numeric: Callable[..., Any]


def square_root(value: Fraction) -> Fraction:
    """Exact if the root is rational, else to 60 digits."""
    scaled = value.numerator * value.denominator << 2 * _ROOT_BITS
    return Fraction(math.isqrt(scaled), value.denominator << _ROOT_BITS)


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    if exponent.denominator == 1 and abs(exponent) <= 64:
        return base ** int(exponent)
    return Fraction(math.pow(base, exponent))


def _on_real_parts(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: 1.0 * function(*map(np.real, values))


def _looked_up(s: Any, *rows: Any) -> Any:
    """From rows of hertz, nepers and radians, straight between them."""
    hertz, nepers, radians = np.real(rows).reshape(-1, 3).T
    wanted = s.imag / (2 * np.pi)
    if wanted.min() < hertz[0] * (1 - 1e-9) or wanted.max() > hertz[-1] * (1 + 1e-9):
        raise TwoportError(
            f"the table covers only {format_frequency(hertz[0])} to {format_frequency(hertz[-1])}, "
            "and twoport does not extrapolate. Narrow the sweep"
        )
    return np.exp(np.interp(wanted, hertz, nepers + 1j * radians))


ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
COMPARISONS |= {"==": operator.eq, "!=": operator.ne}
_SAME_NAMES = ("exp", "log", "log10", "sin", "cos", "tan", "sinh", "cosh", "tanh")
_INVERSES = {"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan}
SMOOTH = (*_SAME_NAMES, *_INVERSES)
OPERATIONS = {
    **{name: Operation(f, f) for name, f in ARITHMETIC.items()},
    **{name: Operation(f, _on_real_parts(f)) for name, f in COMPARISONS.items()},
    **{name: Operation(getattr(math, name), getattr(np, name)) for name in _SAME_NAMES},
    **{name: Operation(getattr(math, name), f) for name, f in _INVERSES.items()},
    "parameter": Operation(operator.pos, operator.pos),
    "**": Operation(_power, np.power),
    "sqrt": Operation(square_root, np.sqrt),
    "table": Operation(_looked_up, _looked_up),  # only ever of s
    "modulus": Operation(abs, np.abs),
    "sgn": Operation(lambda x: (x > 0) - (x < 0), _on_real_parts(np.sign)),
    "floor": Operation(math.floor, _on_real_parts(np.floor)),
    "ceil": Operation(math.ceil, _on_real_parts(np.ceil)),
    "int": Operation(math.trunc, _on_real_parts(np.trunc)),
    "if": Operation(
        lambda test, yes, no: yes if test else no,
        lambda test, yes, no: np.where(np.real(test), yes, no),
    ),
}


def apply(operation: str, *operands: Value) -> Value:
    """The result is not defined where it has no finite real value."""
    if operation == "if" and operands[0].is_defined and LAPLACE not in operands[0].depends:
        needed: tuple[Value, ...] = (operands[1 if operands[0].number else 2],)
        if not operands[0].depends:
            return needed[0]
    else:
        needed = operands
    number, is_defined = ZERO.number, all(each.is_defined for each in needed)
    if is_defined and not any(LAPLACE in each.depends for each in operands):
        try:
            number = _bounded(OPERATIONS[operation].exact(*(each.number for each in operands)))
        except (ArithmeticError, ValueError, TypeError):
            is_defined = False
    is_constant = not any(each.depends for each in operands)
    result = Value(number) if is_constant else Value(number, operation, operands)
    result.is_defined = is_defined
    return result


def _checked(operation: str, first: Value, second: Value) -> Value:
    result = apply(operation, first, second)
    if first.is_defined and second.is_defined and not result.is_defined:
        raise ArithmeticError
    return result


def magnitude(value: Value) -> Value:
    return apply("modulus", value) if LAPLACE in value.depends else apply("sgn", value) * value


def extreme(comparison: str, *values: Value) -> Value:
    return reduce(lambda a, b: apply("if", apply(comparison, a, b), a, b), values)


def _bounded(value: Fraction | float) -> Fraction:
    """Within the range of a double, and of bounded size however often it was multiplied."""
    rounded, exact = float(value), value if isinstance(value, Fraction) else Fraction(value)
    small = max(exact.numerator.bit_length(), exact.denominator.bit_length()) <= _MAX_BITS
    if exact and not rounded:
        raise OverflowError
    return exact if small else Fraction(rounded)


def constant(number: Fraction | float) -> Value:
    return Value(_bounded(number))


def recompute(
    value: Value,
    changes: Mapping[Value, Callable[[Any], Any]],
    convert: Callable[[Fraction], Any] = np.float64,
    operate: Callable[..., Any] = lambda node, *parts: OPERATIONS[node.operation].numeric(*parts),
) -> Any:
    """The value, with each parameter in `changes` replaced by that function of what it was.

    By default in NumPy's arithmetic; `convert` and `operate` stand for another.
    """
    if not value.depends:
        return convert(value.number)
    known: dict[Value, Any] = {}
    waiting = [value]
    while waiting:  # a long sum nests deeper than Python recurses
        node = waiting[-1]
        if changes.keys().isdisjoint(node.depends):
            known[waiting.pop()] = convert(node.number) * (1 if node.is_defined else math.nan)
        elif needed := [each for each in node.operands if each not in known]:
            waiting += needed
        else:
            result = operate(node, *(known[each] for each in node.operands))
            known[waiting.pop()] = changes[node](result) if node in changes else result
    return known[value]
