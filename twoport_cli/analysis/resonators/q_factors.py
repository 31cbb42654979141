"""A resonator's frequency, Q factors and coupling, and whether its circle can be trusted."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...core.arrays import Complex, Real, first_of_each
from ...core.notation.units import format_frequency
from ...errors import NotApplicableError, counted, warn
from .circle_fit import FEWEST_POINTS, Circle, largest_circle

# The unit and the definition of each figure.
RESONATOR_FIGURES = {
    "resonator-f": ("Hz", "The resonant frequency, from a circle fit to S21 or S11."),
    "resonator-q": ("", "The loaded Q of that fit."),
    "resonator-q0": ("", "The unloaded Q of that fit."),
    "coupling": ("", "Unloaded Q / loaded Q - 1; above 1 is over-coupled."),
}

_ACCURACY = 0.01  # of a Q
_ROUGH = 0.1  # of the coupling, and of the frequency in widths
_SURE = 3  # standard errors
_FEWEST_IN_WIDTH = 5
_SECOND = 0.05  # of the first one's depth
_LOSSLESS = 0.95  # a detuned reflection


class Resonator:
    """One circle fit, which all RESONATOR_FIGURES share. Raises NotApplicableError for none.

    values: (F,), the S entry at (row, column) `entry`, from 0, perhaps scaled.
    matrix: (F, N, N), all of S with NaN for the unknown, to test what the unloaded Q assumes.
    """

    def __init__(
        self,
        frequency_hz: Real,
        values: Complex,
        entry: tuple[int, int],
        matrix: Complex | None = None,
    ) -> None:
        self._kept = np.isfinite(values) & (frequency_hz > 0) & first_of_each(frequency_hz)
        self._hertz, self._entry, self._matrix = frequency_hz[self._kept], entry, matrix
        self.circle = fit_resonance(self._hertz, values[self._kept])

    @cached_property
    def _share(self) -> tuple[float, Real]:
        circle, entry = self.circle, self._entry
        share, slopes = _external_share(circle, entry[0] == entry[1])
        if entry[0] == entry[1]:
            _check_coupling_loss(circle, share)
        if self._matrix is not None:
            _check_other_ports(circle, share, self._hertz, self._matrix[self._kept], entry)
        return share, slopes

    def figure(self, name: str) -> float:
        circle = self.circle
        if name == "resonator-f":
            value, slopes = circle.frequency_hz, np.eye(7)[0]
        elif name == "resonator-q":
            value, slopes = circle.q, np.eye(7)[1]
        elif name == "coupling":
            share, slopes = self._share
            value, slopes = share / (1 - share), slopes / (share * (1 - share))
        else:
            share, slopes = self._share
            value, slopes = circle.q / (1 - share), slopes / (1 - share) + np.eye(7)[1]
        _check_error(name, circle, np.sqrt(slopes @ circle.covariance @ slopes))
        return float(value)


def _check_error(name: str, circle: Circle, error: float) -> None:
    if _SURE * error > (_ACCURACY if name.startswith("resonator-q") else _ROUGH):
        amount = f"{100 * _SURE * error:.2g}%"
        if name == "resonator-f":
            amount = format_frequency(_SURE * error * circle.width_hz, 2)
        cause = (
            "the trace fits a circle poorly. Look for a second resonance or a ripple on a Smith "
            "chart, and choose a narrower range"
            if circle.misfit
            else "the trace is too noisy for it. Average more, and sweep a few widths each side"
        )
        if _SURE * error > 0.99:
            raise NotApplicableError(cause)
        warn(f"{name} is uncertain by {amount}: {cause}")


def fit_resonance(hertz: Real, values: Complex) -> Circle:
    """The largest resonance of a trace (F,). Warns of a coarse sweep, and of a second one."""
    if len(hertz) < FEWEST_POINTS:
        raise NotApplicableError(f"a circle fit needs {FEWEST_POINTS} points, not {len(hertz)}")
    if not np.imag(values).any():
        raise NotApplicableError("a circle fit needs the phase too, as in resonator-q(S21)")
    if (circle := largest_circle(hertz, values)) is None:
        raise NotApplicableError(
            "no resonance circle is found. Sweep a few widths each side of one resonance, with "
            f"{_FEWEST_IN_WIDTH} points or more inside its width"
        )
    where = format_frequency(circle.frequency_hz, 7)
    if (inside := int(circle.near(hertz, 0.5).sum())) < _FEWEST_IN_WIDTH:
        warn(
            f"the resonance at {where} has only {counted(inside, 'point')} inside its width of "
            f"{format_frequency(circle.width_hz, 3)}, too few to test the fit. Sweep more finely"
        )
    other = largest_circle(hertz, values - circle.diameter * circle.terms(hertz)[1])
    if other and other.depth > max(_SECOND * circle.depth, 4 * other.misfit):
        warn(
            f"there is a second resonance near {format_frequency(other.frequency_hz, 7)}. The one "
            f"at {where} is fitted; choose with a range, as in resonator-q(S21)@LOW:HIGH"
        )
    return circle


def _is_notch(circle: Circle) -> bool:
    return abs(circle.detuned + circle.diameter) < abs(circle.detuned)


def _external_share(circle: Circle, is_reflection: bool) -> tuple[float, Real]:
    """k = loaded Q / external Q, so that Q0 = Q / (1 - k); and its slopes (7,) in the fit.

    With the detuned value a and the diameter b, a reflection has k = -Re(b/a) / 2 and a notch
    k = -Re(b/a): the cable's loss cancels, and the real part corrects for a mismatched line.
    A transmission with equal couplings has k = |b|.
    """
    a, b = circle.detuned, circle.diameter
    if is_reflection or _is_notch(circle):
        scale = -0.5 if is_reflection else -1.0
        a = a or 1e-30
        share, by_a, by_b = scale * (b / a).real, -scale * b / a**2, scale / a
        if is_reflection and abs(b) > 3 * abs(a):
            raise NotApplicableError(
                "the reflection has a peak, not a dip. For a notch or a transmission, fit S21"
            )
    else:
        share, by_a, by_b = abs(b), 0j, b.conjugate() / abs(b)
    if not 0 < share < 1 - 1e-7:
        raise NotApplicableError(
            "the circle leaves no loss for the resonator itself. It is lossless, active, or "
            "coupled too strongly to measure"
        )
    is_sideways = abs(np.cos(np.angle(b * a.conjugate()))) < 0.5
    if not is_reflection and is_sideways and abs(a + b) < 2 * abs(a):
        warn(
            "the resonance is as much a peak as a notch, so its unloaded Q is in doubt. It is "
            f"taken as {'a notch' if _is_notch(circle) else 'a peak over leakage'}"
        )
    return share, np.array([0, 0, 0, by_a.real, -by_a.imag, by_b.real, -by_b.imag])


def _differs(share: float, other: float) -> bool:
    return abs(other - share) > 2 * _ACCURACY * (1 - other)


def _check_coupling_loss(circle: Circle, share: float) -> None:
    """Were the loss in the coupling, k = |b| / D with D = (1 - |a|^2) / (1 + Re(b conj(a)) / |b|).

    D is the diameter of the circle through a that touches both the resonance's and |S| = 1.
    """
    a, b = circle.detuned, circle.diameter
    if abs(a) < _LOSSLESS:
        other = (abs(b) + (b * a.conjugate()).real) / (1 - abs(a) ** 2)
        if other < 1 and _differs(share, other):
            warn(
                f"the reflection off resonance is {abs(a):.3f}. That loss is taken to be the "
                f"cable's, which S11/{abs(a):.3f} states; if it is the coupling's, the unloaded Q "
                f"is {circle.q / (1 - other):.0f}"
            )


def _check_other_ports(
    circle: Circle, share: float, hertz: Real, matrix: Complex, entry: tuple[int, int]
) -> None:
    """Each port that the resonator feeds takes its own share, which its reflection shows."""
    row, column = entry
    if matrix.shape[1] == 1 or (row != column and _is_notch(circle)):
        return
    near, shares = circle.near(hertz, 2 * FEWEST_POINTS), []
    for port in range(matrix.shape[1]):
        trace = matrix[near, port, port]
        if len(trace) < FEWEST_POINTS or not (np.isfinite(trace).all() and trace.any()):
            return
        own = largest_circle(hertz[near], trace)
        if own and circle.near(np.array(own.frequency_hz), 0.5) and own.detuned:
            shares.append(-(own.diameter / own.detuned).real / 2)
    if shares and share < (total := sum(shares)) < 1 and _differs(share, total):
        assumed = "one coupled port" if row == column else "equal couplings and a thru of 1"
        warn(
            f"the unloaded Q and the coupling assume {assumed}, but the reflections of all ports "
            f"give an unloaded Q of {circle.q / (1 - total):.0f}"
        )
