"""A network between a source and a load, and what can be measured on it there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np

from ..core.arrays import Array, Complex, Real
from ..core.convert import power_scattering, warn_if_one_path
from ..core.equation import Variable
from ..core.frames import load_condition, port_rows
from ..core.grouping import choose_sides
from ..core.linalg import Terms, eliminate, stack
from ..core.loaded import LoadedFunction
from ..core.network import Network
from ..core.singular import describe_points, require_complete, warn_of_lost_digits
from ..errors import NotApplicableError, UsageError, counted, warn
from ..operations.ports import renumber
from .metric_table import BANDS, Metric

# Ohms for all ports of a side or for each: infinite for an open, None for the port's reference.
Termination = Sequence[complex | None] | None


class Bench:
    """Side 1 faces the source and side 2 the load."""

    def __init__(
        self, network: Network, source: Termination = None, load: Termination = None
    ) -> None:
        require_complete(network)
        self.network, self.is_at_references = network, source is None and load is None
        self.sides = choose_sides(network)
        self.omega: Real = 2 * np.pi * network.frequency_hz[:, None]
        self.ohms: Complex = np.array(network.z0)
        for side, option, values in ((1, "--source", source), (2, "--load", load)):
            ports = self.ports(side) if values else []
            if values and len(values) not in (1, len(ports)):
                raise UsageError(
                    f"{option} has {len(values)} values, but side {side} has "
                    f"{counted(len(ports), 'port')}"
                )
            for n, port in enumerate(ports):
                if values and (value := values[n % len(values)]) is not None:
                    self.ohms[:, port] = value

    def ports(self, side: int) -> list[int]:
        """The ports of a side, from 0."""
        if not self.sides[side - 1]:
            raise NotApplicableError(f"it needs a side {side}, and this network has only one side")
        return [port - 1 for port in self.sides[side - 1]]

    @cached_property
    def scattering(self) -> Complex:
        """Power-wave S (F, N, N) against the source and the load.

        Rows and columns of ports whose termination has no resistance, and so no power, are NaN.
        """
        every = range(self.network.ports)
        usable = np.isfinite(self.ohms) & (self.ohms.real > 0)
        z = np.where(usable, self.ohms, self.network.z0)
        scale = 1 / np.sqrt(np.where(usable, z.real, np.abs(z)))
        incident = port_rows(self.network, every, *load_condition(self.ohms)).scaled(scale)
        outgoing = port_rows(self.network, every, 1, -z.conj()).scaled(scale)
        matrix, loss = eliminate(incident, np.eye(len(every))[None], outgoing.value)
        warn_of_lost_digits(self.network.frequency_hz, loss, "S against the source and load")
        return np.where(usable[:, :, None] & usable[:, None, :], matrix, complex(np.nan, np.nan))

    @cached_property
    def two_port(self) -> Network:
        """Power-wave S in the order of the sides, for figures that only a two-port has."""
        if tuple(map(len, self.sides)) != (1, 1):
            raise NotApplicableError(
                f"it is defined for two-ports, and this is a {self.network.ports}-port"
                + ("; pick a path with convert --ports" if self.network.ports > 2 else "")
            )
        quiet = replace(self.network, noise=None)
        return renumber(power_scattering(quiet), self.sides[0] + self.sides[1])

    def rows(self, variable: Variable) -> tuple[Terms, Array]:
        """A side's normalised V or I for each basis state, and its unit: (F, M, N) and (F, M)."""
        ports = self.ports(variable.side)
        unit = np.abs(self.network.z0[:, ports]) ** (0.5 if variable.kind == "V" else -0.5)
        p, q = (variable.sign * (variable.kind == kind) for kind in "VI")
        return port_rows(self.network, ports, p, q).scaled(1 / unit), unit


def loaded(bench: Bench, function: LoadedFunction, ohms: complex | None = None) -> Complex:
    """X (F, outputs, drives) with output = X drive, while V = -Z I holds at the other side.

    Z is that side's termination, or `ohms` if given. X is in ohms, siemens or a plain ratio.
    """
    drive, drive_unit = bench.rows(function.drive)
    output, output_unit = bench.rows(function.output)
    ended = [port - 1 for port in bench.sides[2 - function.drive.side]]
    system, count = drive, drive.value.shape[1]
    if ended:
        load = bench.ohms[:, ended] if ohms is None else np.full((1, len(ended)), ohms)
        system = stack(drive, port_rows(bench.network, ended, *load_condition(load)))
    matrix, loss = eliminate(system, np.eye(bench.network.ports)[None, :, :count], output.value)
    warn_of_lost_digits(bench.network.frequency_hz, loss, function.ratio)
    return np.asarray(matrix * (output_unit[:, :, None] / drive_unit[:, None, :]))


def evaluate(bench: Bench, metric: Metric) -> Any:
    """Shape (F,) for one mode, else (F, M) or (F, M, M'); NaN where there is no value."""
    module, _, name = metric.function.partition(".")
    function = getattr(import_module(f".{module}", __package__), name)
    if (
        metric.name not in ("vswr", "return-loss", "insertion-loss", "group-delay")
        or not bench.is_at_references
    ):
        warn_if_one_path(bench.network)
    try:
        with np.errstate(all="ignore"):
            values = function(bench, *metric.arguments)
    except NotApplicableError as error:
        raise NotApplicableError(f"{metric.name} does not apply: {error}") from None
    if metric.name == BANDS:
        return values
    flat = values.reshape(len(values), -1)
    if (undefined := np.isnan(flat)).any():
        where = describe_points(bench.network.frequency_hz, undefined.any(axis=1))
        why = _WHY_UNDEFINED.get(name, _WHY_UNDEFINED.get(module, "it is infinite or undetermined"))
        if undefined.all():
            raise NotApplicableError(f"{metric.name} has no value at any frequency: {why}")
        warn(f"{metric.name} has no value at {where}: {why}")
    return flat[:, 0] if flat.shape[1] == 1 else values


_NO_POWER = "a source or load without resistance (such as a mode below cut-off) carries no power"
_NO_MATCH = "only a two-port with loss and mu > 1 has a best load"
_WHY_UNDEFINED = {
    "matching": _NO_POWER,
    "vswr": f"the reflection is above 1, or {_NO_POWER}",
    "group_delay": f"an entry is zero and has no phase, or {_NO_POWER}",
    "transducer_gain": _NO_POWER,
    "efficiency": f"no power enters side 1, or {_NO_POWER}",
    "optimal_load": _NO_MATCH,
    "max_efficiency": _NO_MATCH,
}
