"""A sweep as evenly spaced lines, and their sum at any evenly spaced times."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.network import Network
from ...errors import quietly
from ...operations.sweep.dc_circuit import DcCircuit, low_band
from ...operations.sweep.dc_model import LowBand
from ...operations.sweep.frequencies import resample

_EVEN = 0.02  # of a step; printing rounds frequencies by less
_MOST_LINES_PER_STEP = 8
_BLEND_STEPS, _BLEND_REACH = 8, 26
_SLOW_STEPS, _SLOW_REACH = 12, 40


class Times(NamedTuple):
    """(first + n) * step_s for n below length."""

    first: int
    length: int
    step_s: float

    @classmethod
    def covering(cls, start_s: float, stop_s: float, step_s: float) -> Times:
        first = math.ceil(start_s / step_s - 1e-9)
        return cls(first, math.floor(stop_s / step_s + 1e-9) - first + 1, step_s)

    @property
    def seconds(self) -> Real:
        return np.asarray((self.first + np.arange(self.length)) * self.step_s)


class Lines(NamedTuple):
    """`values` (K, entries) at the frequencies first_hz + k step_hz."""

    first_hz: float
    step_hz: float
    values: Complex

    @property
    def frequency_hz(self) -> Real:
        return np.asarray(self.first_hz + self.step_hz * np.arange(len(self.values)))

    def weighted(self, weights: Array) -> Lines:
        """Without the highest lines, if their weights (K,) are zero."""
        count = np.flatnonzero(weights)[-1] + 1
        return self._replace(values=self.values[:count] * weights[:count, None])

    def total(self, times: Times) -> Complex:
        """The sum of values exp(j 2 pi f t), shape (times, entries), by the chirp-z transform.

        k n = (k^2 + n^2 - (n - k)^2) / 2 makes it a convolution. SciPy has this, but its signal
        package takes longer to import than the whole command runs.
        """
        lines, seconds = len(self.values), times.seconds
        turns = self.step_hz * times.step_s / 2 * np.arange(1 - lines, times.length) ** 2.0
        chirp = np.exp(2j * np.pi * turns)
        before = chirp[lines - 1 :: -1] * np.exp(
            2j * np.pi * self.step_hz * seconds[0] * np.arange(lines)
        )
        after = chirp[lines - 1 :] * np.exp(2j * np.pi * self.first_hz * seconds)
        size = min(odd << ((len(chirp) - 1) // odd).bit_length() for odd in (1, 3, 5, 9, 15))
        kernel = np.fft.fft(chirp.conj(), size)
        sums = np.empty((self.values.shape[1], times.length), complex)
        for row, values in zip(sums, self.values.T, strict=True):
            row[:] = np.fft.ifft(np.fft.fft(values * before, size) * kernel)[lines - 1 : len(chirp)]
        return np.asarray((sums * after).T)

    def integral(self, times: Times) -> Real:
        """The integral over time of 2 step Re(total), apart from a constant."""
        frequency = self.frequency_hz
        is_dc = np.abs(frequency) < 1e-7 * self.step_hz
        weights = self.step_hz / (1j * np.pi * np.where(is_dc, 1, frequency)) * ~is_dc
        ramp = 2 * self.step_hz * np.outer(times.seconds, self.values[is_dc].real.sum(axis=0))
        return np.asarray(self.weighted(weights).total(times).real + ramp)


class Tones(NamedTuple):
    """`values` (K, entries, ...) at any frequencies, each times the hertz that it stands for."""

    frequency_hz: Real
    values: Complex

    def weighted(self, weights: Array) -> Tones:
        return self._replace(values=(self.values.T * weights).T)

    def integral(self, seconds: Real) -> Real:
        """The integral from time 0 of twice the real part of their sum; (times, entries, ...)."""
        turns = np.outer(seconds, self.frequency_hz)
        kernel = 2 * seconds[:, None] * np.sinc(turns) * np.exp(1j * np.pi * turns)
        return np.asarray(np.tensordot(kernel, self.values, 1).real)


class Estimates(NamedTuple):
    """What the model of the lowest points adds to a low-pass spectrum.

    slow: the spectrum near 0 Hz as a continuous one, whose tails do not fold back in time.
    folded: the same as lines, which `slow` replaces.
    errors: (K, entries, draws); see `LowBand.with_errors`.
    """

    slow: Tones
    folded: Tones
    errors: Tones
    circuit: DcCircuit


class Spectrum(NamedTuple):
    """lines: what the response sums. Below the sweep they are estimates.
    alias_s: 1 / the widest step of the sweep.
    interpolation_error: estimated, for an uneven sweep.
    """

    lines: Lines
    alias_s: float
    interpolation_error: Lines | None
    estimates: Estimates | None = None


def band_pass(network: Network, rows: Array, columns: Array) -> Spectrum:
    """The entries of S over the sweep as it is."""
    frequency = network.frequency_hz
    if step := _even_step(frequency):
        lines = Lines(frequency[0], step, network.matrix[:, rows, columns])
        return Spectrum(lines, 1 / step, None)
    widest, step = _uneven_steps(frequency)
    grid = frequency[0] + step * np.arange(int((frequency[-1] - frequency[0]) / step + 1e-6) + 1)
    values, error = _interpolated(network, rows, columns, grid)
    return Spectrum(Lines(grid[0], step, values), 1 / widest, Lines(grid[0], step, error))


def low_pass(network: Network, rows: Array, columns: Array) -> Spectrum:
    """The entries of S from 0 Hz, weighted so that twice the real part of a sum covers both signs.

    An even sweep that misses the multiples of its step is not interpolated, which would shrink
    late echoes. Its own grid is continued through 0 Hz and faded out with a weight u that has
    u(f) + u(-f) = 1, so that it and its mirror image add up to the whole spectrum.
    """
    frequency, values = network.frequency_hz, network.matrix[:, rows, columns]
    model, circuit = low_band(frequency, network.matrix, rows, columns, network.z0[0].real)
    if frequency[0] == 0 and not _even_step(frequency) and _even_step(frequency[1:]):
        frequency, values = frequency[1:], values[1:]
    error = None
    if step := _even_step(frequency):
        widest, first = step, frequency[0]
    else:
        widest, step = _uneven_steps(frequency)
        first = math.ceil(frequency[0] / step * (1 - 1e-9)) * step
        grid = first + step * np.arange(int((frequency[-1] - first) / step + 1e-6) + 1)
        values, off = _interpolated(network, rows, columns, grid)
        error = Lines(first, step, off)
    missing = round(first / step)
    is_harmonic = abs(first / step - missing) < 1e-5 and (missing > 0 or first == 0)
    count = missing if is_harmonic else missing + _BLEND_REACH
    below = step * np.arange(count) if is_harmonic else first - step * np.arange(count, 0, -1)

    def lowest(hertz: Real) -> Complex:
        return _near_dc(network, rows, columns, model, hertz, error is not None)

    estimated = lowest(below)
    lines = Lines(below[0] if count else 0.0, step, np.vstack([estimated[..., 0], values]))
    near = lines.frequency_hz[: _SLOW_REACH + _BLEND_REACH * (not is_harmonic)]
    shares = np.ones(len(lines.values))
    if is_harmonic:
        shares[0] = 0.5
    else:
        shares[: len(near)] = [math.erfc(-x) / 2 for x in near / (_BLEND_STEPS * step)]
    nodes, widths = _quadrature(step, min(_SLOW_REACH * step, frequency[-1]))
    slow, folded = (
        Tones(hertz, lowest(hertz)).weighted(width * np.exp(-((hertz / step / _SLOW_STEPS) ** 2)))
        for hertz, width in ((nodes, widths), (near, step * shares[: len(near)]))
    )
    gap = Tones(below, estimated).weighted(step * shares[:count])
    errors = Tones(
        np.concatenate([below, nodes, near]),
        np.concatenate([gap.values, slow.values, -folded.values])[..., 1:],
    )
    slow, folded = (each._replace(values=each.values[..., 0]) for each in (slow, folded))
    estimates = Estimates(slow, folded, errors, circuit)
    return Spectrum(lines.weighted(shares), 1 / widest, error, estimates)


def _near_dc(
    network: Network, rows: Array, columns: Array, model: LowBand, hertz: Real, is_uneven: bool
) -> Complex:
    """The model and its errors. On a logarithmic sweep it ends early, and the data take over."""
    values = model.with_errors(hertz)
    beyond = hertz > model.groups[0][1].terms.top_hz
    if is_uneven and beyond.any():
        values[beyond] = 0
        values[beyond, :, 0] = _interpolated(network, rows, columns, hertz[beyond])[0]
    return values


def _quadrature(step: float, top: float) -> tuple[Real, Real]:
    """Gauss's nodes and weights from 0 to `top`, on panels of a step that shrink toward 0 Hz."""
    edges = np.r_[0, np.geomspace(1e-3, 0.5, 8) * step, np.linspace(step, top, round(top / step))]
    nodes, weights = np.polynomial.legendre.leggauss(5)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def _even_step(frequency: Real) -> float | None:
    even, step = np.linspace(frequency[0], frequency[-1], len(frequency), retstep=True)
    return float(step) if np.abs(frequency - even).max() < _EVEN * step else None


def _uneven_steps(frequency: Real) -> tuple[float, float]:
    """The widest step, and the whole fraction of it that is nearest the usual one."""
    steps = np.diff(frequency)
    widest = float(steps.max())
    return widest, widest / min(round(widest / float(np.median(steps))), _MOST_LINES_PER_STEP)


def _interpolated(
    network: Network, rows: Array, columns: Array, grid: Real
) -> tuple[Complex, Complex]:
    """The values, and their error: a third of what interpolating from every other point adds."""
    known = network.frequency_hz
    ports, places = np.unique([rows, columns], return_inverse=True)
    row_places, column_places = places.reshape(2, -1)
    part = Network(known, network.matrix[:, ports[:, None], ports])
    every_other = np.unique([*range(0, len(known), 2), len(known) - 1])
    with quietly():  # the caller judges the effect on the response
        values, rougher = (
            resample(each, grid).matrix[:, row_places, column_places]
            for each in (part, part.take(every_other))
        )
    place = np.interp(grid, known, np.arange(len(known)))
    is_between = np.abs(place - np.rint(place)) > _EVEN
    return values, (rougher - values) * is_between[:, None] / 3
