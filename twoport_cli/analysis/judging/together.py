"""Units on one grid, judged together: each is a column of the same traces.

For small files, units and ranges cost far more than the arithmetic, and this pays them once. It
runs the usual code, and gives way at the first warning or error; each unit then goes alone, so
findings and messages are the same either way.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import NoReturn

import numpy as np

from ...core.arrays import Complex, Real
from ...core.known import EVERYTHING
from ...core.notation.units import Band
from ...errors import TwoportError, TwoportWarning, note_listener
from ..language.arithmetic import Operand
from ..language.comparisons import Bound, Compared, compare
from ..language.evaluation import Evaluator, Place
from ..language.specs import Limit
from ..language.syntax.tree import Node
from ..language.trace import Trace


class Group:
    """The units that share a grid, and each one's part of the comparisons so far."""

    def __init__(self) -> None:
        self.members: list[Evaluator] = []
        self._compared: dict[Node, dict[Evaluator, Compared]] = {}

    def compared(self, evaluator: Evaluator, limit: Limit, comparison: Node) -> Compared | None:
        """None if the unit has to work it out alone."""
        if len(self.members) == 1:
            return None
        if comparison not in self._compared:
            found = self._compared.setdefault(comparison, {})
            # ValueError: NumPy's, where one number is needed and each unit has its own.
            with suppress(TwoportError, TwoportWarning, ValueError), _without_messages():
                whole = compare(self._columns.of(comparison), comparison, limit.band, limit.text)
                found.update((each, _column(whole, n)) for n, each in enumerate(self.members))
        return self._compared[comparison].pop(evaluator, None)

    @cached_property
    def _columns(self) -> Evaluator:
        return _Columns(self.members)


class Gathering:
    """Sorts the units that are in progress at one time into groups."""

    def __init__(self) -> None:
        self._open: dict[bytes, Group] = {}

    def join(self, evaluator: Evaluator) -> Group:
        network, group = evaluator.uncut, Group()
        if network.known is EVERYTHING:
            group = self._open.setdefault(network.frequency_hz.tobytes(), group)
        group.members.append(evaluator)
        return group

    def close(self) -> None:
        """Units that come later form new groups."""
        self._open.clear()


class _Columns(Evaluator):
    """Its values have a column for each unit, or one that holds for all."""

    def __init__(self, units: list[Evaluator]) -> None:
        super().__init__(units[0].network, units[0].setup._replace(freq=None))
        self._units = units
        self._stacks: dict[tuple[object, Place, str], Trace] = {}

    def value(self, node: Node, place: Place, part: str = "") -> Operand:
        if not node.names or node.kind == "golden":
            shared = self._units[0].value(node, place, part)
            return _stacked([shared]) if isinstance(shared, Trace) else shared
        if node.is_by_column:
            return super().value(node, place, part)
        if node.kind == "name" and isinstance(place, Band) and self._are_alike:
            first = self._units[0]
            if (trace := first.trace(node, place)).ports and first.quantities.holds(node.value):
                values = self._matrices[first.quantities.points(place), *trace.ports]
                return trace.holding(values, trace.unit, trace.frequency_hz)
        key = (node.value, place, "") if node.kind == "name" else (node, place, part)
        if key not in self._stacks:
            self._stacks[key] = _stacked([each.trace(node, place, part) for each in self._units])
        return self._stacks[key]

    @cached_property
    def _are_alike(self) -> bool:
        """Whether a name means the same cell in each unit's matrix, with nothing to tell of it."""
        networks = [each.network for each in self._units]
        kinds = {(each.set, each.wave, each.layout, each.known) for each in networks}
        return len(kinds) == 1 and not networks[0].labels and networks[0].known is EVERYTHING

    @cached_property
    def _matrices(self) -> Complex:
        """(F, N, N, units)"""
        return np.moveaxis(np.array([each.network.matrix for each in self._units]), 0, -1)

    @cached_property
    def _beside_golden(self) -> Evaluator:
        return _Columns([each._beside_golden for each in self._units])


def _stacked(traces: list[Trace]) -> Trace:
    first = traces[0]
    kinds = {(each.unit, each.values.dtype, each[4:]) for each in traces}
    if len(kinds) > 1 or first.modes or first.axis != "Hz":
        raise TwoportError("these are not columns of one trace")
    places = [each.frequency_hz for each in (traces if first.is_figure else [first])]
    values = np.concatenate([each.values for each in traces], axis=1)
    return first.holding(values, first.unit, np.concatenate(places))


def _column(whole: Compared, n: int) -> Compared:
    def own(values: Real) -> Real:
        return values if values.shape[1] == 1 else values[:, n : n + 1]

    trace, bounds, is_bare = whole
    place = trace.frequency_hz
    place = place[n : n + 1] if trace.is_figure and len(place) > 1 else place
    bounds = [b if isinstance(b.level, float) else Bound(b.relation, own(b.level)) for b in bounds]
    return Compared(trace.holding(own(trace.values), trace.unit, place), bounds, is_bare)


@contextmanager
def _without_messages() -> Iterator[None]:
    """A warning or a note is raised, so that no result that drew one is kept."""

    def refuse(message: str) -> NoReturn:
        raise TwoportWarning(message)

    token = note_listener.set(refuse)
    try:
        with warnings.catch_warnings(action="error", category=TwoportWarning):
            yield
    finally:
        note_listener.reset(token)
