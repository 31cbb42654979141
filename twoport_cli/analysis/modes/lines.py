"""The network as a uniform line: its telegrapher's matrices, or the material that fills it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.engine.solves import product, solve
from ...core.notation.units import LIGHT
from ...errors import NotApplicableError, warn
from ..metrics.terminated import Terminated
from .bloch import RECIPROCAL
from .chain import cell_of, chain_of
from .half_waves import NO_VALUE, ROUNDING, TOLERANCE, impedance_error, spikes
from .propagation import chain_impedance, continued, exponent_error, length_of, mode_columns

_SYMMETRIC = 0.1  # in S; generous, so that measured lines qualify
_AGREEING = 0.95  # of the points; a holder resonates at a few
_HIDDEN = 6  # errors that both ends share may be so many times those that show
_EXACT = 1e-6
_LOSS_TOLERANCE = 0.3  # R and G are small parts of the whole, and so have larger errors
# Above this, what is magnetic also has loss: more than this part of |mu - 1|, somewhere. A wrong
# plane, reference or cut-off moves mu away from 1 without it.
_MAGNETS_HZ, _MAGNETIC_LOSS = 1e9, 0.15
_NOT_ONE = 0.035  # in mu, beyond its errors


class _Line(NamedTuple):
    gamma: Complex  # (F, M) over the whole length, unfolded
    impedance: Complex  # (F, M, M): characteristic, in ohms
    impedance_error: Real  # (F,), relative
    gamma_error: Real  # (F,), relative


def _uniform(terminated: Terminated) -> tuple[Complex, Real]:
    """The characteristic impedance and its error. A line is alike from both ends, but for noise."""
    cell = terminated.once(cell_of)
    m = cell.s.shape[1] // 2
    if np.median(cell.nonreciprocity) > RECIPROCAL:
        raise NotApplicableError("the network is not reciprocal, so it is no uniform line")
    unlike = np.abs(cell.s - np.roll(cell.s, m, axis=(1, 2))).max(axis=(1, 2))
    typical, modes = np.median(unlike), terminated.once(chain_of).modes
    noise = np.maximum(np.maximum(unlike, cell.nonreciprocity), max(typical, cell.noise))
    error = impedance_error(modes, noise)
    # A smaller difference is named too, where it is more than noise and would leave no value.
    spoils = typical > _HIDDEN * cell.noise + _EXACT and not (error < TOLERANCE).any()
    if typical > _SYMMETRIC or spoils:
        raise NotApplicableError(
            f"the two ends differ by {typical:.2g} in S, so this is no uniform line. Remove its "
            "leads with deembed or --delay, or ask for beta and bloch-z"
        )
    return chain_impedance(terminated, modes.reflection.mean(axis=1)), error


def _line(terminated: Terminated, cutoff_hz: float) -> _Line:
    impedance, error = terminated.once(_uniform)
    gamma = continued(terminated, terminated.once(chain_of).modes.gamma, cutoff_hz)
    s, m = terminated.once(cell_of).s, gamma.shape[1]
    through = s[:, m:, :m]
    noise = np.abs(through - s[:, :m, m:].transpose(0, 2, 1)).max(axis=(1, 2))
    noise = np.max([np.append(noise[0], noise[:-1]), noise, np.append(noise[1:], 0)], axis=0)
    noise += 1e-15 * np.abs(through).max(axis=(1, 2))
    # The slope of the logarithm between two modes: steep if they differ by whole turns.
    apart = gamma[:, :, None] - gamma[:, None] + ROUNDING
    slope = np.abs(apart / np.expm1(apart) * np.exp(gamma)[:, :, None]).max(axis=(1, 2))
    moved = np.maximum(noise * slope, exponent_error(terminated, gamma).max(axis=1))
    return _Line(gamma, impedance, error, moved / np.abs(gamma).max(axis=1))


def _without_spikes(terminated: Terminated, gamma: Complex, sound: Array, values: Array) -> Array:
    values = np.where(sound[:, None, None], values, NO_VALUE)
    has_turned = np.abs(gamma.imag) > np.pi / 2
    values[spikes(terminated.network.frequency_hz, gamma, has_turned, values)] = NO_VALUE
    return values


def _telegrapher(terminated: Terminated) -> tuple[Complex, Complex, _Line]:
    """R + jwL = P Zc and G + jwC = inv(Zc) P, each (F, M, M), with P = V diag(gamma) inv(V).

    The modes' voltages V may be any basis of those that share a gamma.
    """
    length = length_of(terminated)
    line, voltages = _line(terminated, 0), mode_columns(terminated)
    propagation = product(voltages * (line.gamma / length)[:, None], solve(voltages, None))
    series, shunt = product(propagation, line.impedance), solve(line.impedance, propagation)
    sound, omega = line.impedance_error + line.gamma_error < TOLERANCE, terminated.omega[:, :, None]
    # Per radian a second, these are nearly constant wherever a line has half waves.
    kept = np.isfinite(_without_spikes(terminated, line.gamma, sound, series / omega))
    kept[omega[:, 0, 0] == 0] = sound[omega[:, 0, 0] == 0, None, None]
    series, shunt = (np.where(kept, each, NO_VALUE) for each in (series, shunt))
    if (rows := kept[:, 0, 0] & (omega[:, 0, 0] > 0)).any():
        # Eigenvalues, as a diagonal hides one bad mode among sound ones.
        stored = np.hstack(
            [np.linalg.eigvalsh(np.nan_to_num(m.imag / omega)[rows]) for m in (series, shunt)]
        )
        low, high = np.quantile(stored, [0.1, 0.9], axis=0)
        index = line.gamma.imag[rows] * LIGHT / (length * terminated.omega[rows])
        if (2 * low < high).any() or (low <= 0).any():
            warn(
                "L or C is negative or changes more than twofold, so this is hardly a uniform TEM "
                "line, or its ports are out of order. Each value is that of a line with the same "
                "matrix at that frequency"
            )
        elif np.median(index, axis=0).min() < 0.9:
            warn("this line is faster than light: --length is too long, or the sweep too coarse")
    return series, shunt, line


def per_metre(terminated: Terminated, letter: str) -> Real:
    """The matrix "r", "l", "g" or "c", (F, M, M), in SI units per metre."""
    series, shunt, line = terminated.once(_telegrapher)
    matrix = series if letter in "rl" else shunt
    if letter in "lc":
        return matrix.imag / np.where(terminated.omega > 0, terminated.omega, np.nan)[:, :, None]
    whole = np.abs(matrix).max(axis=(1, 2))
    loss = matrix.real + _EXACT * whole[:, None, None]  # so that a lossless line has its zeros
    error = (line.impedance_error + line.gamma_error) * whole
    hidden = error > _LOSS_TOLERANCE * np.abs(loss).max(axis=(1, 2))
    loss[hidden], has_turned = np.nan, np.abs(line.gamma.imag) > np.pi / 2
    hidden |= spikes(terminated.network.frequency_hz, line.gamma, has_turned, loss, _LOSS_TOLERANCE)
    return np.where(hidden[:, None, None], np.nan, matrix.real)


def pair_impedance(terminated: Terminated, sign: int) -> Complex:
    """Zc11 + Zc12 (even) or Zc11 - Zc12 (odd) of two like lines, (F,), in ohms."""
    if len(terminated.ports(1)) != 2 or terminated.network.layout.modes:
        raise NotApplicableError("it needs two single-ended lines; see bloch-z for others")
    impedance, error = terminated.once(_uniform)
    first, second = impedance[:, 0, 0], impedance[:, 1, 1]
    if np.median(np.nan_to_num(np.abs(first / second - 1))) > _SYMMETRIC:
        raise NotApplicableError("the two lines differ, so their modes are not even and odd")
    gamma = terminated.once(chain_of).modes.gamma
    has_turned = np.maximum.accumulate(np.abs(np.nan_to_num(gamma.imag))) > np.pi / 2
    ohms = (first + second + sign * (impedance[:, 0, 1] + impedance[:, 1, 0])) / 2
    ohms = np.where(error < TOLERANCE, ohms, NO_VALUE)
    ohms[spikes(terminated.network.frequency_hz, gamma, has_turned, ohms)] = NO_VALUE
    return ohms


def _material(terminated: Terminated) -> tuple[Complex, Complex]:
    """mu = z gamma / gamma0 and eps = (kc^2 - gamma^2) / (k^2 mu), each (F,), as x' - j x''.

    z is the impedance over the reference, and gamma0 = sqrt(kc^2 - k^2) that of the empty guide.
    Only z is ill-conditioned, so a sample that shows mu = 1 gets its eps from gamma alone.
    """
    length = length_of(terminated)
    if len(terminated.ports(1)) != 1:
        raise NotApplicableError("it needs one mode a side; pick one with --ports")
    cutoff_hz = terminated.cutoff or 0
    line, k = _line(terminated, cutoff_hz), terminated.omega[:, 0] / LIGHT
    gamma, kc = line.gamma[:, 0] / length, 2 * np.pi * cutoff_hz / LIGHT
    empty = terminated.network.z0[:, terminated.ports(1)[0]]
    if terminated.cutoff is None and np.abs(empty / empty[0] - 1).max() > TOLERANCE:
        warn("the reference changes with frequency, as a guide's does. If it is one, give --cutoff")
    z = line.impedance[:, 0, 0] / empty
    mu = z * gamma / np.sqrt(kc**2 - k**2 + 0j)
    error = line.impedance_error + line.gamma_error
    is_one = ~(np.abs(mu - 1) > _HIDDEN * error) & (line.gamma_error < TOLERANCE) & (k > 0)
    sound, best = error < TOLERANCE, np.quantile(np.nan_to_num(error, nan=1, posinf=1), 0.25)
    mu = _without_spikes(terminated, line.gamma, sound, mu[:, None, None])[:, 0, 0]
    shown = mu[np.isfinite(mu)]
    # Noise averages out, so the middle value must be closer to 1 than a single one.
    middle = complex(np.median(shown.real), np.median(shown.imag)) if shown.size else np.inf
    if abs(middle - 1) <= best < TOLERANCE and is_one[sound].mean() >= _AGREEING:
        mu[is_one] = 1
        if best > _EXACT:
            warn(
                f"the permeability is 1 within the errors of the data ({100 * best:.1g}%), and is "
                "taken as exactly 1. The permittivity then holds at half waves too"
            )
    elif shown.size and terminated.network.frequency_hz[-1] > _MAGNETS_HZ:
        # The worst point, as a wrong plane moves mu up on one side of a half wave and down on the
        # other, and leaves the middle value at 1.
        doubt = 2 * error * np.abs(mu)
        away, loss = np.abs(mu - 1) - doubt, np.nanmax(-mu.imag - doubt)
        if np.nanmax(away) > _NOT_ONE and loss < _MAGNETIC_LOSS * np.nanmax(away):
            warn(
                f"the permeability reaches {mu[np.nanargmax(away)].real:.3g} with hardly any loss, "
                "which is rare above 1 GHz. If the sample is not magnetic, the results are wrong: "
                "the planes must be on its faces (--delay), the data normalised to the empty line, "
                "and a guide needs --cutoff"
            )
    return (kc**2 - gamma**2) / (k**2 * mu), mu


def permittivity(terminated: Terminated) -> Complex:
    return terminated.once(_material)[0]


def permeability(terminated: Terminated) -> Complex:
    return terminated.once(_material)[1]
