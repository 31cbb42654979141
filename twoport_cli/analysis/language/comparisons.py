"""A quantity or a figure beside its bounds, in one unit: for limits, and `bandwidth(vswr<2)`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Real
from ...core.notation.prefixes import format_value
from ...errors import UsageError, quoted, warn
from .arithmetic import Operand, aligned, in_unit, taken, wrapped
from .dimensions import Literal, describe
from .evaluation import Evaluator, Place
from .syntax.tree import Node
from .trace import Trace

_FOR_DECIBELS = ". Values in dB are such as db(S21), abs(db(S21/S31)) and 20dB*log10(...)"


class Bound(NamedTuple):
    relation: str  # <, <=, > or >=
    level: float | Real  # one number, or (F, 1) or (F, K) like the values

    @property
    def is_upper(self) -> bool:
        return self.relation[0] == "<"

    def margins(self, values: Real) -> Real:
        """How far the values keep within it; negative past it."""
        with np.errstate(invalid="ignore"):
            return self.level - values if self.is_upper else values - self.level


class Compared(NamedTuple):
    trace: Trace  # real
    bounds: list[Bound]
    is_bare: bool  # all the bounds are numbers without a unit


def compare(evaluator: Evaluator, node: Node, place: Place, text: str) -> Compared:
    """Of a complex value, the bounds' unit asks for dB, the phase, or else the magnitude."""
    subject, *sides = node.arguments
    ends = [side.arguments if side.kind == ".." else (side,) for side in sides]
    operands = {end: evaluator.value(end, place) for pair in ends for end in pair}
    if evaluator.network.points == 1 and subject.axis and node.holds_open_figure:
        warn(
            f"the figure in {quoted(text)} sees only one point. To judge one frequency of a "
            "sweep, end the limit with @ and that frequency, and leave out --freq"
        )
    part = _part_asked(list(operands.values()))
    trace = taken(subject, evaluator.trace(subject, place, part), part)
    literals = [each for each in operands.values() if isinstance(each, Literal)]
    if curves := {end: each for end, each in operands.items() if isinstance(each, Trace)}:
        trace, *others = aligned(node, trace, *curves.values())
        operands.update(zip(curves, others, strict=True))
        if trace.unit == "deg":
            for end in curves:
                evaluator.warn_of_starts(node, subject, end)
    bounds = []
    for relation, side, pair in zip(node.value, sides, ends, strict=True):
        level, *last = (_level(subject, trace, end, operands[end], text) for end in pair)
        if last:
            share = (trace.frequency_hz - side.value.low) / (side.value.high - side.value.low)
            level = level + (last[0] - level) * share[:, None]
        bounds.append(Bound(relation, level))
    _check_bare_numbers(subject, trace, literals, curves, text)
    if _is_never_negative(subject) and not any(
        end.is_measured or "golden" in end.names for end in curves
    ):
        _warn_of_negative_floor(bounds, text)
    if len(bounds) == 2:
        low, high = (bound.level for bound in sorted(bounds, key=lambda bound: bound.is_upper))
        if isinstance(low, float) and isinstance(high, float) and low > high and not curves:
            above = " is above ".join(format_value(level, trace.unit) for level in (low, high))
            raise UsageError(f"nothing can pass {quoted(text)}: {above}")
    if any(each.number and not each.suffix for each in literals) and any(
        each.suffix for each in literals
    ):
        raise UsageError(f"give both bounds of {quoted(text)} their unit")
    if trace.wraps and not literals:  # nothing wraps between two phases
        are_phases = all(each.wraps or each.is_complex for each in curves.values())
        trace = trace._replace(wraps=not are_phases)
    return Compared(trace, bounds, not curves and not any(each.suffix for each in literals))


def _is_never_negative(node: Node) -> bool:
    while node.kind in ("@", "min", "max", "mean"):
        node = node.arguments[0]
    return node.kind in ("abs", "mag", "ripple")


def _warn_of_negative_floor(bounds: list[Bound], text: str) -> None:
    if any(not bound.is_upper and np.all(bound.level < 0) for bound in bounds):
        warn(
            f"the lower bound of {quoted(text)} passes any part, as that value is never "
            "negative. Decibels with their sign are db(...)"
        )


def _part_asked(operands: list[Operand]) -> str:
    units = [each.own()[1] if isinstance(each, Literal) else each.unit for each in operands]
    for unit, part in (("dB", "db"), ("Np", "db"), ("deg", "phase"), ("rad", "phase")):
        if unit in units:
            return part
    return "" if all(isinstance(each, Trace) and each.is_complex for each in operands) else "mag"


def _level(subject: Node, trace: Trace, node: Node, operand: Operand, text: str) -> float | Real:
    if isinstance(operand, Literal):
        if (value := operand.value_in(trace.unit)) is None:
            what = subject.arguments[0].text if subject.kind == "@" else subject.text
            hint = _FOR_DECIBELS * (operand.own()[1] == "dB" and not trace.unit)
            raise node.error(f"{what} is {describe(trace.unit)}, unlike {quoted(text)}{hint}")
        if value.imag:
            raise node.error("a bound is a real number")
        return float(value.real)
    if operand.is_complex:
        if node.kind in "+-" and any(each.kind == "number" for each in node.arguments):
            way_out = "take its mag(...) first" if operand.unit else "does it lack its dB?"
            raise node.error(f"this adds a plain number to a complex value; {way_out}")
        operand = taken(node, operand, {"dB": "db", "deg": "phase"}.get(trace.unit, "mag"))
    values = in_unit(node, operand, trace.unit, subject.text).values
    if trace.wraps and operand.wraps:  # the same turn of the circle as the value
        return np.asarray(trace.values - wrapped(trace.values - values))
    return values.item() if operand.is_figure else values


def _check_bare_numbers(
    subject: Node, trace: Trace, literals: list[Literal], curves: dict[Node, Trace], text: str
) -> None:
    numbers = [each.number.real for each in literals if not each.suffix]
    if trace.part == "db" and any(numbers) and len(numbers) == len(literals):
        raise UsageError(f"{quoted(text)} needs its dB; for magnitudes write mag(...) in it")
    if trace.part != "mag":
        return
    is_negative = any(each.number.real < 0 for each in literals)
    for node, curve in curves.items():
        if curve.is_complex:
            continue
        if node.is_measured or "golden" in node.names:  # less an allowance, it may dip below 0
            is_negative |= bool((curve.values < 0).all(axis=0).any())
        else:  # a mask counts like the numbers in it
            numbers += [curve.values.min(), curve.values.max()]
    if is_negative or min(numbers, default=0) < 0:
        raise UsageError(f"a magnitude is never negative; does {quoted(text)} lack its dB?")
    function = (subject.arguments[0] if subject.kind == "@" else subject).kind
    if trace.counts_in_db and function in ("mean", "ripple"):
        raise UsageError(
            f"{quoted(text)} needs its dB; for magnitudes write {function}(mag({trace.name}))"
        )
    # Any magnitude is above 0, and gains are seldom given as ratios.
    if trace.counts_in_db and numbers and not 0 < max(numbers) < 2:
        warn(f"{quoted(text)} has no dB, so it bounds mag({trace.name})")
    elif literals and not curves and not any(each.number for each in literals):
        warn(f"{quoted(text)} bounds a magnitude, which is never negative; re(...) has a sign")
