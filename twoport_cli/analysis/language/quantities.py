"""Quantities: entries such as `S21` and metrics such as `vswr`, with a value at each frequency."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from ...core.arrays import Array, Real
from ...core.dependence import hand_on, lacking, warn_of_estimates
from ...core.engine.conversion import convert, with_sides
from ...core.entries import Entry, pick_entries, set_of_entry
from ...core.network import Network
from ...core.notation.units import Band, format_frequency
from ...core.phase import phase_turns
from ...core.ports.pairs import names_modes
from ...core.sets import ParameterSet, S
from ...errors import (
    NotApplicableError,
    SingularError,
    TwoportError,
    UsageError,
    listing,
    quietly,
    warn,
)
from ...operations.ports.mixed_mode import with_modes_for
from ...operations.sweep.frequencies import resample
from ..metrics.catalogue import METRICS, Metric, tell_of_undefined, values_of
from ..metrics.terminated import Terminated
from .grid import (
    EVERYWHERE,
    FINER,
    FREQUENCY_ROUNDING,
    Grid,
    is_covered,
    is_in_sweep,
    neighbourhood,
    points_of,
)
from .marker_values import NODES, smooth_value
from .setup import BARE, Setup
from .trace import Trace, column_names

_INTERPOLATION_NEIGHBOURS = 100  # enough to tell an aliased delay, and cheap on a huge sweep
_set_of_entry = lru_cache(maxsize=256)(set_of_entry)
# Finding an entry by its name takes longer than judging it, and a lot asks for the same few.
_KNOWN_ENTRIES: dict[object, tuple[Entry, bool]] = {}
_MOST_KNOWN = 256


@lru_cache(maxsize=256)
def metric_named(name: str) -> tuple[Metric | None, str]:
    """The metric that a name stands for, if any, and the `_2_1` that picks one of its columns."""
    stem = re.sub(r"(_[0-9]{1,9}){1,9}$", "", name)
    return METRICS.get(stem.lower().replace("_", "-")), name[len(stem) :]


@lru_cache(maxsize=256)
def needs_sweep(name: str) -> bool:
    """Whether the value of a metric or a function at one point depends on other points."""
    metric = metric_named(name)[0]
    return metric.reach != "point" if metric else name in ("smooth", "unwrap")


class Quantities:
    """The quantities of one network, each worked out once, and only where it is wanted.

    singular: the policy for entries.
    """

    def __init__(
        self,
        network: Network,
        setup: Setup = BARE,
        singular: str = "error",
    ) -> None:
        self.network, self.setup, self._singular = network, setup, singular
        self._traces: dict[tuple[str, Band | float], Trace] = {}
        self._terminated: dict[tuple[int, int], Terminated] = {}
        self._entries: dict[str, Trace] = {}
        self._paired: Network | None = None
        self.grid = Grid.of(network.frequency_hz)

    def points(self, band: Band) -> slice:
        if not (found := self.grid.points.get(band)):
            found = self.grid.points[band] = points_of(self.network, band)
        return found

    def covers(self, band: Band) -> bool:
        if band not in self.grid.covered:
            self.grid.covered[band] = is_covered(self.network, band)
        return self.grid.covered[band]

    def has_ends(self, band: Band) -> bool:
        """Whether the ends of a range, where it has any, are measured points."""
        points, hertz = self.points(band), self.network.frequency_hz
        ends = (band.low, hertz.item(points.start)), (band.high, hertz.item(points.stop - 1))
        return not any(0 < end * FREQUENCY_ROUNDING < abs(end - near) for end, near in ends)

    def holds(self, name: str) -> bool:
        """Whether it is an entry of the network's own matrix, which takes no work."""
        is_entry = not metric_named(name)[0] and self._set_of(name) == self.network.set
        return is_entry and self.network_for(name) is self.network

    def over(self, name: str, band: Band = EVERYWHERE) -> Trace:
        """The values at the measured points of a range."""
        if (name, band) not in self._traces:
            self._traces[name, band] = self._trace(name, self.points(band))
        return self._traces[name, band]

    def at(self, name: str, hertz: float) -> Trace:
        """The values at one frequency. Where they bend, S is interpolated as --resample does it."""
        if (name, hertz) not in self._traces:
            self._traces[name, hertz] = self._interpolated(name, hertz)
        return self._traces[name, hertz]

    def _interpolated(self, name: str, hertz: float) -> Trace:
        if not is_in_sweep(self.network, hertz):
            sweep = self.network.describe_sweep()
            raise TwoportError(f"{format_frequency(hertz)} is outside the {sweep}")
        frequency = self.network.frequency_hz
        above = int(np.searchsorted(frequency, hertz * (1 - 1e-12)))
        if above == len(frequency) or above == 0 or frequency[above] <= hertz * (1 + 1e-12):
            return self.over(name, Band(hertz, hertz, nearest=True))
        start = max(min(above - NODES // 2, len(frequency) - NODES), 0)
        is_aliased = self._aliased_steps[above - 1]
        with suppress(SingularError, NotApplicableError):  # only at a neighbour, perhaps
            around = self._trace(name, slice(start, min(start + NODES, len(frequency))))
            values = None if is_aliased else smooth_value(around.frequency_hz, around.values, hertz)
            if values is not None:
                return around._replace(frequency_hz=np.array([hertz]), values=values)
        metric, _ = metric_named(name)
        if metric and metric.reach != "point":
            pair = self.over(name, Band(frequency[above - 1], frequency[above]))
            share = (hertz - frequency[above - 1]) / (frequency[above] - frequency[above - 1])
            values = (1 - share) * pair.values[:1] + share * pair.values[-1:]
            return pair._replace(frequency_hz=np.array([hertz]), values=values)
        reach = len(frequency) if is_aliased else _INTERPOLATION_NEIGHBOURS
        near = self.network_for(name).take(slice(max(above - reach, 0), above + reach))
        point = resample(near, np.array([hertz]))
        point = point if metric else convert(point, self._set_of(name))
        return Quantities(point, self.setup).over(name)

    @cached_property
    def _aliased_steps(self) -> Array:
        """(F - 1,) flags: finer steps show that a phase turns by over half a cycle in this one."""
        frequency = self.network.frequency_hz
        steps = frequency[1:] - frequency[:-1]
        has_no_s = self.network.known.incomplete and self.network.set != S
        if has_no_s or not steps.max() > FINER * steps.min() > 0:
            return np.zeros(len(steps), bool)
        with quietly():  # S is only looked at, not given
            s = convert(self.network, S, singular="nan").matrix
        turns = phase_turns(frequency, np.nan_to_num(s).reshape(len(s), -1))
        return np.asarray(((np.abs(turns.radians) > np.pi) | turns.lost).any(axis=1))

    def network_for(self, name: str) -> Network:
        """The network with the pairs or the sides that a quantity needs, from its whole sweep."""
        if metric_named(name)[0]:
            return self._sided
        network = self.network
        if names_modes([name]):
            network = self._paired = self._paired or with_modes_for(network, [name])
        return self._sided if self._set_of(name).is_sided and network is self.network else network

    def terminated(self, points: slice) -> Terminated:
        if (key := (points.start, points.stop)) not in self._terminated:
            network = self._sided if key == (0, self.network.points) else self._sided.take(points)
            self._terminated[key] = self.setup.around(network)
        return self._terminated[key]

    def warn_of_holes(self, what: str, band: Band) -> None:
        """A segmented sweep may skip part of a range that was asked for."""
        low, high = band.low * (1 + FREQUENCY_ROUNDING), band.high * (1 - FREQUENCY_ROUNDING)
        for start, stop in self.grid.holes if band != EVERYWHERE else ():
            if start < high and low < stop and (start or low):  # a start at 0 Hz counts as covered
                warn(f"{what} skips {Band(start, stop)}, where the sweep has no points")

    def warn_of_estimates(self, what: str, hertz: Real, way_out: str = "@LOW:HIGH") -> None:
        warn_of_estimates(self.network, what, hertz, way_out)

    @cached_property
    def _sided(self) -> Network:
        if self.network.ports <= 2 or not self.network.layout.default_sides:
            return self.network
        # A guess is held against the data here, and not again for each part of the sweep.
        return replace(with_sides(self.network, None), sides_assumed=False)

    def _set_of(self, name: str) -> ParameterSet:
        """B21 is of ABCD unless the network holds the set b; `V1/a2` is of its own set."""
        own = self.network.set
        if own.symbol == "B" and re.fullmatch(r"(?i)b[0-9_]+", name):
            return own
        return _set_of_entry(name, self.network.ports) or own

    def _trace(self, name: str, points: slice) -> Trace:
        metric, column = metric_named(name)
        if metric:
            return self._metric(metric, column, points)
        if not (whole := self._entries.get(name)):
            network, parameter_set = self.network_for(name), self._set_of(name)
            if parameter_set != network.set:
                converted = convert(network.take(points), parameter_set, singular=self._singular)
                return _entry(converted, name)
            whole = self._entries[name] = _entry(network, name)
        return whole if points == slice(0, len(whole.values)) else whole.cut(points)

    def _metric(self, metric: Metric, column: str, points: slice) -> Trace:
        wide = neighbourhood(self.network, metric, points)
        terminated = self.terminated(wide)
        own = slice(points.start - wide.start, points.stop - wide.start)
        values = values_of(terminated, metric, own)[own]
        columns = column_names(metric.name, modes := values.shape[1:])
        values, name = values.reshape(len(values), -1), metric.name + column
        if column:
            if name not in columns:
                raise UsageError(f"there is no {name} here, only {listing(columns)}")
            values, columns, modes = values[:, columns.index(name), None], (name,), ()
        frequency = self.network.frequency_hz[points]
        if self.network.known.incomplete and np.isnan(values).all(axis=0).any():
            metric = metric._replace(why_undefined=lacking(self.network))
        tell_of_undefined(metric._replace(name=name), frequency, values)
        unit = metric.unit_with(self.setup.length)
        return Trace(name, unit, frequency, values, columns, modes=modes)


def _entry(network: Network, name: str) -> Trace:
    key = name, network.set.name, network.ports, network.wave, network.layout
    if key not in _KNOWN_ENTRIES or network.labels:  # renumbered ports are told for each file
        kinds = {variable.kind for variable in network.set.outputs + network.set.inputs}
        if len(_KNOWN_ENTRIES) > _MOST_KNOWN:
            _KNOWN_ENTRIES.clear()
        _KNOWN_ENTRIES[key] = pick_entries(network, [name])[0], kinds == {"a", "b"}
    entry, counts_in_db = _KNOWN_ENTRIES[key]
    cell, known = (entry.row, entry.column), network.known
    held = cell not in known.magnitude_only, cell not in known.phase_only
    if all(held):
        hand_on(network, [cell])
    values = network.matrix[:, entry.row, entry.column, None]
    ports = None if network.set.is_sided else (entry.row, entry.column)
    frequency = network.frequency_hz
    return Trace(
        entry.name, entry.unit, frequency, values, (entry.name,), counts_in_db, ports, *held
    )
