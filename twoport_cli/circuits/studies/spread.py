"""The spread of a transfer function when elements and parameters vary within tolerances."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from numbers import Integral
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Real
from ...core.engine.singular import warn_of_lost_digits
from ...core.parallel.progress import report
from ...core.ports.sides import SidesChoice
from ...errors import UsageError, listing, warn
from ..solving.system import System
from ..solving.terms import Coefficients
from ..spice.files import Netlist
from ..spice.overrides import Params
from ..wiring import Frequencies, Ports, Transfer, Wiring
from .sensitivity import blank_undefined, sensitivities
from .tolerances import Variation, widths_by_name

MAX_TRIALS = 1_000_000
_SAFE_TURN = np.pi / 3  # of the phase in one step
_STEPS, _MOST_STEPS = 16, 256  # from the nominal to a trial: without lines, and with them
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

    @property
    def varied(self) -> str:
        """The tolerances in words."""
        widths = self.tolerances.items()
        groups = ([n for n, w in widths if w == own] for own in dict.fromkeys(w for _, w in widths))
        return "; ".join(f"{listing(g, 12)} {100 * self.tolerances[g[0]]:g}%" for g in groups)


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
    if not (isinstance(trials, Integral) and 2 <= trials <= MAX_TRIALS):
        raise UsageError(f"a spread takes from 2 to {MAX_TRIALS:,} trials")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise UsageError("the seed is a whole number from 0 up")
    wiring = Wiring(netlist, ports, sides, params)
    frequency_hz, equations = wiring.frequencies(frequencies), wiring.equations()
    wiring.warn_of_estimates(frequency_hz)
    probe = wiring.transfer_probe(Transfer.of(transfer))
    widths = widths_by_name(tolerances, equations)
    system = System(equations, probe, frequency_hz, trials)
    matrix, loss = system.respond()
    warn_of_lost_digits(frequency_hz, loss, probe.names[0])
    unit = _UNITS.get(probe.outputs[0].kind + probe.inputs[0].kind, "dB")
    statistics, generator = _Statistics(matrix[:, 0, 0], unit), np.random.default_rng(seed)
    variation, slopes = Variation(system.terms, widths), sensitivities(system, list(widths))[0]
    paths = _Paths(system, variation, matrix[:, 0, 0], slopes * np.c_[list(widths.values())])
    everywhere = np.arange(len(frequency_hz))
    for trial in range(trials):
        report("varying", trial, trials)
        statistics.add_trial(*paths.follow(generator.uniform(-1, 1, len(widths)), everywhere))
    for offsets, points in _corners(slopes):
        statistics.widen(*paths.follow(offsets, points), points)
    variation.warn_of_limits()
    if paths.lost_count:
        warn("the phase moves by too many turns to count; its spread may be off by whole turns")
    columns = statistics.columns()
    blank_undefined(columns, frequency_hz, f"{probe.names[0]} can be", "spread")
    return Spread(frequency_hz, probe.description, unit, widths, *columns)


class _Paths:
    """Goes from the nominal values to varied ones, and counts the whole turns of the phase."""

    def __init__(self, system: System, variation: Variation, nominal: Array, slopes: Array) -> None:
        """`slopes` (names, F) are those of log H in each offset."""
        self._system, self._variation = system, variation
        self._nominal, self._slopes, self.lost_count = nominal, slopes, False

    def _response(self, varied: Coefficients, points: Array) -> Array:
        return self._system.respond(varied, points).matrix[:, 0, 0]

    def follow(self, offsets: Array, points: Array) -> tuple[Array, Array]:
        """H, and the change of its phase in radians."""
        varied, start = self._variation.at(offsets), self._nominal[points]
        values, expected = self._response(varied, points), offsets @ self._slopes[:, points]
        with np.errstate(all="ignore"):
            turn, surprise = np.angle(values / start), np.log(values / start / np.exp(expected))
            is_foreseen = np.abs(surprise) < 0.1  # as a delay is
            turn[is_foreseen] = (expected + surprise).imag[is_foreseen]
            reach = np.maximum(np.abs(expected.imag), np.abs(turn))
            far = np.flatnonzero(~is_foreseen & (reach > 2 * _SAFE_TURN) & np.isfinite(reach))
            if far.size:
                steps = self._steps(varied, points[far], reach[far].max())
                shares = np.arange(1, steps) / steps
                way = [self._response(self._variation.at(offsets * x), points[far]) for x in shares]
                path = np.array([start[far], *way, values[far]])
                followed = np.angle(path[1:] / path[:-1]).sum(axis=0)
                turn[far] = np.where(np.isfinite(followed), followed, turn[far])
        return values, turn

    def _steps(self, varied: Coefficients, points: Array, reach: float) -> int:
        """A resonance turns the phase fast, but by half a turn at most. A line has no such end."""
        terms = self._system.terms
        lines = {term.delay for term in terms.equations.terms if term.delay}
        seconds = sum(abs(varied.values[name] - terms.nominal.values[name]) for name in lines)
        there_and_back = 4 * np.pi * terms.frequency_hz[points].max() * seconds
        steps = np.ceil(min(reach / _SAFE_TURN, _STEPS) + there_and_back / _SAFE_TURN)
        self.lost_count |= steps > _MOST_STEPS
        return int(min(steps, _MOST_STEPS))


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

    def widen(self, values: Array, turn: Array, points: Array | slice) -> Array:
        nominal = self._nominal[points]
        with np.errstate(all="ignore"):
            size = self._size(values) - self._size(nominal)
            both = np.array([size, np.degrees(turn)])
        self._low[:, points] = np.minimum(self._low[:, points], both)
        self._high[:, points] = np.maximum(self._high[:, points], both)
        return np.asarray(size)

    def add_trial(self, values: Array, turn: Array) -> None:
        size = self.widen(values, turn, slice(None))
        self._sums += [size, size**2]
        self._trials += 1

    def columns(self) -> Array:
        nominal, (mean, square) = self._size(self._nominal), self._sums / self._trials
        with np.errstate(all="ignore"):
            deviation = np.sqrt(np.maximum(square - mean**2, 0) * self._trials / (self._trials - 1))
            sizes = nominal + np.array([0 * mean, self._low[0], self._high[0], mean])
        return np.vstack([sizes, deviation, self._low[1], self._high[1]])
