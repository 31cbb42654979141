"""Finding a resonance in a complex trace, and fitting its circle."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real

FEWEST_POINTS = 8
_WINDOW = 4  # widths on each side; further out, the background counts more than the resonance
_MOST_SCANNED, _MOST_FITTED = 80, 2000  # points
_LEAST_SURE = 0.2  # standard error of ln Q
_FAILED_FIT = np.linalg.LinAlgError, ValueError, ArithmeticError
SURE = 3  # standard errors
ALIKE = 9  # in chi-squared, which is three deviations
_SMOOTH_SAMPLES = 40  # a smooth misfit averages out only as well as this many points of noise


class Circle(NamedTuple):
    """S = exp(-j 2 pi (f - f0) delay) (detuned + diameter / (1 + j Q (f/f0 - f0/f))).

    noise, misfit: the rms of the rough and of the smooth part of what the fit leaves.
    depth: the rms of what a cable alone would leave. Its turning phase draws a circle too.
    covariance: (7, 7), of f0 in widths, ln Q, the delay's phase over a width, and the real and
        imaginary parts of `detuned` and `diameter`.
    """

    frequency_hz: float
    q: float
    delay_s: float
    detuned: complex
    diameter: complex
    noise: float = 0.0
    misfit: float = 0.0
    depth: float = 0.0
    covariance: Real = np.zeros((7, 7))

    @property
    def width_hz(self) -> float:
        return self.frequency_hz / self.q

    @property
    def is_clear_peak(self) -> bool:
        return abs(self.diameter) > 3 * abs(self.detuned)

    @property
    def is_notch(self) -> bool:
        return abs(self.detuned + self.diameter) < abs(self.detuned)

    @property
    def residual(self) -> float:
        return float(np.hypot(self.noise, self.misfit))

    def near(self, hertz: Real, widths: float) -> Array:
        return np.asarray(np.abs(hertz - self.frequency_hz) <= widths * self.width_hz)

    def deviation(self, slopes: Real) -> float:
        """The standard error of a figure with these slopes (7,)."""
        return float(np.sqrt(slopes @ self.covariance @ slopes))

    def terms(self, hertz: Real) -> tuple[Complex, Complex]:
        """The factors of `detuned` and of `diameter`, each (F,)."""
        line = np.exp(-2j * np.pi * (hertz - self.frequency_hz) * self.delay_s)
        detuning = hertz / self.frequency_hz - self.frequency_hz / hertz
        return line, line / (1 + 1j * self.q * detuning)

    def slopes(self, hertz: Real, width_hz: float) -> Real:
        """(2F, 7): real and imaginary parts of S, by the numbers of `covariance`."""
        (line, peak), ratio = self.terms(hertz), hertz / self.frequency_hz
        model = self.detuned * line + self.diameter * peak
        bend = -1j * self.q * self.diameter * peak**2 / line
        by_centre = 2j * np.pi * self.delay_s * model
        by_centre -= bend * (ratio + 1 / ratio) / self.frequency_hz
        by_delay = -1j * (hertz - self.frequency_hz) / width_hz * model
        rows = [by_centre * width_hz, bend * (ratio - 1 / ratio), by_delay]
        return np.stack([*rows, line, 1j * line, peak, 1j * peak]).view(float).T


def largest_circle(hertz: Real, values: Complex) -> Circle | None:
    """The largest resonance that stands out of the noise, for rising frequencies above 0 Hz."""
    with np.errstate(all="ignore"):
        starts = (s for part in _fastest_parts(values) for s in _starts(hertz[part], values[part]))
        found = [circle for start in starts if (circle := _settled(start, hertz, values))]
    if not found:
        return None
    largest = max(found, key=lambda circle: circle.depth)
    alike = (circle for circle in found if largest.near(np.array(circle.frequency_hz), 0.5))
    best = min(alike, key=lambda circle: circle.residual)
    if best.is_clear_peak:
        with np.errstate(all="ignore"), suppress(*_FAILED_FIT):
            return _with_least_leakage(best, hertz, values)
    return best


def _with_least_leakage(circle: Circle, hertz: Real, values: Complex) -> Circle:
    """The peak without leakage in phase with it, if that fits as well.

    To first order, a further phase t over a width is undone by moving t / 2 of the diameter into
    the leakage. Left free, the diameter would so be off by the square root of the noise.
    """
    hertz, values = fitted_points(circle, hertz, values)
    plain = circle
    for _ in range(2):
        turn = -2 * (plain.detuned / plain.diameter).real
        plain = plain._replace(delay_s=plain.delay_s + turn / (2 * np.pi * plain.width_hz))
        plain = _refined(plain, hertz, values, is_delay_held=True)
    return (
        plain if plain.residual**2 < circle.residual**2 * (1 + ALIKE / 2 / len(hertz)) else circle
    )


def _fastest_parts(values: Complex) -> Iterator[slice]:
    """For each scale, the points around the place where the trace moves furthest."""
    sums, step = np.concatenate([[0], np.cumsum(values)]), 1
    while 12 * step < len(values):
        moves = np.abs(sums[2 * step :] - 2 * sums[step:-step] + sums[: -2 * step])
        middle = step + int(np.abs(moves - np.median(moves)).argmax())
        yield slice(max(middle - 8 * step, 0), middle + 8 * step)
        step *= 3
    yield slice(None)


def _starts(hertz: Real, values: Complex) -> Iterator[Circle]:
    """The two best of many delays, each with the linear fit S (1 + r u) = p + q u.

    u runs from -1/2 to 1/2 over the points. Each round divides by the last one's 1 + r u.
    """
    stride = -(-len(hertz) // _MOST_SCANNED)
    span, middle = hertz[-1] - hertz[0], (hertz[-1] + hertz[0]) / 2
    u, trace = (hertz[::stride] - middle) / span, values[::stride]
    turned = np.angle(values[1:] * values[:-1].conj()).sum()
    # The resonance itself turns the phase by up to a whole turn, and noise by any number.
    around = np.pi * np.arange(-30, 19) / 12
    angles = np.concatenate([around - turned, around + np.pi / 2])
    z = trace * np.exp(1j * angles[:, None] * u)
    columns = np.stack(np.broadcast_arrays(1, u, -u * z), axis=2)
    below = np.ones_like(z)
    for _ in range(4):
        weighted = columns.conj().transpose(0, 2, 1) / np.abs(below[:, None]).clip(1e-6) ** 2
        normal = weighted @ columns * (1 + 1e-13 * np.eye(3)) + 1e-100 * np.eye(3)  # never singular
        solved = np.linalg.solve(normal, weighted @ z[:, :, None])
        p, q, r = solved.transpose(1, 0, 2)
        below = 1 + r * u
    poles = -1 / r[:, 0]
    errors = np.linalg.norm(z - (p + q * u) / below, axis=1)
    errors[~((poles.imag > 0) & (np.abs(poles.real) < 0.5) & np.isfinite(errors))] = np.inf
    is_least = (errors <= np.roll(errors, 1)) & (errors < np.roll(errors, -1))
    for n in sorted(np.flatnonzero(is_least), key=lambda n: errors[n])[:2]:
        centre, delay = middle + poles[n].real * span, angles[n] / (2 * np.pi * span)
        yield Circle(centre, centre / (2 * poles[n].imag * span), delay, 0, 0)


def _settled(circle: Circle, hertz: Real, values: Complex) -> Circle | None:
    """Fitted twice, since the window follows from the width."""
    for _ in range(2):
        try:
            circle = _refined(circle, *fitted_points(circle, hertz, values))
        except _FAILED_FIT:
            return None
        left = circle.residual + 1e-9 * abs(circle.detuned)
        is_inside = hertz[0] < circle.frequency_hz < hertz[-1]
        if not (is_inside and 0 < circle.q < np.inf and circle.depth > 2 * left):
            return None
    return circle if circle.covariance[1, 1] < _LEAST_SURE**2 else None


def fitted_points(circle: Circle, hertz: Real, values: Complex) -> tuple[Real, Complex]:
    window = circle.near(hertz, _WINDOW)
    middle = int(hertz.searchsorted(circle.frequency_hz))
    window[max(middle - FEWEST_POINTS, 0) : middle + FEWEST_POINTS] = True
    return _thinned(hertz[window]), _thinned(values[window])


def _thinned(values: Array) -> Array:
    """Means of neighbours, which keep what a long sweep knows at a fraction of the work."""
    each = -(-len(values) // _MOST_FITTED)
    return np.asarray(values[: len(values) // each * each].reshape(-1, each).mean(axis=1))


def _refined(start: Circle, hertz: Real, values: Complex, is_delay_held: bool = False) -> Circle:
    """Least squares. The covariance is that of all seven numbers, even if the delay is held."""
    from scipy.optimize import leastsq

    width = start.width_hz

    def circle_of(x: Real) -> Circle:
        delay = start.delay_s + x[2] / (2 * np.pi * width)
        centre, q = start.frequency_hz + x[0] * width, start.q * np.exp(x[1])
        return Circle(centre, q, delay, complex(*x[3:5]), complex(*x[5:]))

    def errors(x: Real) -> Real:
        circle = circle_of(x)
        line, peak = circle.terms(hertz)
        return np.asarray(circle.detuned * line + circle.diameter * peak - values).view(float)

    def slopes(x: Real) -> Real:
        return circle_of(x).slopes(hertz, width)

    terms = np.asarray_chkfinite(np.stack(start.terms(hertz), axis=1))
    first = np.concatenate([np.zeros(3), np.linalg.lstsq(terms, values, rcond=None)[0].view(float)])
    free = np.array([1, 1, not is_delay_held, 1, 1, 1, 1])
    x = leastsq(errors, first, Dfun=lambda x: slopes(x) * free, full_output=True, maxfev=25)[0]
    left, jacobian, count = errors(x).view(complex), slopes(x), len(hertz)
    total = np.vdot(left, left).real / (count - 3.5)
    # Noise does not repeat from one point to the next, beyond what chance gives; a misfit does.
    repeated = np.vdot(left[1:], left[:-1]).real / count
    smooth = repeated if repeated > 2.5 * total / np.sqrt(2 * count) else 0.0
    variance = (total + smooth * count / _SMOOTH_SAMPLES) / 2
    u = (hertz - start.frequency_hz) / width
    size = np.polyval(np.polyfit(u, np.abs(values), 1), u)
    cable = size * np.exp(1j * np.polyval(np.polyfit(u, np.unwrap(np.angle(values)), 1), u))
    # In a peak without leakage, a little delay t looks just like leakage, and the slopes cannot
    # tell them apart. What is left is (u t)^2 / 2 of the trace, which bounds t at 3 deviations.
    others, bend = np.delete(jacobian, 2, axis=1), (u**2 / 2 * (values + left)).view(float)
    bend -= others @ np.linalg.lstsq(others, bend, rcond=None)[0]
    information = jacobian.T @ jacobian
    information[2, 2] += 3 * np.sqrt(variance) * np.linalg.norm(bend)
    return circle_of(x)._replace(
        depth=np.sqrt(np.mean(np.abs(values - cable) ** 2)),
        noise=np.sqrt(max(total - smooth, 0)),
        misfit=np.sqrt(smooth),
        covariance=variance * np.linalg.inv(information),
    )
