"""The spread of a transfer function when elements and parameters vary within tolerances."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from operator import mul
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Real
from ...core.engine.singular import warn_of_lost_digits
from ...core.parallel.progress import report
from ...core.ports.sides import SidesChoice
from ...errors import TwoportError, UsageError, quoted
from ..names import chosen_names
from ..solving.nodal import Equations
from ..solving.system import System
from ..solving.terms import Coefficients
from ..spice.files import Netlist
from ..spice.overrides import Params
from ..wiring import Frequencies, Ports, Transfer, Wiring
from .sensitivity import blank_undefined, sensitivities

PARTS = "RLC"  # in place of a name: every resistor, inductor and capacitor
_UNITS = {"VI": "ohm", "IV": "S"}


class Spread(NamedTuple):
    """Arrays (F,) of |H| in `unit`, which is dB for a ratio; and of its phase less the nominal.

    `low` and `high` are the extremes of the trials and corners. `mean` and `deviation`, the
    standard one, are of the trials alone. `tolerances` are by name.
    """

    frequency_hz: Real
    transfer: str
    unit: str
    tolerances: dict[str, float]
    nominal: Real
    low: Real
    high: Real
    mean: Real
    deviation: Real
    phase_low_deg: Real
    phase_high_deg: Real


def circuit_spread(
    netlist: Netlist,
    tolerances: float | Mapping[str, float],
    frequencies: Frequencies = None,
    *,
    ports: Ports = (),
    sides: SidesChoice | None = None,
    transfer: Transfer | str | None = None,
    trials: int = 200,
    seed: int = 0,
    params: Params | None = None,
) -> Spread:
    """Solve the circuit for random values, each uniform within its tolerance, and at the corners.

    tolerances: one for every R, L and C, such as 0.05; or by name or pattern, as in
        {"RLC": 0.05, "C*": 0.1, "m": 0.01}, where later ones override.
    At each frequency, the corners put every value at the end that its sensitivity says raises |H|,
    or the phase, and at the opposite ends. They are the worst cases wherever H is monotonic.
    """
    wiring = Wiring(netlist, ports, sides, params)
    frequency_hz, equations = wiring.frequencies(frequencies), wiring.equations()
    probe = wiring.transfer_probe(Transfer.of(transfer))
    widths = _by_name(tolerances, wiring, equations)
    if trials < 2:
        raise UsageError("a spread needs two trials or more")
    system = System(equations, probe, frequency_hz, trials)
    matrix, loss = system.respond()
    warn_of_lost_digits(frequency_hz, loss, probe.names[0])
    couplings = [n for e in wiring.circuit.elements.values() if e.kind == "K" for n in e.values]
    unit = _UNITS.get(probe.outputs[0].kind + probe.inputs[0].kind, "dB")
    statistics, generator = _Statistics(matrix[:, 0, 0], unit), np.random.default_rng(seed)
    for trial in range(trials):
        report("varying", trial, trials)
        varied = _varied(system, widths, generator.uniform(-1, 1, len(widths)), couplings)
        statistics.add_trial(system.respond(varied).matrix[:, 0, 0])
    for offsets, points in _corners(sensitivities(system, list(widths))[0]):
        varied = _varied(system, widths, offsets, couplings)
        statistics.widen(system.respond(varied, points).matrix[:, 0, 0], points)
    columns = statistics.columns()
    blank_undefined(columns, frequency_hz, f"{probe.names[0]} can be", "spread")
    return Spread(frequency_hz, probe.description, unit, widths, *columns)


def _by_name(
    tolerances: float | Mapping[str, float], wiring: Wiring, equations: Equations
) -> dict[str, float]:
    elements = wiring.circuit.elements.values()
    parts = [n for e in elements if e.kind in PARTS and not e.port_number for n in e.values]
    given = tolerances if isinstance(tolerances, Mapping) else {PARTS: tolerances}
    widths: dict[str, float] = {}
    for word, width in given.items():
        if not 0 <= width < 1:
            raise UsageError(f"a tolerance lies from 0 to below 100%, unlike {width:.0%}")
        widths |= dict.fromkeys(parts if word == PARTS else chosen_names([word], equations), width)
    if not any(widths.values()):
        raise UsageError("nothing varies: give a tolerance such as 5%, C*=10% or L1=2%")
    return {name: width for name, width in widths.items() if width}


def _varied(
    system: System, widths: dict[str, float], offsets: Array, couplings: list[str]
) -> Coefficients:
    """Each value moved by its offset, from -1 to 1, times its tolerance."""
    terms, parameters = system.terms, system.terms.equations.parameters
    factors = dict(zip(widths, 1 + offsets * list(widths.values()), strict=True))
    changes = {parameters[n]: partial(mul, f) for n, f in factors.items() if n in parameters}
    values = {name: value * factors.get(name, 1) for name, value in terms.values(changes).items()}
    values |= {name: np.clip(values[name], -1, 1) for name in couplings}
    if broken := [name for name, value in values.items() if not np.isfinite(value)]:
        raise TwoportError(f"{quoted(broken[0])} has no finite real value within these tolerances")
    return terms.coefficients(changes, values)


def _corners(sensitivity: Array) -> Iterator[tuple[Array, Array]]:
    """Each corner's offsets, and the points at which it is a worst case to first order."""
    signs = np.where(np.hstack([sensitivity.real, sensitivity.imag]) < 0, -1, 1).astype(np.int8)
    corners, which = np.unique(np.hstack([signs, -signs]).T, axis=0, return_inverse=True)
    for n, corner in enumerate(corners):
        report("trying corners", n, len(corners))
        yield corner, np.unique(np.flatnonzero(which.ravel() == n) % sensitivity.shape[1])


class _Statistics:
    """Running sums and extremes of the differences from the nominal, in size and in phase."""

    def __init__(self, nominal: Array, unit: str) -> None:
        self._nominal, self._unit, self._trials = nominal, unit, 0
        self._low, self._high, self._sums = np.zeros((3, 2, len(nominal)))

    def _size(self, values: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(20 * np.log10(abs(values)) if self._unit == "dB" else abs(values))

    def widen(self, values: Array, points: Array | slice) -> Array:
        nominal = self._nominal[points]
        with np.errstate(all="ignore"):
            size = self._size(values) - self._size(nominal)
            both = np.array([size, np.angle(values / nominal, deg=True)])
        self._low[:, points] = np.minimum(self._low[:, points], both)
        self._high[:, points] = np.maximum(self._high[:, points], both)
        return np.asarray(size)

    def add_trial(self, values: Array) -> None:
        size = self.widen(values, slice(None))
        self._sums += [size, size**2]
        self._trials += 1

    def columns(self) -> Array:
        nominal, (mean, square) = self._size(self._nominal), self._sums / self._trials
        with np.errstate(all="ignore"):
            deviation = np.sqrt(np.maximum(square - mean**2, 0) * self._trials / (self._trials - 1))
            sizes = nominal + np.array([0 * mean, self._low[0], self._high[0], mean])
        return np.vstack([sizes, deviation, self._low[1], self._high[1]])
