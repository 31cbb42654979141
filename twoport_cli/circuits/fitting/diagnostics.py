"""Where a small error in S at the points does not make a good model."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Complex, Real
from ...core.network import Network
from ...core.units import format_frequency
from ...errors import listing, warn
from ...operations.sweep.dc import DOUBTFUL, NEAR_DC, estimate_low_band
from .rational import Rational


def warn_of_swings(model: Rational, data: Network, error: float) -> None:
    """A model can meet every point and still resonate between two."""
    frequency, matrix = data.frequency_hz, data.matrix
    middles = (frequency[1:] + frequency[:-1]) / 2
    strays = model.errors(middles, (matrix[1:] + matrix[:-1]) / 2)
    steps = np.pad(np.abs(np.diff(matrix, axis=0)).max(axis=(1, 2)), 1)
    excess = strays - np.max([steps[:-2], steps[1:-1], steps[2:]], axis=0)
    if excess.max() > max(3 * error, 0.01):
        worst = int(excess.argmax())
        warn(
            f"between two points, near {format_frequency(middles[worst], 4)}, the model swings by "
            f"{strays[worst]:.2g}, which the data do not show; use fewer poles or a finer sweep"
        )


def warn_of_extreme_impedances(matrix: Complex, errors: Real) -> None:
    """Near S = -1 or 1, the relative error of an impedance is that of S over the distance."""
    reflections, off = (np.diagonal(each, axis1=1, axis2=2) for each in (matrix, errors))
    for sign, end, way in ((1, "a short", "lower"), (-1, "an open", "higher")):
        distance = np.abs(1 + sign * reflections)
        share = ((distance < 0.1) & (off > 0.1 * distance)).mean(axis=0)
        if (ports := np.flatnonzero(share > 0.2)).size:
            warn(
                f"port {listing(ports + 1)} is close to {end}, so this small error in S is over "
                f"10% of its impedance at {share.max():.0%} of the points; fit with a {way} --z0, "
                "or a smaller --tol"
            )


def warn_of_dc(model: Rational, data: Network, error: float) -> None:
    """Every transient analysis starts from 0 Hz, where nothing holds the model."""
    frequency = data.frequency_hz
    if not 0 < frequency[0] <= NEAR_DC * frequency[-1] or data.points < 4:
        return
    low_band, doubt = estimate_low_band(frequency, data.matrix.reshape(data.points, -1))
    off = np.abs(model.at(np.zeros(1)).ravel() - low_band.at(np.zeros(1))[0])
    if (off > np.maximum(3 * np.maximum(doubt, error), DOUBTFUL)).any():
        warn(
            f"at 0 Hz, where a transient analysis starts, the model's S is {off.max():.2g} away "
            "from where the lowest points lead; --dc holds it there"
        )
