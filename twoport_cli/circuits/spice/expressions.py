"""SPICE numbers and parameter expressions. Nothing here evaluates code."""

from __future__ import annotations

import re
from collections.abc import Callable, Container
from decimal import Decimal
from fractions import Fraction
from functools import partial

from ...errors import UsageError, quoted
from ..values import COMPARISONS, LAPLACE, SMOOTH, ZERO, Value, apply, constant, extreme, magnitude

_SCALES = {
    "meg": Fraction(10**6),
    "mil": Fraction(254, 10**7),
    **{
        letter: Fraction(10) ** power
        for letter, power in zip("tgkmunpfa", (12, 9, 3, -3, -6, -9, -12, -15, -18), strict=True)
    },
}
_PLAIN = re.compile(r"-?[0-9]{1,60}(?:\.[0-9]{0,60})?(?:e[+-]?[0-9]{1,3})?")
_SCALED = re.compile(r"(?ai)([0-9]{1,60}(?:\.[0-9]{0,60})?)([tgkmunpf]|meg)")
_TOKEN = re.compile(
    r"\s*(?:((?:\d{1,60}\.?\d{0,60}|\.\d{1,60})(?:e[+-]?\d{1,3})?)([a-z]\w*)?"
    r"|([a-z_]\w*)|(\*\*|[<>=!]=|[-+*/^(),{}'<>?:]))",
    re.ASCII,
)


def _logarithm(value: Value, base: Value | None = None) -> Value:
    return apply("/", apply("log", value), apply("log", base)) if base else apply("log", value)


def _middle(x: Value, one: Value, other: Value) -> Value:
    """The bounds may come in either order."""
    return extreme("<=", extreme(">=", x, extreme("<=", one, other)), extreme(">=", one, other))


FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: partial(apply, name) for name in (*SMOOTH, "sqrt", "sgn", "floor", "ceil", "int")},
    "ln": _logarithm,
    "log": _logarithm,
    "abs": magnitude,
    "min": partial(extreme, "<="),
    "max": partial(extreme, ">="),
    "limit": _middle,
    "if": partial(apply, "if"),
    "pow": partial(apply, "**"),
    "pwr": lambda x, y: apply("**", magnitude(x), y),
    "pwrs": lambda x, y: apply("sgn", x) * apply("**", magnitude(x), y),
}
_ARGUMENTS: dict[str, Container[int]] = {
    **dict.fromkeys(("min", "max"), range(1, 1000)),
    **dict.fromkeys(("ln", "log"), (1, 2)),
    **dict.fromkeys(("pow", "pwr", "pwrs"), (2,)),
    **dict.fromkeys(("if", "limit"), (3,)),
}
_CLOSERS = {"(": ")", "{": "}", "'": "'"}
_MAX_DEPTH = 40
NONLINEAR = (
    "The model is nonlinear, and twoport finds no operating point: put a small-signal model or "
    "measured data in its place"
)

Lookup = Callable[[str], Value]
Warn = Callable[[str], None]


def evaluate_expression(text: str, lookup: Lookup, warn: Warn) -> Value:
    """The value of `4.7k`, `{2*pi*f0}` or `'sqrt(l/c)'`.

    `lookup` gives a parameter's value, and `warn` hears where simulators would disagree.
    """
    try:
        if _PLAIN.fullmatch(text):  # as in all of a fitted model's many elements
            return constant(Fraction(*Decimal(text).as_integer_ratio()))
        if scaled := _SCALED.fullmatch(text):
            return constant(Fraction(Decimal(scaled[1])) * _SCALES[scaled[2].lower()])
        parser = _Parser(text, lookup, warn)
        value = parser.conditional(0)
        if not value.is_defined:
            raise ArithmeticError
    except (ArithmeticError, ValueError, TypeError):
        raise UsageError(f"{quoted(text)} has no finite real value") from None
    if parser.tokens:
        raise UsageError(f"{quoted(text)} is not a value or a whole expression")
    return value


class _Parser:
    def __init__(self, text: str, lookup: Lookup, warn: Warn) -> None:
        self._text, self._lookup, self._warn = text, lookup, warn
        self.tokens: list[str | Value] = []
        plain = text.replace("\u00b5", "u").replace("\u03bc", "u").lower()
        plain, position = plain.replace("\u03c9", "ohm").rstrip(), 0
        while position < len(plain):
            if not (match := _TOKEN.match(plain, position)):
                raise UsageError(
                    f"{quoted(text)} is not a value: {quoted(plain[position:])} is unexpected"
                )
            position = match.end()
            self.tokens.append(
                self._number(match[1], match[2] or "") if match[1] else match[3] or match[4]
            )
        self.tokens.reverse()

    def _number(self, digits: str, letters: str) -> Value:
        if letters and not letters.isalpha():
            inner = re.fullmatch(r"(meg|[tgkmunpfr])(\d{1,9})[a-z]*", letters)
            if not (inner and digits.isdigit()):
                raise UsageError(f"{quoted(digits + letters)} is not a number; write it like 4.7k")
            self._warn("a value like 4k7 is read as 4.7k, as in LTspice; ngspice drops the 7")
            digits, letters = f"{digits}.{inner[2]}", inner[1]
        suffix = next((name for name in _SCALES if letters.startswith(name)), "") if letters else ""
        if suffix == "a":
            self._warn("the suffix A is read as atto, 1e-18; others take it for amperes")
        elif letters == "x":
            self._warn("the suffix X is ignored; HSPICE takes it for mega. Write meg")
        elif suffix == "mil" and self._text.lstrip()[0] in "{'":
            self._warn("mil is read as 25.4e-6; inside an expression ngspice takes it for milli")
        return constant(Fraction(digits) * _SCALES[suffix] if suffix else Fraction(digits))

    def _accept(self, *symbols: str) -> str | None:
        if self.tokens and self.tokens[-1] in symbols:
            return str(self.tokens.pop())
        return None

    def _expect(self, symbol: str) -> None:
        if not self._accept(symbol):
            raise UsageError(f"{symbol} is missing in {quoted(self._text)}")

    def conditional(self, depth: int) -> Value:
        value = self._sum(depth)
        if comparison := self._accept(*COMPARISONS):
            value = apply(comparison, value, self._sum(depth))
        if not self._accept("?"):
            return value
        yes = self.conditional(depth + 1)
        self._expect(":")
        return apply("if", value, yes, self.conditional(depth + 1))

    def _sum(self, depth: int) -> Value:
        value = self._product(depth)
        while sign := self._accept("+", "-"):
            value = apply(sign, value, self._product(depth))
        return value

    def _product(self, depth: int) -> Value:
        value = self._signed(depth)
        while operator := self._accept("*", "/"):
            value = apply(operator, value, self._signed(depth))
        return value

    def _signed(self, depth: int, after: str = "") -> Value:
        """`after` is the sign or power operator that came just before."""
        if depth > _MAX_DEPTH:
            raise UsageError(f"an expression nests more than {_MAX_DEPTH} deep")
        if sign := self._accept("+", "-"):
            value = self._signed(depth + 1, after or sign)
            return value if sign == "+" else ZERO - value
        base = self._atom(depth)
        if not (operator := self._accept("**", "^")):
            return base
        exponent = self._signed(depth + 1, operator)
        if after in ("**", "^"):
            self._warn("a**b**c is read as a**(b**c); ngspice takes (a**b)**c. Add brackets")
        elif LAPLACE in base.depends:
            pass
        elif after == "-" and exponent.number % 2 != 1:
            self._warn("-a**b is read as -(a**b); others take (-a)**b. Add brackets")
        elif base.number < 0 and exponent.number % 2 == 1:
            self._warn("an odd power of a negative number keeps its sign; in ngspice it does not")
        elif operator == "^":
            self._warn("^ is read as a power; in LTspice it is exclusive or. Write **")
        return apply("**", base, exponent)

    def _atom(self, depth: int) -> Value:
        token = self.tokens.pop() if self.tokens else ""
        if isinstance(token, Value):
            return token
        if token in _CLOSERS:
            value = self.conditional(depth + 1)
            self._expect(_CLOSERS[token])
            return value
        if not token.isidentifier():
            raise UsageError(f"a value is missing in {quoted(self._text)}")
        if not self._accept("("):
            return self._lookup(token)
        if token in ("v", "i"):
            raise UsageError(f"{quoted(self._text)} depends on a voltage or current. {NONLINEAR}")
        if token not in FUNCTIONS:
            raise UsageError(f"unknown function {quoted(token)}; there are {', '.join(FUNCTIONS)}")
        arguments = [self.conditional(depth + 1)]
        while self._accept(","):
            arguments.append(self.conditional(depth + 1))
        self._expect(")")
        if len(arguments) not in _ARGUMENTS.get(token, (1,)):
            raise UsageError(f"{token} has the wrong number of arguments in {quoted(self._text)}")
        if token == "if" and arguments[0].number and arguments[0].number <= Fraction(1, 2):
            self._warn("if(x,a,b) is read as a unless x is 0; LTspice needs x > 0.5. Compare x")
        if token == "limit":
            self._warn("limit(x,a,b) holds x between a and b; not in ngspice. Write min and max")
        return FUNCTIONS[token](*arguments)
