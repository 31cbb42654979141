"""How far a weak second resonance, or a standing wave, may have moved a fitted circle."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...core.arrays import Complex, Real
from .circle_fit import ALIKE, Circle, fitted_points

_USUAL = 0.03  # a disturbance, against the trace's peak
_SIGNIFICANT = 25  # the least chi-squared that it must explain
_TURNS = np.linspace(-0.5, 0.5, 401)  # radians over a width


def hidden_shift(circle: Circle, hertz: Real, values: Complex) -> Real:
    """(7,): the error of the numbers of `Circle.covariance`, by the likeliest disturbance.

    A circle absorbs most of a disturbance D c, so its misfit is far smaller than its error. With
    the slopes J, the misfit is (1 - J J+) D c, which gives c; and the error is J+ D c. A sloping
    level is harmless, and counts among the slopes.
    """
    hertz, values = fitted_points(circle, hertz, values)
    line, peak = circle.terms(hertz)
    model = circle.detuned * line + circle.diameter * peak
    u, level = (hertz - circle.frequency_hz) / circle.width_hz, np.abs(model).max()
    slopes = np.column_stack([circle.slopes(hertz, circle.width_hz), (u * model).view(float)])
    inverse = np.linalg.pinv(slopes, 1e-9)
    left = (values - model).view(float)
    left = left - slopes @ (inverse @ left)
    least, shift = np.inf, np.zeros(7)
    twice = (model / line) ** 2 / (level * max(level, 1))  # faint where the trace is faint
    for shapes in _disturbances(u, twice):
        columns = (_USUAL * level * line * np.concatenate([shapes, 1j * shapes])).view(float).T
        absorbed = inverse @ columns
        seen = columns - slopes @ absorbed
        normal, variance = seen.T @ seen, left @ left / len(left)
        for _ in range(3):  # what stays unexplained holds the size near the usual one
            sizes = np.linalg.solve(
                normal + (variance + (1e-7 * level) ** 2) * np.eye(len(normal)), seen.T @ left
            )
            variance = np.mean((left - seen @ sizes) ** 2)
        if (cost := len(left) * np.log(variance + 1e-300) + sizes @ sizes) < least:
            least, shift = cost, (absorbed @ sizes)[:7]
    gain = len(left) * np.log(np.mean(left**2) + 1e-300) - least
    return shift if gain > _SIGNIFICANT else np.zeros(7)


def rival_shift(circle: Circle, hertz: Real, values: Complex) -> Real:
    """(7,): the way to the furthest circle that fits a peak as well, with another delay.

    A peak shows its delay only in its faint leakage, yet its diameter grows by exp(t / 2) for a
    phase t over a width. Several t may fit, and a neighbour's sloping skirt imitates one. So each
    t gets a linear fit, with a sloping leakage too if the data show one.
    """
    if not circle.is_clear_peak:
        return np.zeros(7)
    hertz, values = fitted_points(circle, hertz, values)
    line, peak = circle.terms(hertz)
    u, peak = (hertz - circle.frequency_hz) / circle.width_hz, peak / line
    turned = values / line * np.exp(1j * _TURNS[:, None] * u)

    def fitted(*leakage: Real) -> tuple[Real, Complex]:
        columns = np.stack([peak, peak**2, *leakage], axis=1)  # the square moves the pole
        sizes = turned @ np.linalg.pinv(columns).T
        left = np.mean(np.abs(turned - sizes @ columns.T) ** 2, axis=1)
        return 2 * len(u) * np.log(left + abs(1e-6 * circle.diameter) ** 2), sizes[:, 0]

    (costs, diameters), (sloped, others) = fitted(u**0), fitted(u**0, u)
    if sloped.min() < costs.min() - ALIKE - 3:  # the slope has two numbers
        costs, diameters = sloped, others
    change = max(diameters[costs <= costs.min() + ALIKE] - circle.diameter, key=abs)
    return np.array([0, 0, 0, 0, 0, change.real, change.imag])


def _disturbances(u: Real, twice: Complex) -> Iterator[Complex]:
    """Shapes (K, F), at u widths from the resonance; `twice` is the square of the trace."""
    for width in (0.25, 0.5, 1, 2, 4):
        for offset in np.arange(-2, 2.1, 0.25):
            yield 1 / (1 + 2j * (u[None] - offset) / width)
    # A mismatch on the line gives an early echo, and a late one that met the resonator twice.
    for turn in np.geomspace(0.05, 4, 30):
        yield np.stack([np.exp(1j * turn * u), np.exp(-1j * turn * u) * twice])
