"""A resonator's frequency, Q factors and coupling, and whether its circle can be trusted."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...core.arrays import Complex, Real, first_of_each
from ...core.notation.units import format_frequency
from ...errors import NotApplicableError, counted, note, warn
from .circle_fit import FEWEST_POINTS, SURE, Circle, largest_circle
from .disturbances import hidden_shift, rival_shift
from .external_share import external_share
from .other_entries import TotalShare, share_of_all_ports

# The unit and the definition of each figure.
RESONATOR_FIGURES = {
    "resonator-f": ("Hz", "The resonant frequency, from a circle fit to S21 or S11."),
    "resonator-q": ("", "The loaded Q of that fit."),
    "resonator-q0": ("", "The unloaded Q of that fit."),
    "coupling": ("", "Unloaded Q / loaded Q - 1; above 1 is over-coupled."),
}

_BIAS = 0.02  # what a broken assumption may do to the unloaded Q or the coupling
# The error that draws a warning: in widths for the frequency, else relative.
_ACCURACY = {"resonator-f": 0.1, "resonator-q": 0.01, "resonator-q0": 0.01, "coupling": 0.03}
_FEWEST_IN_WIDTH = 5
_SECOND = 0.05  # of the first one's depth
_LOSSLESS = 0.95  # a detuned reflection
_THIN_CABLE = 0.3  # dB for each ns at 1 GHz, rising with the root of the frequency

_NOISY = "the trace is too noisy for it. Average more, and sweep a few widths each side"
_MAY_LEAK = (
    "the noise may hide a leakage that changes the height of the peak. Average more, or, if the "
    "coupling is strong, measure both reflections too"
)
_POOR_FIT = (
    "the trace fits a circle poorly. Look for a second resonance or a ripple on a Smith chart, "
    "and calibrate at the resonator or choose another range"
)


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
        self._shift = hidden_shift(self.circle, self._hertz, values[self._kept])
        self._rival = rival_shift(self.circle, self._hertz, values[self._kept])

    @cached_property
    def _share(self) -> tuple[float, Real]:
        is_reflection = self._entry[0] == self._entry[1]
        share, slopes = external_share(self.circle, is_reflection)
        if is_reflection:
            _check_detuned_level(self.circle, share)
        elif not self._share_of_all_ports.is_whole:
            _check_peak_or_notch(self.circle)
        return share, slopes

    @cached_property
    def _share_of_all_ports(self) -> TotalShare:
        if self._matrix is None:
            return TotalShare()
        return share_of_all_ports(self.circle, self._hertz, self._matrix[self._kept], self._entry)

    def figure(self, name: str) -> float:
        circle, bound, cause = self.circle, np.inf, _NOISY
        if name == "resonator-f":
            value, slopes = circle.frequency_hz, np.eye(7)[0]
        elif name == "resonator-q":
            value, slopes = circle.q, np.eye(7)[1]
        else:
            share, by_share = self._share
            value = self._of_share(name, share)
            if name == "coupling":
                scale, by_q = 1 / (share * (1 - share)), np.zeros(7)
            else:
                scale, by_q = 1 / (1 - share), np.eye(7)[1]
            slopes = scale * by_share + by_q
            total, error, is_whole = self._share_of_all_ports
            if is_whole:  # the reflections measure the share too, and leakage does not touch them
                bound = scale * (abs(total - share) + error) + SURE * circle.deviation(by_q)
            elif circle.is_clear_peak:
                cause = _MAY_LEAK
            self._check_other_ports(name, share, SURE * circle.deviation(by_share))
        scatter = max(SURE * circle.deviation(slopes), abs(slopes @ self._rival))
        _check_error(name, circle, min(scatter, bound), abs(slopes @ self._shift), cause)
        return float(value)

    def _of_share(self, name: str, share: float) -> float:
        return (share if name == "coupling" else self.circle.q) / (1 - share)

    def _check_other_ports(self, name: str, share: float, own_error: float) -> None:
        total, error, is_whole = self._share_of_all_ports
        if abs(total - share) <= error + own_error:
            return
        change, result = np.inf, "a stronger coupling, and so a higher unloaded Q"
        if total < 1:
            change = self._of_share(name, total) / self._of_share(name, share) - 1
            q0, coupling = self.circle.q / (1 - total), total / (1 - total)
            result = f"an unloaded Q of {q0:.0f} and a coupling of {coupling:.3g}"
        if change > _BIAS or (is_whole and change < -_BIAS):
            row, column = self._entry
            assumed = "equal couplings and a thru of 1"
            if row == column:
                assumed = "one coupled port"
            elif self.circle.is_notch:
                assumed = "a notch that couples to one line, equally in both directions"
            warn(f"{name} assumes {assumed}, but all entries together give {result}")


def _check_error(name: str, circle: Circle, scatter: float, shift: float, cause: str) -> None:
    """Both errors are relative, or in widths: that of noise and misfit, and a disturbance's."""
    if (error := max(scatter, shift)) > _ACCURACY[name] or (name == "coupling" and shift > _BIAS):
        amount = f"{float(f'{100 * error:.2g}'):g}%"
        if name == "resonator-f":
            amount = format_frequency(float(f"{error * circle.width_hz:.2g}"))
        if circle.misfit or shift > scatter:
            cause = _POOR_FIT
        if scatter > 0.99:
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


def _check_peak_or_notch(circle: Circle) -> None:
    a, b = circle.detuned, circle.diameter
    is_sideways = abs(np.cos(np.angle(b * a.conjugate()))) < 0.5
    if is_sideways and abs(a + b) < 2 * abs(a):
        warn(
            "the resonance is as much a peak as a notch, so its unloaded Q is in doubt. It is "
            f"taken as {'a notch' if circle.is_notch else 'a peak over leakage'}"
        )


def _check_detuned_level(circle: Circle, share: float) -> None:
    """A detuned reflection a with |a| other than 1 is put down to the cable. Need it be?

    Were a large loss in the coupling, k = |b| / D, with D = (1 - |a|^2) / (1 + Re(b conj(a)) / |b|)
    the diameter of the circle through a that touches both the resonance's and |S| = 1. A small
    loss, or a gain, may be a mismatch on the line, which moves a but hardly b: then k = |b| / 2.
    A large loss that a cable of the fitted delay can have is ordinary, and gets only a note.
    """
    a, b = circle.detuned, circle.diameter
    level = abs(a)
    if level < _LOSSLESS:
        cause, other = "the coupling's", (abs(b) + (b * a.conjugate()).real) / (1 - level**2)
    else:
        cause, other = "an error of calibration", share * level
    error = SURE * circle.deviation(np.array([0, 0, 0, a.real, a.imag, 0, 0]) / level)
    if abs(other - share) > _BIAS * (1 - other) and abs(level - 1) > error:
        if other < 1:
            result = f"{circle.q / (1 - other):.0f}"
        elif level > 1:
            result = "unknown"
        else:
            return
        is_ordinary = 10 ** (-_most_cable_loss_db(circle) / 20) < level < _LOSSLESS
        (note if is_ordinary else warn)(
            f"the reflection off resonance is {level:.3f}. That {'loss' if level < 1 else 'gain'} "
            f"is taken to be the cable's; to confirm it, divide the trace by {level:.3f}. If it is "
            f"{cause}, the unloaded Q is {result}"
        )


def _most_cable_loss_db(circle: Circle) -> float:
    """That of a thin cable with the least delay that fits. A period of it may be the coupling's."""
    error = SURE * circle.deviation(np.eye(7)[2]) / (2 * np.pi * circle.width_hz)
    delay = max(circle.delay_s - error - 1 / circle.frequency_hz, 0)
    return float(_THIN_CABLE * delay * 1e9 * np.sqrt(circle.frequency_hz / 1e9))
