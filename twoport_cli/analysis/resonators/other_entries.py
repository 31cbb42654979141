"""The coupling that all entries of S show together, which tests what one trace assumes."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Real
from ...errors import NotApplicableError
from .circle_fit import FEWEST_POINTS, SURE, Circle, largest_circle
from .external_share import external_share

_CALIBRATION = 0.05  # what its errors may do to a share that compares several entries
_MOST_LEAKAGE, _LEAST_RETURNED = 0.1, 0.25  # of the power off resonance, where there is no line


class TotalShare(NamedTuple):
    """The sum of the ports' shares k_i, and its error. Unless it is whole, it is a lower bound."""

    share: float = 0.0
    error: float = 0.0
    is_whole: bool = False


def share_of_all_ports(
    circle: Circle, hertz: Real, matrix: Complex, entry: tuple[int, int]
) -> TotalShare:
    """What S (F, N, N), with NaN for the unknown, shows of the resonance fitted to its `entry`.

    Where the driven port's power passes on to others off resonance, its balance gives the sum.
    Otherwise a reflection shows its port's share. Where it is absent or too faint, the diameter b
    of the transmission from the driven port j does: k_i = |b|^2 / (4 k_j |a_j|), or more if port
    i's cable loses. The detuned reflection a_j is the share of the power that j's cable passes.
    A dip between ports that return their power is no notch, but a peak against a larger leakage.
    """
    row, column = entry
    near = circle.near(hertz, 2 * FEWEST_POINTS)
    if matrix.shape[1] == 1 or near.sum() < FEWEST_POINTS:
        return TotalShare()
    hertz, matrix = hertz[near], matrix[near]
    matrix = np.where(np.isfinite(matrix).all(axis=0), matrix, 0)
    is_dip = row != column and circle.is_notch
    if is_dip:
        own = external_share(circle, False)[0]
        beside, error = _share_beside_line(circle, hertz, matrix, entry)
        if beside > error + _CALIBRATION * own:
            return TotalShare(own + beside, error)
    detuned, absorbed = _powers(circle, hertz, matrix[:, :, column])
    returned, passed = detuned[column], detuned.sum() - detuned[column]
    if passed > max(returned, _MOST_LEAKAGE):
        return _share_by_power(circle, hertz, matrix[:, :, column], detuned.sum(), absorbed.sum())
    if is_dip and (returned < _LEAST_RETURNED or passed > _MOST_LEAKAGE):
        return TotalShare()  # a notch behind attenuators, whose reflections tell nothing

    def fitted(i: int, j: int) -> tuple[float, float]:
        if own := _same_resonance(circle, hertz, matrix[:, i, j]):
            with suppress(NotApplicableError):
                # A transmission counts by its diameter, whatever leaks past it.
                share, slopes = external_share(own if i == j else own._replace(detuned=0j), i == j)
                return share, SURE * own.deviation(slopes)
        return 0.0, 0.0

    driven, driven_error = fitted(column, column)
    total, error, is_whole = driven, driven_error, driven > 0
    for port in set(range(matrix.shape[1])) - {column}:
        share, its_error = fitted(port, port)
        if driven and not share:
            size, size_error = fitted(port, column)
            is_whole &= not size and bool(matrix[:, port, port].any())  # seen to be uncoupled
            arriving = driven * np.sqrt(abs(returned))
            share = size**2 / (4 * arriving)
            its_error = size * size_error / (2 * arriving) + share * driven_error / driven
        total, error = total + share, error + its_error
    return TotalShare(total, error, is_whole or (is_dip and driven > 0))


def _share_beside_line(
    circle: Circle, hertz: Real, matrix: Complex, entry: tuple[int, int]
) -> tuple[float, float]:
    """The share of the ports that are not on a notch's line, and its error.

    If they keep their power among themselves off resonance, the determinant of their block of S
    draws the circle of one reflection with the sum of their shares. Their cables cancel in it.
    """
    block = np.delete(np.delete(matrix, entry, axis=1), entry, axis=2)
    own = _same_resonance(circle, hertz, np.linalg.det(block)) if block.size else None
    if own and abs(own.detuned) > 0.5 ** block.shape[1]:
        with suppress(NotApplicableError):
            share, slopes = external_share(own, True)
            return share, SURE * own.deviation(slopes)
    return 0.0, 0.0


def _same_resonance(circle: Circle, hertz: Real, values: Complex) -> Circle | None:
    own = largest_circle(hertz, values) if values.any() else None
    return own if own and circle.near(np.array(own.frequency_hz), 0.5) else None


def _powers(circle: Circle, hertz: Real, waves: Complex) -> tuple[Real, Real]:
    """Of each wave (F, N): its power off resonance, and how much less it has at resonance."""
    near = circle.near(hertz, 4)
    line, peak = circle.terms(hertz[near])
    shapes = np.stack([np.ones(len(line)), -(peak / line).real, (peak / line).imag], axis=1)
    detuned, absorbed, _ = np.linalg.lstsq(shapes, np.abs(waves[near]) ** 2, rcond=None)[0]
    return detuned, absorbed


def _share_by_power(
    circle: Circle, hertz: Real, waves: Complex, detuned: float, absorbed: float
) -> TotalShare:
    """As `share_of_all_ports`, from the waves (F, N) that one port drives; 0 for the unknown.

    The resonator sends out the power R = sum |b|^2 of their diameters, so k = R / (R + absorbed).
    A loss that all paths share cancels. If only the share P of the power arrives off resonance,
    and one cable lost it all, a notch's k is off by (1 - P) / (1 + P) of itself.
    """
    circles = [own for values in waves.T if (own := _same_resonance(circle, hertz, values))]
    radiated = sum(abs(own.diameter) ** 2 for own in circles)
    if min(radiated, radiated + absorbed) <= 0:
        return TotalShare()
    noise = sum(
        2 * SURE * own.deviation(np.array([0, 0, 0, 0, 0, own.diameter.real, own.diameter.imag]))
        for own in circles
    )
    share = radiated / (radiated + absorbed)
    error = share * (abs(1 - detuned) / (1 + detuned) + _CALIBRATION + noise / radiated)
    # Behind attenuators and an amplifier, a notch shows too little of its reflection.
    is_whole = len(circles) == waves.shape[1] and 0.8 < detuned < 1 + _CALIBRATION
    return TotalShare(share, error, is_whole)
