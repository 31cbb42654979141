"""Sums, products and powers of traces, with their units."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from ...core.arrays import Array, Real
from ...core.notation.prefixes import format_value
from ...errors import NotApplicableError, TwoportError, listing, warn
from .dimensions import Literal, describe, factor, product
from .syntax.tree import Node
from .trace import Trace, column_names

Operand = Trace | Literal

NOWHERE: Real = np.zeros(0)
_HIGHEST_POWER = 64  # of a unit


def one_number(name: str, value: complex | list[float], unit: str) -> Trace:
    """A figure or a constant. A list has that of each unit, where a lot is judged together."""
    return Trace(name, unit, NOWHERE, np.array(value, ndmin=2), (name,), is_figure=True)


def settled(node: Node, operand: Operand) -> Trace:
    """A number with the unit that it has by itself."""
    if isinstance(operand, Trace):
        return operand
    if operand.suffix == "f":
        raise node.error("f after a number is femto; write 2*f, or a unit such as 2fF")
    return one_number(node.text, *operand.own())


def taken(node: Node, trace: Trace, part: str = "") -> Trace:
    """A complex value as a real one that nobody wrote out: by default in dB, or its magnitude."""
    if not trace.is_complex:
        return trace
    part = part or ("db" if trace.counts_in_db else "mag")
    if part != "phase" and node.is_negated:
        raise node.error("a minus does not change the size of a complex value; write -db(...)")
    values, unit = trace.real(part)
    return Trace(trace.name, unit, trace.frequency_hz, values, *trace[4:12], part, part == "phase")


def derived(node: Node, values: Array, unit: str, *sources: Trace) -> Trace:
    """The trace of an operation, on the axis and with the columns of its `sources`."""
    main, modes, is_complex = sources[0], sources[0].modes, values.dtype.kind == "c"
    has_phase, has_magnitude, part = True, True, ""
    for each in sources:
        if main.is_figure and (not each.is_figure or not len(main.frequency_hz)):
            main = each
        if is_complex and each.is_complex:
            has_phase, has_magnitude = (
                has_phase and each.has_phase,
                has_magnitude and each.has_magnitude,
            )
        modes, part = modes or each.modes, "db" if each.part == "db" and unit == "dB" else part
    return Trace(
        node.text,
        unit,
        main.frequency_hz,
        values,
        column_names(node.text, modes),
        is_complex and not unit,
        None,
        has_phase,
        has_magnitude,
        modes,
        main.axis,
        main.is_figure,
        part,
    )


def aligned(node: Node, *traces: Trace) -> tuple[Trace, ...]:
    """Traces whose values can be combined point by point, and column by column."""
    for each in traces:
        if each.modes or each.axis == "s":
            break
    else:
        return traces
    if len({each.modes for each in traces if each.modes}) > 1:
        columns = listing((each.columns[0] for each in traces if each.modes), 2)
        raise node.error(f"these have different columns; name one of each, such as {columns}")
    timed = [each.frequency_hz for each in traces if each.axis == "s" and not each.is_figure]
    if len(timed) < 2:
        return traces
    longest = max(timed, key=len)
    if any((times != longest[: len(times)]).any() for times in timed):
        raise TwoportError(f"the profiles in {node.text} differ in their rise time or their range")
    return tuple(each if each.is_figure else _continued(each, longest) for each in traces)


def _continued(profile: Trace, times: Real) -> Trace:
    """Without a range, a profile ends after its own last echo. From there it keeps its level."""
    values = np.pad(profile.values, ((0, len(times) - len(profile.values)), (0, 0)), "edge")
    return profile.holding(values, profile.unit, times)


def require_whole(*traces: Trace) -> None:
    """Refuses a complex value of which only the magnitude or only the phase is known."""
    for each in traces:
        if each.is_complex and not (each.has_phase and each.has_magnitude):
            each.real("re")


def in_unit(node: Node, trace: Trace, unit: str, name: str, own_name: str = "") -> Trace:
    """The trace in the `unit` that `name` has."""
    if trace.unit == unit:
        return trace
    if (scale := factor(trace.unit, unit)) is None:
        hint = ""
        if "" in (unit, trace.unit):
            other = unit or trace.unit
            hint = f". Give the plain one its unit, as in 2{other}*..." + (
                "; for a ratio in dB, write db(...)" * (other == "dB")
            )
        raise node.error(
            f"{name} is {describe(unit)}, but {own_name or trace.name} is "
            f"{describe(trace.unit)}{hint}"
        )
    return trace._replace(values=trace.values * scale, unit=unit)


def warn_of_bare_number(text: str, number: float, typical: Iterable[float], unit: str) -> None:
    """Whoever types `bandwidth(S21)>50` rarely means hertz, and every part would pass."""
    is_scaled = unit in ("Hz", "s", "H", "F")
    if is_scaled and number and any(t and not 0.01 < abs(t / number) < 100 for t in typical):
        warn(f"{text} has no unit, so it means {format_value(number, unit)}")


def wrapped(degrees: Real) -> Real:
    return np.asarray(degrees - 360 * np.ceil(degrees / 360 - 0.5))


def operate(node: Node, operands: list[Operand]) -> Operand:
    """One of + - * / ^, or a minus sign. Numbers without a unit stay without one.

    So does a sum such as 10m-2m, which may yet be metres or thousandths.
    """
    suffixes = {each.suffix if isinstance(each, Literal) else None for each in operands}
    if suffixes == {""} or (suffixes == {"m"} and node.kind in "+-"):
        bare = [one_number("", each.number, "") for each in operands if isinstance(each, Literal)]
        if not np.isfinite(number := _OPERATIONS[node.kind](node, *bare).values.item()):
            raise node.error("this has no finite value")
        return Literal(number, suffixes.pop() or "")
    if node.kind in "+-":
        (first, second), (one, other) = operands, node.arguments
        operands = [_beside(one, first, other, second), _beside(other, second, one, first)]
    traces = map(settled, node.arguments, operands)
    return _OPERATIONS[node.kind](node, *aligned(node, *traces))


def _beside(node: Node, operand: Operand, other_node: Node, other: Operand) -> Operand:
    """In a sum, a number without a unit takes that of the other term."""
    if not isinstance(operand, Literal) or operand.has_unit:
        return operand
    if isinstance(other, Literal) and not other.has_unit:
        return operand if operand.suffix != "m" else Literal(operand.number / 1000)
    other = settled(other_node, other)
    if other.part == "db" and operand.number:
        raise node.error(
            f"this needs its dB, as {other.name} counts in dB; or put mag(...) around the entry"
        )
    if (value := operand.value_in(other.unit)) is None:
        return operand
    if not operand.suffix and other.unit in ("Hz", "s", "H", "F"):
        typical = np.median(np.abs(other.values), axis=0).tolist()
        warn_of_bare_number(f"'{node.text}'", abs(value), typical, other.unit)
    return one_number(node.text, value, other.unit)


def _negative(node: Node, trace: Trace) -> Trace:
    return derived(node, -trace.values, trace.unit, trace)._replace(wraps=trace.wraps)


def _sum(node: Node, first: Trace, second: Trace) -> Trace:
    one, other = node.arguments
    if second.unit == "dB" and not first.unit:
        first = taken(one, first, "db")
    elif first.unit == "dB" and not second.unit:
        second = taken(other, second, "db")
    try:
        require_whole(first, second)
    except NotApplicableError as error:
        is_ratio = node.kind == "-" and first.counts_in_db and second.counts_in_db
        hint = f"; the difference in dB is {one.text}/{other.text}" * is_ratio
        raise NotApplicableError(f"{error}{hint}") from None
    if one.names:
        second = in_unit(node, second, first.unit, one.text, other.text)
    else:  # what was measured keeps its unit
        first = in_unit(node, first, second.unit, other.text, one.text)
    values = first.values + second.values if node.kind == "+" else first.values - second.values
    result = derived(node, values, first.unit, first, second)
    if (first.wraps and (second.wraps or not other.names)) or (second.wraps and not one.names):
        return result._replace(values=wrapped(values), wraps=True)
    return result


def _product(node: Node, first: Trace, second: Trace) -> Trace:
    units = first.unit, second.unit
    if first.part == "db" == second.part or (
        "dB" in units and (first.is_complex or second.is_complex)
    ):
        raise node.error(
            "a product or a ratio of values in dB is their sum or their difference, so write + or "
            "- here. To calculate with the decibels themselves, write db(...) around each entry"
        )
    scale, unit = product(*units, 1 if node.kind == "*" else -1)
    if node.kind == "*":
        values = first.values * second.values
    else:
        one, other = node.arguments
        if "deg" in first.unit and one.names and other.has_pi and not one.has_pi:
            warn(f"{node.text} takes degrees for radians; a whole cycle is 360deg, not 2*pi")
        values = first.values / second.values
        if not second.values.all():
            values = np.where(second.values == 0, values * np.nan, values)
    return derived(node, values if scale == 1 else values * scale, _sane(node, unit), first, second)


def _power(node: Node, base: Trace, exponent: Trace) -> Trace:
    if exponent.unit:
        raise node.arguments[1].error(
            f"an exponent is a plain number, and this is in {exponent.unit}; divide it by its unit"
        )
    unit = ""
    if exponent.is_complex:
        if node.arguments[1].names and not node.arguments[0].names:  # as in 10^(S21/20)
            raise node.arguments[1].error(
                "this exponent is complex, not in dB. A magnitude is mag(S21); for a complex "
                "power, use exp(...)"
            )
        require_whole(base, exponent)
    if base.unit:
        if exponent.is_complex or node.arguments[1].names or not exponent.is_figure:
            raise node.error(f"a value in {base.unit} can only be raised to a real constant")
        if not abs(power := exponent.values.item()) <= _HIGHEST_POWER:
            raise node.error("this power is too high")
        unit = _sane(node, product("", base.unit, power)[1])
    values = base.values**exponent.values
    # To NumPy, NaN^0 and 1^NaN are 1.
    values = np.where(np.isnan(base.values) | np.isnan(exponent.values), np.nan, values)
    return derived(node, values, unit, base, exponent)


def _sane(node: Node, unit: str) -> str:
    powers = (part.partition("^")[2] for part in unit.replace("/", "*").split("*"))
    if "^" in unit and any(float(power or 1) > _HIGHEST_POWER for power in powers):
        raise node.error("this power is too high")
    return unit


_OPERATIONS: dict[str, Callable[..., Trace]] = {
    "negative": _negative,
    "+": _sum,
    "-": _sum,
    "*": _product,
    "/": _product,
    "^": _power,
}
