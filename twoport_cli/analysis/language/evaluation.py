"""The value of a tree for one network."""

from __future__ import annotations

import math
from contextlib import nullcontext, suppress
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...core.arrays import Array, Real
from ...core.network import Network
from ...core.notation.prefixes import format_value
from ...core.notation.units import Band, describe_points
from ...core.ports.through_paths import noting_paths
from ...errors import TwoportError, UsageError, listing, quietly, warn
from ...operations.sweep.frequencies import on_one_grid, select_band
from ..resonators.q_factors import Resonator
from .arithmetic import Operand, one_number, operate, settled, taken
from .dimensions import Literal, describe, factor
from .grid import EVERYWHERE, is_in_sweep
from .hidden_extremes import differs
from .quantities import Quantities, needs_sweep
from .setup import BARE, Setup
from .syntax.tree import Function, Node, with_figures_in
from .trace import Trace

# The measured points of a range, or one frequency between them. For tdr(), both are times.
Place = Band | float
OF_POINTS = frozenset({"min", "max", "mean", "ripple"})
_FEW_POINTS = 50  # among more, the trend of the last two may well be noise


class Evaluator:
    """Works out each node once for each place. singular: the policy for entries."""

    def __init__(self, network: Network, setup: Setup = BARE, singular: str = "error") -> None:
        self.uncut, self._around = network, None
        if setup.freq:
            self._around = Evaluator(network, setup._replace(freq=None), singular)
            network = select_band(noting_paths(replace(network, noise=None)), setup.freq)
        self.network, self.setup, self._singular = network, setup, singular
        self.quantities = Quantities(network, setup, singular)
        self.golden: Evaluator | None = None  # on the same grid; see `of`
        self._values: dict[tuple[Node, Place, str], Operand] = {}
        self.resonators: dict[tuple[str, Band], Resonator] = {}  # fits that figures share
        self._is_within = False  # of np.errstate, which is slow to enter
        self.reaches_ends = False  # see `to_the_ends`

    @cached_property
    def to_the_ends(self) -> Evaluator:
        """One whose figures carry the last two points' trend to the ends of their range."""
        other = copy(self)
        other._values, other.reaches_ends = {}, True
        other.golden = self.golden and self.golden.to_the_ends
        return other

    def of(self, node: Node) -> Evaluator:
        """The evaluator for a whole expression. With golden(), it has only the shared sweep."""
        return self._beside_golden if "golden" in node.names else self

    def figure(self, node: Node) -> Trace:
        """One real number, such as that of `fmin(vswr)`, in `values[0, 0]`."""
        own = self.of(node)
        trace = taken(node, own.trace(node))
        if math.isnan(trace.values.item()):
            raise TwoportError("it divides by zero, or is undefined in another way")
        if node.names & OF_POINTS and trace.unit != "Hz":
            own._warn_of_ends(node, trace)
        return trace

    def _warn_of_ends(self, node: Node, figure: Trace) -> None:
        """In a range of few points, much can happen between the last of them and the end."""
        value = carried = figure.values.item()
        with suppress(TwoportError), quietly():
            cut = [band for band in node.bands if not self.quantities.has_ends(band)]
            if any(len(self.frequencies(band)) < _FEW_POINTS for band in cut):
                carried = taken(node, self.to_the_ends.trace(node)).values.item()
        if differs(value, carried, figure.unit):
            warn(
                f"{node.text} is of the measured points, and is heading for "
                f"{format_value(carried, figure.unit, 3)} by the ends of its range"
            )

    def trace(self, node: Node, place: Place = EVERYWHERE, part: str = "") -> Trace:
        found = self.value(node, place, part)
        return found if isinstance(found, Trace) else settled(node, found)

    def value(self, node: Node, place: Place, part: str = "") -> Operand:
        """`part` is what a figure such as max() takes of a complex quantity, unless that says."""
        if node.kind == "number":
            literal: Literal = node.value
            return literal
        if node.holds_open_figure and isinstance(node.value, Function):
            node = self._with_ranges(node, place)
        if self._around and node.axis == "Hz" and needs_sweep(_word(node)):
            return self._whole(node).value(node, self._in_cut(place), part)
        if node.kind == "name":
            if isinstance(place, Band):
                return self.quantities.over(node.value, place)
            return self.quantities.at(node.value, place)
        if not node.open_axes or not (node.axis or (isinstance(place, Band) and not place.nearest)):
            place = EVERYWHERE  # a figure needs more than one point
        key = node, place, "" if node.axis else part
        values: dict[Any, Operand] = self._values if node.names else self.quantities.grid.curves
        if (found := values.get(key)) is None:
            with nullcontext() if self._is_within else np.errstate(all="ignore"):
                was_within, self._is_within = self._is_within, True
                try:
                    found = values[key] = self._value(*key)
                finally:
                    self._is_within = was_within
        return found

    def at_point(self, node: Node, point: float, part: str) -> Trace:
        """The figure that is the node's first argument at one frequency or time."""
        inner = node.arguments[0]
        trace = defined(taken(inner, one_column(self.trace(inner, point)), part))
        self.warn_of_estimates(node.text, trace)
        if trace.axis == "Hz":
            self.quantities.warn_of_holes(node.text, Band(point, point))
        return trace._replace(is_figure=True)

    def constant(self, node: Node, unit: str) -> float:
        """An argument such as an aperture or a level."""
        if node.axis:
            raise node.error(f"expected one number, {describe(unit)}")
        operand = self.value(node, EVERYWHERE)
        if isinstance(operand, Literal):
            value = operand.value_in(unit)
        else:
            scale = factor(operand.unit, unit)
            value = None if scale is None else operand.values.item() * scale
        if value is None or value.imag or not math.isfinite(value.real):
            raise node.error(f"this is not a value {describe(unit)}")
        return value.real

    def frequencies(self, place: Place) -> Real:
        if isinstance(place, Band):
            return self.network.frequency_hz[self.quantities.points(place)]
        return np.array([place])

    def warn_of_estimates(self, what: str, trace: Trace) -> None:
        if trace.axis == "Hz":
            self.quantities.warn_of_estimates(what, trace.frequency_hz)

    def warn_of_magnitudes(self, node: Node, place: Place) -> None:
        """zin@1GHz is a magnitude, so zin@1GHz-50 is 0 for a pure reactance of 50 ohm."""
        for point in node.points:
            if self.trace(point, place).part == "mag":
                warn(
                    f"{point.text} is a magnitude here; if that is meant, write "
                    f"mag({point.arguments[0].text}). To calculate with the complex value, put the "
                    "@ last, as in abs(zin-50)@1GHz"
                )

    def _with_ranges(self, node: Node, place: Place) -> Node:
        """smooth() and its like look past their range, but the figures in them must keep to it."""
        band = place if isinstance(place, Band) and not place.nearest else EVERYWHERE
        if needs_sweep(node.kind):
            return with_figures_in(node, self._cut_band(band) if self._around else band)
        return with_figures_in(node, band) if node.arguments[1:] else node  # as in a level

    def _cut_band(self, band: Band) -> Band:
        hertz = self.frequencies(band)
        return Band(hertz.item(0), hertz.item(-1), band.nearest)

    def _whole(self, node: Node) -> Evaluator:
        """The evaluator of the sweep before --freq cut it."""
        if not self._around:
            return self
        return self._around.of(node) if self.golden else self._around

    def _in_cut(self, place: Place) -> Place:
        """The same points, as a place in the uncut sweep."""
        if isinstance(place, Band):
            return self._cut_band(place)
        if not is_in_sweep(self.network, place):
            sweep = self.network.describe_sweep()
            raise TwoportError(f"{format_value(place, 'Hz')} is outside the {sweep}")
        return place

    def _value(self, node: Node, place: Place, part: str) -> Operand:
        if node.kind == "f":
            hertz = self.frequencies(place)
            return Trace("f", "Hz", hertz, hertz[:, None], ("f",))
        if node.kind == "length":
            if self.setup.length is None:
                raise node.error("this needs --length")
            return one_number("length", self.setup.length, "m")
        if node.kind == "@":
            (inner,), band = node.arguments, node.value
            if not band.nearest:
                return self.value(inner, band, part)
            return self.at_point(node, band.low, part)
        if node.value:
            result: Trace = node.value.compute(self, node, place, part)
            return result
        operands = [self.value(each, place) for each in node.arguments]
        found = operate(node, operands)
        is_turned = any(isinstance(each, Literal) and each.number in (1j, -1j) for each in operands)
        if isinstance(found, Trace) and not (found.wraps or is_turned):  # as in exp(j*phase(S21))
            for each, operand in zip(node.arguments, operands, strict=True):
                if isinstance(operand, Trace) and operand.wraps:
                    self._warn_of_wraps(node, each)
        if node.points and node.kind in "+-":
            self.warn_of_magnitudes(node, place)
        if node.kind == "-" and isinstance(found, Trace) and found.unit == "deg":
            self.warn_of_starts(node, *node.arguments)
        return found

    def warn_of_starts(self, node: Node, one: Node, other: Node) -> None:
        """Each phase starts within 180 degrees of 0, so two close ones may start a cycle apart."""
        phases = [found for each in (one, other) if (found := _unwrapped_in(each))]
        if len(phases) < 2:
            return
        is_apart = False
        with suppress(TwoportError), quietly():
            whole = self._whole(node)
            start = whole.network.frequency_hz.item(0)
            first, second = (
                (whole.golden if is_golden and whole.golden else whole).trace(phase, start).values
                for phase, is_golden in phases
            )
            is_apart = bool((np.abs(first - second) > 180).any())
        if is_apart:
            warn(
                f"the phases in {node.text} start on either side of 180 deg, so it may be off by "
                "360 deg. Unwrap their ratio, as in unwrap(S21/S43)"
            )

    def _warn_of_wraps(self, node: Node, phase: Node) -> None:
        """Of a phase that is scaled; of a sum of its values at two frequencies, between these."""
        band, points = EVERYWHERE, [each for each in phase.points if each.kind == "@"]
        if phase.kind == "@":
            phase = phase.arguments[0]
        elif not phase.axis and len(hertz := sorted({each.value.low for each in points})) > 1:
            phase, band = points[0].arguments[0], Band(hertz[0], hertz[-1])
        with suppress(TwoportError):
            with quietly():
                degrees = self.trace(phase, band).values
            if (np.abs(np.diff(degrees, axis=0)) > 180).any():
                warn(f"{phase.text} wraps at 180 deg, so {node.text} may need unwrap({phase.text})")

    @cached_property
    def _beside_golden(self) -> Evaluator:
        if (golden := self.setup.golden) is None:
            raise UsageError("golden(...) needs the file of the golden unit: give --golden FILE")
        own, names = self.network, ("this unit", "the golden one")
        if own.ports != golden.ports:
            raise TwoportError(f"it has {own.ports} ports, and the golden unit {golden.ports}")
        both, beside = self, Evaluator(golden, self.setup, self._singular)
        if not np.array_equal(own.frequency_hz, beside.network.frequency_hz):
            pair = on_one_grid([self.uncut, golden], self.setup.interpolate, names)
            shared = Band(*pair[0].frequency_hz[[0, -1]].tolist())
            beside.quantities.warn_of_holes("the golden unit", shared)
            both, beside = (Evaluator(each, self.setup, self._singular) for each in pair)
        own, golden = both.network, beside.network
        references = zip(own.z0[0].tolist(), golden.z0[0].tolist(), strict=True)
        if any(abs(z0 - other) > 0.01 * abs(other) for z0, other in references):
            warn("the golden unit has other reference impedances; --z0 gives both the same")
        both.golden = beside
        return both


def _word(node: Node) -> str:
    return str(node.value) if node.kind == "name" else node.kind


def _unwrapped_in(node: Node, is_golden: bool = False) -> tuple[Node, bool] | None:
    """The unwrap(...) whose whole cycles pass into this value, and whether it is the golden one."""
    if node.kind == "unwrap":
        return node, is_golden
    is_offset = node.kind in ("+", "-") and not node.arguments[1].names
    if is_offset or node.kind in ("golden", "@", "min", "max", "mean", "smooth"):
        return _unwrapped_in(node.arguments[0], is_golden or node.kind == "golden")
    return None


def one_column(trace: Trace) -> Trace:
    if len(trace.columns) == 1:
        return trace
    legend = ". _2_1 is row 2 and column 1: from mode 1 to mode 2" * (len(trace.modes) == 2)
    if "(" in trace.name or not trace.name.replace("-", "").isalpha():
        suffix = trace.columns[0].removeprefix(trace.name)
        raise UsageError(
            f"{trace.name} has several modes here; put a suffix such as {suffix} after each metric "
            f"in it{legend}"
        )
    raise UsageError(
        f"{trace.name} has several modes here; name one of {listing(trace.columns)}{legend}"
    )


def defined(trace: Trace) -> Trace:
    """A real trace. A point without a value could hide the extreme, and is refused."""
    values = trace.values
    if math.isnan(values.item(values.argmax())):  # argmax stops at the first NaN
        raise TwoportError(f"{trace.name} has no value to judge{where(trace, np.isnan(values))}")
    return trace


def where(trace: Trace, flags: Array) -> str:
    """Such as " at 1 GHz", from flags (F, K)."""
    if len(flags) != len(trace.frequency_hz):
        return ""
    if trace.axis == "s":
        return f" at {format_value(trace.frequency_hz[flags.any(axis=1)][0], 's')}"
    return f" at {describe_points(trace.frequency_hz, flags.any(axis=1))}"
