"""A network between a source and a load, and what can be measured on it there."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ...core.arrays import Array, Complex, Real, compact
from ...core.engine.conversion import power_scattering
from ...core.engine.singular import require_complete, warn_of_lost_digits
from ...core.engine.solves import Tracked, eliminate
from ...core.engine.variables import load_condition, port_rows
from ...core.network import Network
from ...core.notation.equation import Variable
from ...core.ports.grouping import choose_sides
from ...core.sets import S, Sides
from ...errors import NotApplicableError, UsageError, counted
from ...operations.ports.rearranging import condition_at, renumber
from ...operations.sweep.frequencies import resample

# For all ports of a side or for each: ohms (infinite for an open), a one-port, or None for the
# port's reference.
Termination = Sequence[complex | Network | None] | None
_Result = TypeVar("_Result")


def holds_power_waves(network: Network) -> bool:
    """Whether it is S at real references, where all normalised waves are power waves."""
    z0 = compact(network.z0)
    return network.set == S and network.wave != "voltage" and bool((z0 == np.abs(z0)).all())


def _ohms(end: complex | Network, frequency_hz: Real) -> complex | Complex:
    if not isinstance(end, Network):
        return end
    if end.ports != 1:
        raise UsageError(f"a source or load must be a one-port, not a {end.ports}-port")
    end = resample(end, frequency_hz)
    p, q = condition_at(end, 1, end)
    with np.errstate(all="ignore"):
        return np.where(p == 0, complex(np.inf), q / p)


class Terminated:
    """Side 1 faces the source and side 2 the load.

    length: from side 1 to side 2, in metres. cutoff: of the empty guide, in hertz.
    """

    def __init__(
        self,
        network: Network,
        source: Termination = None,
        load: Termination = None,
        length: float | None = None,
        cutoff: float | None = None,
    ) -> None:
        require_complete(network)
        if length is not None and not 0 < length < np.inf:
            raise UsageError("--length must be above zero")
        if cutoff is not None and not 0 <= cutoff < np.inf:
            raise UsageError("--cutoff must not be below zero")
        self.length, self.cutoff = length, cutoff
        self.network, self._ends = network, (source, load)
        self.is_at_references = all(ohms is None for ohms in (*(source or ()), *(load or ())))
        self.has_load = load is not None
        self.asked = slice(None)  # the points whose values are wanted, and so worth a warning
        self._results: dict[object, Any] = {}
        self.has_sides = network.layout.default_sides is not None
        if self.has_sides:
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
                    self.ohms[:, port] = _ohms(value, network.frequency_hz)

    @cached_property
    def sides(self) -> Sides:
        """An odd number of ports has none by default, which only what needs them is refused for."""
        return choose_sides(self.network)

    def around(self, network: Network) -> Terminated:
        """The same source and load on this network."""
        if network is self.network:
            return self
        return Terminated(network, *self._ends, self.length, self.cutoff)

    def once(self, work: Callable[[Terminated], _Result]) -> _Result:
        """work(self), kept for the other metrics that build on it."""
        if work not in self._results:
            self._results[work] = work(self)
        result: _Result = self._results[work]
        return result

    def ports(self, side: int) -> list[int]:
        """The ports of a side, from 0."""
        if not self.sides[side - 1]:
            raise NotApplicableError(f"it needs a side {side}, and this network has only one side")
        return [port - 1 for port in self.sides[side - 1]]

    @cached_property
    def is_plain(self) -> bool:
        """Whether the network's own matrix is S against the source and the load."""
        return self.is_at_references and holds_power_waves(self.network)

    @cached_property
    def scattering(self) -> Complex:
        """Power-wave S (F, N, N) against the source and the load.

        Rows and columns of ports whose termination has no resistance, and so no power, are NaN.
        """
        if self.is_plain:
            return self.network.matrix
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

    def rows(self, variable: Variable) -> tuple[Tracked, Array]:
        """A side's normalised V or I for each basis state, and its unit: (F, M, N) and (F, M)."""
        ports = self.ports(variable.side)
        unit = np.abs(self.network.z0[:, ports]) ** (0.5 if variable.kind == "V" else -0.5)
        p, q = (variable.sign * (variable.kind == kind) for kind in "VI")
        return port_rows(self.network, ports, p, q).scaled(1 / unit), unit
