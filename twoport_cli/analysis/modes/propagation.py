"""Signed propagation constants, Bloch impedances and mode voltages, of any cell."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.engine.solves import inverse, product
from ...core.notation.units import LIGHT, describe_points
from ...core.phase import wrapped
from ...errors import UsageError, warn
from ..metrics.terminated import Terminated
from .accuracy import (
    LOSS_TOLERANCE,
    NO_LOSS,
    TOLERANCE,
    doubt,
    exponent_error,
    impedance_gain,
    judged,
    spikes,
)
from .bloch import RECIPROCAL
from .branch.following import unfolded
from .chain import cell_of, chain_of
from .noise import ROUNDING
from .tracking import distance

_TRANSPARENT = 0.1  # a reflection


def length_of(terminated: Terminated) -> float:
    if terminated.length is None:
        raise UsageError("this metric needs the length from side 1 to side 2, as in --length 10mm")
    return terminated.length


def continued(
    terminated: Terminated, gamma: Complex, cutoff_hz: float | None, likely: Complex | None = None
) -> Complex:
    """Exponents (F, M) of the chain's modes, unfolded. A cut-off of 0 Hz says that they are TEM."""
    length, passes = terminated.length, terminated.once(chain_of).margin <= 0
    cutoff = cutoff_hz and (length and 2 * np.pi * cutoff_hz / LIGHT * length)
    floor = terminated.once(cell_of).floor
    shows = np.isfinite(exponent_error(terminated, gamma)[0])
    return unfolded(terminated.network.frequency_hz, gamma, passes, cutoff, floor, likely, shows)


def _forward(terminated: Terminated) -> Complex:
    return continued(terminated, terminated.once(chain_of).modes.forward, terminated.cutoff)


def _reverse(terminated: Terminated) -> Complex:
    return continued(terminated, terminated.once(chain_of).modes.reverse, terminated.cutoff)


def doubt_loss(terminated: Terminated, name: str, gamma: Complex) -> None:
    """A loss that is lost in noise keeps its value, which still says that it is small, or large."""
    flags = exponent_error(terminated, gamma) > LOSS_TOLERANCE * np.abs(gamma.real) + NO_LOSS
    doubt(terminated, name, flags, f"by more than {LOSS_TOLERANCE:.0%}")


def phase_error(terminated: Terminated, gamma: Complex) -> Real:
    """The error of beta over |g|, (2, F, M). At 0 Hz the data are real, and so have none."""
    return np.asarray(exponent_error(terminated, gamma) / np.abs(gamma) * (terminated.omega > 0))


def alpha(terminated: Terminated, reverse: bool = False) -> Real:
    """(F, M) in nepers per cell, or per metre; negative where a mode grows."""
    modes = terminated.once(chain_of).modes
    gamma = modes.reverse if reverse else modes.forward
    doubt_loss(terminated, "alpha" + "-rev" * reverse, gamma)
    return gamma.real / (terminated.length or 1) + 0.0


def beta(terminated: Terminated, reverse: bool = False) -> Real:
    """(F, M) in radians per cell, or per metre."""
    gamma = terminated.once(_reverse if reverse else _forward)
    values = gamma.imag / (terminated.length or 1)
    return judged(terminated, "beta" + "-rev" * reverse, values, phase_error(terminated, gamma))


def effective_permittivity(terminated: Terminated) -> Real:
    """Re -(gamma c / w)^2, (F, M).

    The two directions of a measured line differ only by its errors, smooth ones too. So it gets
    their mean, which is uncertain by its distance from either.
    """
    length, gamma = length_of(terminated), terminated.once(_forward)
    moved, cell = exponent_error(terminated, gamma), terminated.once(cell_of)
    apart = np.nan_to_num(terminated.once(chain_of).modes.reverse - gamma, posinf=0, neginf=0)
    is_measured = (moved[1] > 0) & (np.median(cell.nonreciprocity) <= RECIPROCAL)
    half = is_measured * (apart.real + 1j * wrapped(apart.imag)) / 2
    gamma = gamma + half
    index = gamma * LIGHT / (length * terminated.omega)
    drift = (moved > 0) * np.abs((2 * gamma * half).real)
    error = np.fmax(moved * (2 * np.abs(gamma) + moved), drift) / np.abs((gamma**2).real)
    values = np.where(np.isfinite(index), -(index**2).real, np.nan)
    return judged(terminated, "eps-eff", values, error)


def chain_impedance(terminated: Terminated, reflection: Complex) -> Complex:
    """sqrt(R) inv(1 - G) (1 + G) sqrt(R) in ohms, (F, M, M), of the chain's reflection G."""
    root, one = terminated.once(cell_of).root_ohms, np.eye(reflection.shape[1])
    normalised = product(inverse(one - reflection), one + reflection)
    return np.asarray(normalised * root[:, :, None] * root[:, None])


def bloch_impedance(terminated: Terminated, reverse: bool = False) -> Complex:
    """V = Z I for the modes of one direction, with I counted in that direction; (F, M, M)."""
    cell, modes = terminated.once(cell_of), terminated.once(chain_of).modes
    frequency, m = terminated.network.frequency_hz, modes.gamma.shape[1]
    reflection = modes.reflection[:, int(reverse)]
    error = np.maximum(cell.noise.echo, cell.floor + ROUNDING)
    error *= impedance_gain(modes.forward, modes.reverse, reflection)
    name = "bloch-z" + "-rev" * reverse
    impedance = judged(terminated, name, chain_impedance(terminated, reflection), error)
    # A cell may truly have a narrow gap here, but so has a line whose ends are slightly wrong.
    peaks = spikes(frequency, modes.gamma, impedance, 3 * TOLERANCE)
    peaks &= np.abs(cell.s[:, :m, :m]).max(axis=(1, 2)) < _TRANSPARENT
    if peaks.any():
        warn(
            f"the Bloch impedance swings at {describe_points(frequency, peaks)}, near whole half "
            "waves. Small errors in the data do that, so it is not the impedance of a line there"
        )
    return impedance


def mode_columns(terminated: Terminated) -> Complex:
    """The forward modes' voltages at side 1, sqrt(R) (1 + G) a, as the columns of (F, M, M)."""
    modes, root = terminated.once(chain_of).modes, terminated.once(cell_of).root_ohms
    waves = modes.pattern.transpose(0, 2, 1)
    return np.asarray(root[:, :, None] * (waves + product(modes.reflection[:, 0], waves)))


def mode_voltage(terminated: Terminated) -> Array:
    """Unit columns (F, M, M), whose first large entry is positive; NaN for modes that coincide."""
    voltages, modes = mode_columns(terminated), terminated.once(chain_of).modes
    size, m = np.abs(voltages), voltages.shape[1]
    leading = (size >= 0.9 * size.max(axis=1, keepdims=True)).argmax(axis=1, keepdims=True)
    turn = np.exp(-1j * np.angle(np.take_along_axis(voltages, leading, axis=1)))
    own = modes.forward[:, :, None]
    apart = np.fmin(distance(own, modes.forward[:, None]), distance(own, -modes.reverse[:, None]))
    nearest = np.where(np.eye(m, dtype=bool), np.inf, np.nan_to_num(apart)).min(axis=2)
    error = (exponent_error(terminated, modes.forward) + ROUNDING) / nearest
    unit = voltages * turn / np.linalg.norm(voltages, axis=1, keepdims=True)
    return judged(terminated, "mode-voltage", unit, error[:, :, None])
