"""Noise parameters of a two-port, and their correlation matrix.

A noisy two-port is a noiseless one behind a series voltage v and a shunt current i at port 1. Their
correlation matrix is C = <[v; i] [v; i]^H> / (4 k T0 B), with T0 = 290 K: C11 is in ohms, C22 in
siemens, and C12 is a plain number.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..errors import UsageError, quoted
from .arrays import Array, Complex, Real

STANDARD_KELVIN = 290.0
# A comment which says that a network is not thermal, however passive its S looks.
UNKNOWN_NOISE = "The circuit has active parts, so its noise is unknown"
_SAME_FREQUENCY = 1e-9  # relative
_ROUNDING = 1e-9
_LEAST_RN = 1e-14  # of C22 R^2


@dataclass(frozen=True, eq=False)
class Noise:
    """Noise parameters on their own grid of K frequencies; every array has shape (K,).

    `gamma_opt` is the best source's reflection against the resistance `reference_ohm`.
    `in_comments` marks noise that nobody asked for. Touchstone then holds it in comments, since a
    noise block can break a script that reads the file.
    """

    frequency_hz: Real
    nf_min_db: Real
    gamma_opt: Complex
    rn_ohm: Real
    reference_ohm: float = 50.0
    in_comments: bool = False

    def __post_init__(self) -> None:
        for name in ("frequency_hz", "nf_min_db", "gamma_opt", "rn_ohm"):
            values = np.asarray(getattr(self, name), complex if name == "gamma_opt" else float)
            object.__setattr__(self, name, values)
            if values.shape != (self.frequency_hz.size,) or not np.isfinite(values).all():
                raise UsageError(f"noise data need one finite {name} for each noise frequency")
        if not self.frequency_hz.size or (self.frequency_hz < 0).any():
            raise UsageError("noise data need at least one frequency, and none below 0 Hz")
        if not 0 < self.reference_ohm < np.inf:
            raise UsageError("noise data need a positive reference resistance")

    def take(self, index: Array) -> Noise:
        return Noise(
            self.frequency_hz[index],
            self.nf_min_db[index],
            self.gamma_opt[index],
            self.rn_ohm[index],
            self.reference_ohm,
            self.in_comments,
        )

    def following(self, z0: Complex) -> Noise:
        """The same noise against port 1's reference, z0[:, 0], if that is one fixed resistance.

        gamma' = (gamma - r) / (1 - r gamma), with r = (R' - R) / (R' + R).
        """
        new = complex(z0[0, 0])
        if new.imag or new.real <= 0 or new == self.reference_ohm or (z0[:, 0] != new).any():
            return self
        r = (new.real - self.reference_ohm) / (new.real + self.reference_ohm)
        with np.errstate(all="ignore"):
            gamma = (self.gamma_opt - r) / (1 - r * self.gamma_opt)
        return replace(self, gamma_opt=gamma, reference_ohm=new.real)

    def correlation(self) -> Complex:
        """C = [[Rn, (Fmin - 1)/2 - Rn conj(Yopt)], [its conjugate, Rn |Yopt|^2]], (K, 2, 2)."""
        with np.errstate(all="ignore"):
            best = (1 - self.gamma_opt) / (1 + self.gamma_opt) / self.reference_ohm
            best[self.rn_ohm == 0] = 0  # any source is best, even a short
            cross = (10 ** (self.nf_min_db / 10) - 1) / 2 - self.rn_ohm * best.conj()
            entries = [self.rn_ohm, cross, cross.conj(), self.rn_ohm * np.abs(best) ** 2]
        return np.stack(entries, axis=1).reshape(-1, 2, 2)

    def covers(self, frequency_hz: Real) -> Array:
        """Flags: the frequencies from the lowest noise frequency to the highest."""
        low, high = self.frequency_hz.min(), self.frequency_hz.max()
        above = frequency_hz >= low * (1 - _SAME_FREQUENCY)
        return np.asarray(above & (frequency_hz <= high * (1 + _SAME_FREQUENCY)))

    def around(self, low_hz: float, high_hz: float) -> Array:
        """The indices of the points in a range, and of those just outside that its ends need."""
        known = self.frequency_hz
        if known.max() < low_hz or known.min() > high_hz:
            return np.zeros(0, int)
        below = known[known <= low_hz * (1 + _SAME_FREQUENCY)].max(initial=0)
        above = known[known >= high_hz * (1 - _SAME_FREQUENCY)].min(initial=np.inf)
        return np.flatnonzero((known >= below) & (known <= above))

    @classmethod
    def from_correlation(cls, frequency_hz: Real, c: Complex, reference_ohm: float = 50.0) -> Noise:
        """The parameters of matrices (K, 2, 2) that all have a `least_factor`.

        Rn = C11, and Rn Yopt = sqrt(C11 C22 - Im(C12)^2) + j Im(C12).
        """
        # A noise current alone needs Rn = 0 and Yopt infinite, which would lose its size.
        rn = np.maximum(c[:, 0, 0].real, _LEAST_RN * np.abs(c[:, 1, 1].real) * reference_ohm**2)
        cross = c[:, 0, 1]
        # Where C11 and C22 are only rounding, a larger Im(C12) would pass for a noise current.
        most = np.sqrt(np.maximum(rn * c[:, 1, 1].real, 0))
        imag = cross.imag.clip(-most, most)
        root = np.sqrt(most**2 - imag**2)
        best = (root + 1j * imag) * reference_ohm
        is_noiseless = rn + best == 0
        gamma = (rn - best) / np.where(is_noiseless, 1, rn + best)
        factor = np.maximum(1 + 2 * (cross.real + root), 1)
        return cls(frequency_hz, 10 * np.log10(factor), gamma, rn, reference_ohm)


def parse_temperature(temperature: float | str) -> float:
    """Kelvin from a number, or from text such as `77` or `77K`."""
    try:
        kelvin = float(str(temperature).strip().upper().removesuffix("K"))
    except ValueError:
        kelvin = np.nan
    if not 0 <= kelvin < np.inf:
        raise UsageError(f"{quoted(str(temperature))} is not a temperature in kelvin, such as 290")
    return kelvin


def noise_factor(c: Complex, source_ohm: Complex) -> Real:
    """F = 1 + <|v + Zs i|^2> / Re Zs for C (K, 2, 2) and Zs (K,); NaN unless Re Zs > 0."""
    with np.errstate(all="ignore"):
        added = c[:, 0, 0] + 2 * c[:, 1, 0] * source_ohm + c[:, 1, 1] * np.abs(source_ohm) ** 2
        usable = np.isfinite(source_ohm) & (source_ohm.real > 0)
        return np.where(usable, 1 + added.real / source_ohm.real, np.nan)


def least_factor(c: Complex) -> Real:
    """Fmin = 1 + 2 (Re C12 + sqrt(C11 C22 - Im(C12)^2)) for C (K, 2, 2); shape (K,).

    It is NaN where some source would give F < 1, which no two-port does.
    """
    with np.errstate(all="ignore"):
        voltage, current, cross = c[:, 0, 0].real / 50, c[:, 1, 1].real * 50, c[:, 0, 1]
        slack = _ROUNDING * (np.abs(voltage) + np.abs(current) + 1e-3)
        room = (voltage + slack) * (current + slack) - cross.imag**2
        possible = (voltage + slack >= 0) & (cross.real + np.sqrt(room) >= 0)
        root = np.sqrt(np.maximum(voltage * current - cross.imag**2, 0))
        factor = np.maximum(1 + 2 * (cross.real + root), 1)
    return np.where(possible & np.isfinite(factor), factor, np.nan)
