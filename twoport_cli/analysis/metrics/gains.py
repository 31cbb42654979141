"""Stability and power gain, from power-wave S. Results have shape (F,), or (F, M1) per drive."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, submatrix
from ...core.engine.conversion import power_scattering
from ...core.notation.units import describe_points
from ...core.power import largest_gain
from ...errors import warn
from .terminated import Terminated

_ROUNDING = 1e-14
_MEASURED_PASSIVE = 1.01
_CLEAR_GAIN = 1.05  # more than an error of measurement


class _Parts(NamedTuple):
    s11: Array
    s12: Array
    s21: Array
    s22: Array

    @classmethod
    def of(cls, matrix: Array) -> _Parts:
        return cls(*matrix.reshape(-1, 4).T)

    @property
    def determinant(self) -> Array:
        return np.asarray(self.s11 * self.s22 - self.s12 * self.s21)

    @property
    def loop(self) -> Array:
        return np.asarray(np.abs(self.s12 * self.s21))

    @property
    def margin(self) -> Array:
        """The numerator of K."""
        return np.asarray(1 - _power(self.s11) - _power(self.s22) + _power(self.determinant))

    @property
    def is_bounded(self) -> Array:
        """What K > 1 needs besides to mean stability: |det S|, |S11| and |S22| are at most 1."""
        reflection = np.maximum(np.abs(self.s11), np.abs(self.s22))
        # A lossless network has |det S| = 1, to the digits that its file holds.
        return np.asarray((reflection <= 1) & (np.abs(self.determinant) <= 1 + 1e-7))

    @property
    def root(self) -> Array:
        """2 |S12 S21| sqrt(K^2 - 1), and NaN where the two-port can oscillate."""
        excess = self.margin - 2 * self.loop
        stable = (excess > -_ROUNDING) & self.is_bounded
        # Rounding in a lossless network's K = 1 would otherwise grow to its square root.
        excess = np.where(excess > _ROUNDING, excess, 0)
        return np.where(stable, np.sqrt(excess * (self.margin + 2 * self.loop)), np.nan)


def _power(values: Array) -> Array:
    return np.asarray(values.real**2 + values.imag**2)


def stability_mu(matrix: Array) -> Array:
    """(1 - |S11|^2) / (|S22 - conj(S11) det S| + |S12 S21|) for matrices (F, 2, 2)."""
    s = _Parts.of(matrix)
    return np.asarray((1 - _power(s.s11)) / (np.abs(s.s22 - s.s11.conj() * s.determinant) + s.loop))


def mu(terminated: Terminated) -> Array:
    """Of S against the source and the load; against the references if one has no resistance."""
    own = terminated.two_port.matrix
    if terminated.is_at_references:
        return stability_mu(own)
    order = terminated.ports(1) + terminated.ports(2)
    s = submatrix(terminated.scattering, order, order)
    return stability_mu(np.where(np.isnan(s).any(axis=(1, 2), keepdims=True), own, s))


def k(terminated: Terminated) -> Array:
    """(1 - |S11|^2 - |S22|^2 + |det S|^2) / (2 |S12 S21|)."""
    s = _Parts.of(terminated.two_port.matrix)
    values = np.asarray(s.margin / (2 * s.loop))
    if (misleads := (values > 1) & ~s.is_bounded & _is_active(terminated.two_port.matrix)).any():
        warn(
            f"K is above 1 at {describe_points(terminated.network.frequency_hz, misleads)}, yet "
            "the two-port can oscillate there, as |det S| or a reflection is above 1 too. The "
            "metric mu decides stability alone"
        )
    return values


def _is_active(matrix: Array) -> Array:
    return largest_gain(np.nan_to_num(matrix)) > _MEASURED_PASSIVE


def max_efficiency(terminated: Terminated) -> Array:
    """|S21/S12| (K - sqrt(K^2 - 1)), in a form that neither cancels nor fails at S12 = 0."""
    s = _Parts.of(terminated.two_port.matrix)
    return np.asarray(2 * _power(s.s21) / (s.margin + s.root))


def max_gain(terminated: Terminated) -> Array:
    """The available gain where it exists, else |S21/S12|; in dB."""
    s, available = _Parts.of(terminated.two_port.matrix), max_efficiency(terminated)
    matrix = terminated.two_port.matrix
    barely = np.isnan(available) & (np.abs(s.s21) < 0.5) & (largest_gain(matrix) > 1 + 1e-6)
    if (doubtful := barely & ~_is_active(matrix)).any():
        warn(
            "max-gain is only |S21/S12| at "
            f"{describe_points(terminated.network.frequency_hz, doubtful)}, where the network is "
            "passive within 1%: its available gain there is lost in the error of the data"
        )
    return np.asarray(
        10 * np.log10(np.where(np.isnan(available), np.abs(s.s21 / s.s12), available))
    )


def mason_u(terminated: Terminated) -> Array:
    """|S21 - S12|^2 / (2 |S12 S21| K - 2 Re(S21 conj(S12))), in dB; NaN where it is negative."""
    s = _Parts.of(terminated.two_port.matrix)
    below = s.margin - 2 * (s.s21 * s.s12.conj()).real
    return np.asarray(
        10 * np.log10(_power(s.s21 - s.s12) / np.where(below > _ROUNDING, below, np.nan))
    )


def optimal_source(terminated: Terminated) -> Array:
    """The source of the simultaneous conjugate match, in ohms."""
    two_port = terminated.two_port
    return _best_load(two_port.matrix[:, ::-1, ::-1], two_port.z0[:, 0])


def optimal_load(terminated: Terminated) -> Array:
    return _best_load(terminated.two_port.matrix, terminated.two_port.z0[:, 1])


def _best_load(matrix: Array, z: Array) -> Array:
    """The load of the simultaneous conjugate match, in ohms.

    Its a2/b2 is G = 2 conj(C) / (B + root), with B = 1 + |S22|^2 - |S11|^2 - |det S|^2 and
    C = S22 - conj(S11) det S. At reference Z that is the load (Z + G conj(Z)) / (1 - G).
    """
    s = _Parts.of(matrix)
    b = 1 + _power(s.s22) - _power(s.s11) - _power(s.determinant)
    c = s.s22 - s.s11.conj() * s.determinant
    gamma = 2 * c.conj() / (b + np.where(s.root > 0, s.root, np.nan))
    return np.asarray((z + gamma * z.conj()) / (1 - gamma))


def _share(terminated: Terminated, side: int) -> Array:
    """The part of each source's available power that leaves through a side; (F, M1)."""
    power = _power(submatrix(terminated.scattering, terminated.ports(side), terminated.ports(1)))
    driven = np.isfinite(terminated.scattering[:, terminated.ports(1), terminated.ports(1)])
    return np.where(driven, np.nansum(power, axis=1), np.nan)  # a reactive end takes no power


def transducer_gain(terminated: Terminated) -> Array:
    """10 log10 sum |S21|^2 over the load's ports, in dB."""
    reflection = np.abs(np.diagonal(terminated.scattering, axis1=1, axis2=2))
    if (negative := (reflection > _CLEAR_GAIN).any(axis=1)).any():
        warn(
            "with this source and load a port has negative resistance at "
            f"{describe_points(terminated.network.frequency_hz, negative)}. The network may "
            "oscillate, and then has no transducer gain; see check --stable"
        )
    return np.asarray(10 * np.log10(_share(terminated, 2)))


def efficiency(terminated: Terminated) -> Array:
    """sum |S21|^2 / (1 - sum |S11|^2)."""
    taken = 1 - _share(terminated, 1)
    values = np.where(taken > 100 * _ROUNDING, _share(terminated, 2) / taken, np.nan)
    # Near total reflection, the power that goes in is the difference of two measured numbers.
    above = np.asarray((values > _CLEAR_GAIN).any(axis=1))
    if above.any():
        above[above] = ~_is_active(power_scattering(terminated.network.take(above)).matrix)
    if above.any():
        warn(
            "the efficiency is above 1 at "
            f"{describe_points(terminated.network.frequency_hz, above)}, where the network is "
            "passive within 1%: the power that goes in is lost in the error of the data"
        )
    return values
