"""Signed propagation constants, Bloch impedances and mode voltages, of any cell."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.engine.solves import product, solve
from ...core.notation.units import LIGHT, describe_points
from ...errors import UsageError, warn
from ..metrics.terminated import Terminated
from .branch import unfolded
from .chain import cell_of, chain_of
from .half_waves import NO_VALUE, ROUNDING, TOLERANCE, impedance_error, spikes
from .passing import MEASURED
from .scatter import FEWEST, scatter
from .tracking import distance

_TRANSPARENT = 0.1  # a reflection
_REACH = 3  # noise seldom moves beta by this many times its median size
_SIMULATED = 1e-6  # in S; less is rounding, which leaves small entries their digits
_SUNK = 0.5  # nepers of error, at which a mode is hardly above the noise
_MOST_GAIN = 5  # times the likely noise of g; more is the shape of the curve


def length_of(terminated: Terminated) -> float:
    if terminated.length is None:
        raise UsageError("this metric needs the length from side 1 to side 2, as in --length 10mm")
    return terminated.length


def continued(terminated: Terminated, gamma: Complex, cutoff_hz: float | None) -> Complex:
    """Exponents (F, M) of the chain's modes, unfolded. A cut-off of 0 Hz says that they are TEM."""
    length, passes = terminated.length, terminated.once(chain_of).margin <= 0
    cutoff = cutoff_hz and (length and 2 * np.pi * cutoff_hz / LIGHT * length)
    noise = terminated.once(cell_of).noise
    return unfolded(terminated.network.frequency_hz, gamma, passes, cutoff, noise)


def _forward(terminated: Terminated) -> Complex:
    return continued(terminated, terminated.once(chain_of).modes.forward, terminated.cutoff)


def _reverse(terminated: Terminated) -> Complex:
    return continued(terminated, terminated.once(chain_of).modes.reverse, terminated.cutoff)


def exponent_error(terminated: Terminated, gamma: Complex) -> Real:
    """How far the noise of the data could move unfolded exponents (F, M), in radians.

    Noise n in S moves g by about n exp(alpha) / |1 - G1 G2|, with the chain's two reflections G.
    A sweep shows what it really does.
    """
    frequency, noise = terminated.network.frequency_hz, terminated.once(cell_of).noise
    if noise < _SIMULATED:
        return np.zeros(gamma.shape)
    gain = np.exp(np.abs(gamma.real).clip(max=100))
    if gamma.shape[1] == 1:
        both = terminated.once(chain_of).modes.reflection[:, :, 0].prod(axis=1)
        gain /= np.fmax(np.abs(1 - both), _SIMULATED).clip(max=1)
    likely = noise / np.sqrt(2) * gain
    if len(frequency) < FEWEST:
        return np.asarray(_REACH * likely * (noise < MEASURED))
    return np.asarray(_REACH * np.minimum(scatter(frequency, gamma, gain), _MOST_GAIN * likely))


def warn_of_noise_floor(terminated: Terminated) -> None:
    gamma = np.nan_to_num(terminated.once(chain_of).gamma, posinf=0)
    error = exponent_error(terminated, gamma.real + 1j * np.unwrap(gamma.imag, axis=0))
    if (sunk := ((error > _SUNK) & (gamma.real > 1)).any(axis=1)).any():
        warn(
            "a mode decays into the noise of the data at "
            f"{describe_points(terminated.network.frequency_hz, sunk)}, so its attenuation may be "
            "higher there, and its phase means nothing. Average more, or measure a shorter cell"
        )


def alpha(terminated: Terminated, reverse: bool = False) -> Real:
    """(F, M) in nepers per cell, or per metre; negative where a mode grows."""
    terminated.once(warn_of_noise_floor)
    modes = terminated.once(chain_of).modes
    return (modes.reverse if reverse else modes.forward).real / (terminated.length or 1) + 0.0


def beta(terminated: Terminated, reverse: bool = False) -> Real:
    """(F, M) in radians per cell, or per metre; NaN where noise hides it."""
    gamma = terminated.once(_reverse if reverse else _forward)
    hidden = exponent_error(terminated, gamma) > TOLERANCE * np.abs(gamma)
    hidden[terminated.network.frequency_hz == 0] = False  # real data, whose phase has no noise
    return np.where(hidden, np.nan, gamma.imag) / (terminated.length or 1)


def effective_permittivity(terminated: Terminated) -> Real:
    """Re -(gamma c / w)^2, (F, M); NaN where noise hides it."""
    length, gamma = length_of(terminated), terminated.once(_forward)
    index = gamma * LIGHT / (length * terminated.omega)
    hidden = 2 * exponent_error(terminated, gamma) * np.abs(gamma) > TOLERANCE * np.abs(
        (gamma**2).real
    )
    return np.where(np.isfinite(index) & ~hidden, -(index**2).real, np.nan)


def chain_impedance(terminated: Terminated, reflection: Complex) -> Complex:
    """sqrt(R) inv(1 - G) (1 + G) sqrt(R) in ohms, (F, M, M), of the chain's reflection G."""
    root, one = terminated.once(cell_of).root_ohms, np.eye(reflection.shape[1])
    return np.asarray(solve(one - reflection, one + reflection) * root[:, :, None] * root[:, None])


def bloch_impedance(terminated: Terminated, reverse: bool = False) -> Complex:
    """V = Z I for the modes of one direction, with I counted in that direction; (F, M, M)."""
    cell, modes = terminated.once(cell_of), terminated.once(chain_of).modes
    frequency, m = terminated.network.frequency_hz, modes.gamma.shape[1]
    reflection, noise = modes.reflection[:, int(reverse)], np.full(len(frequency), cell.noise)
    if cell.noise > ROUNDING:  # far from the reference it counts more: dZ / Z = 2 dG / (1 - G^2)
        noise *= np.abs(solve(np.eye(m) - product(reflection, reflection), None)).max(axis=(1, 2))
    sound = impedance_error(modes, noise) < TOLERANCE
    impedance = chain_impedance(terminated, reflection)
    impedance[~sound] = NO_VALUE
    # A cell may truly have a narrow gap here, but so has a line whose ends are slightly wrong.
    has_turned = np.maximum.accumulate(np.abs(np.nan_to_num(modes.gamma.imag))) > np.pi / 2
    peaks = spikes(frequency, modes.gamma, has_turned, impedance, 3 * TOLERANCE)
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
    resolution = (terminated.once(cell_of).noise + ROUNDING) / TOLERANCE
    coincide = (~(apart > resolution) & ~np.eye(m, dtype=bool)).sum(axis=2) > 0
    unit = voltages * turn / np.linalg.norm(voltages, axis=1, keepdims=True)
    return np.where(coincide[:, None], NO_VALUE, unit)
