"""The network as a uniform line, and its telegrapher's matrices."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.engine.solves import inverse, product
from ...core.notation.units import LIGHT
from ...errors import NotApplicableError, warn
from ..metrics.terminated import Terminated
from .accuracy import (
    LOSS_TOLERANCE,
    NO_TANGENT,
    TOLERANCE,
    doubt,
    exponent_error,
    impedance_gain,
    judged,
    spikes,
)
from .bloch import RECIPROCAL
from .chain import cell_of, chain_of
from .noise import EXACT, ROUNDING
from .propagation import chain_impedance, continued, length_of, mode_columns

_SYMMETRIC = 0.1  # in S; generous, so that measured lines qualify
_SAMPLED = 2000  # points, which is plenty for a quantile
HIDDEN = 6  # errors that both ends share may be so many times those that show


class Line(NamedTuple):
    gamma: Complex  # (F, M) over the whole length, unfolded
    impedance: Complex  # (F, M, M): characteristic, in ohms
    gamma_error: Real  # (2, F), relative
    error: Real  # (2, F), relative: of a product or quotient of the two


def _uniform(terminated: Terminated) -> tuple[Complex, Real]:
    """The characteristic impedance and its error. A line is alike from both ends, but for noise."""
    cell = terminated.once(cell_of)
    m = cell.s.shape[1] // 2
    if np.median(cell.nonreciprocity) > RECIPROCAL:
        raise NotApplicableError("the network is not reciprocal, so it is no uniform line")
    unlike = np.abs(cell.s - np.roll(cell.s, m, axis=(1, 2))).max(axis=(1, 2))
    typical, modes = np.median(unlike), terminated.once(chain_of).modes
    shown = np.maximum(np.maximum(unlike, cell.nonreciprocity), typical)
    reflection = modes.reflection.mean(axis=1)
    gain = impedance_gain(modes.forward, modes.reverse, reflection)
    error = (np.maximum(shown, cell.noise.echo) + ROUNDING) * gain
    # A smaller difference is named too, where it is more than noise and would leave no value.
    noise = max(HIDDEN * cell.floor, np.median(cell.noise.echo[1]), EXACT)
    spoils = typical > noise and not (error[0] < TOLERANCE).any()
    if typical > _SYMMETRIC or spoils:
        raise NotApplicableError(
            f"the two ends differ by {typical:.2g} in S, so this is no uniform line. Remove its "
            "leads with deembed or --delay, or ask for beta and bloch-z"
        )
    return chain_impedance(terminated, reflection), error


def line_of(terminated: Terminated, cutoff_hz: float, series: Complex | None = None) -> Line:
    """series (F,): a guess at gamma Zc in ohms, which settles the whole turns if it fits."""
    impedance, error = terminated.once(_uniform)
    likely = None if series is None else series / impedance[:, 0, 0]
    gamma = continued(terminated, terminated.once(chain_of).modes.gamma, cutoff_hz, likely)
    # The slope of the logarithm between two modes: steep if they differ by whole turns.
    apart = gamma[:, :, None] - gamma[:, None] + ROUNDING
    slope = np.abs(apart / np.expm1(apart)).max(axis=2)
    moved = ((exponent_error(terminated, gamma) + 1e-15) * slope).max(axis=2)
    moved /= np.abs(gamma).max(axis=1)
    return Line(gamma, impedance, moved, np.hypot(error, moved))


def without_spikes(
    terminated: Terminated, values: Array, error: Real, most: float = TOLERANCE
) -> Real:
    """The relative errors (2, F), made infinite where values (F, ...) swing at half waves."""
    sound = np.where((error[0] <= most)[:, None], values.reshape(len(values), -1), np.nan)
    gamma = terminated.once(chain_of).gamma
    return np.where(spikes(terminated.network.frequency_hz, gamma, sound, most), np.inf, error)


def _telegrapher(terminated: Terminated) -> tuple[Complex, Complex, Real]:
    """R + jwL = P Zc and G + jwC = inv(Zc) P, each (F, M, M), with P = V diag(gamma) inv(V).

    The modes' voltages V may be any basis of those that share a gamma. Last comes their error.
    """
    length = length_of(terminated)
    line, voltages = line_of(terminated, 0), mode_columns(terminated)
    propagation = product(voltages * (line.gamma / length)[:, None], inverse(voltages))
    series = product(propagation, line.impedance)
    shunt = product(inverse(line.impedance), propagation)
    omega = terminated.omega[:, :, None]
    # Per radian a second, this is nearly constant wherever a line has half waves.
    error = without_spikes(terminated, series / omega, line.error)
    if (rows := (error[0] <= TOLERANCE) & (omega[:, 0, 0] > 0)).any():
        rows = np.flatnonzero(rows)[:: 1 + rows.sum() // _SAMPLED]
        # Eigenvalues, as a diagonal hides one bad mode among sound ones.
        stored = np.hstack(
            [np.linalg.eigvalsh(np.nan_to_num(m[rows].imag / omega[rows])) for m in (series, shunt)]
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
    return series, shunt, error


def per_metre(terminated: Terminated, letter: str) -> Real:
    """The matrix "r", "l", "g" or "c", (F, M, M), in SI units per metre."""
    series, shunt, error = terminated.once(_telegrapher)
    matrix, name = series if letter in "rl" else shunt, f"{letter}-line"
    whole = np.abs(matrix).max(axis=(1, 2))
    if letter in "lc":
        part, unit = matrix.imag, np.where(terminated.omega > 0, terminated.omega, np.nan)
    else:
        part, unit = matrix.real, np.ones((1, 1))
    size = np.abs(part) + NO_TANGENT * whole[:, None, None]  # so that a lossless line has its zeros
    error, most = error * whole, TOLERANCE if letter in "lc" else LOSS_TOLERANCE
    relative = error / size.max(axis=(1, 2))
    relative[:, ~(whole > 0) & (terminated.omega[:, 0] > 0)] = np.inf  # all was rounded away
    if letter in "rg":
        relative = without_spikes(terminated, size, relative, most)
    values = judged(terminated, name, part / unit[:, :, None], relative, most)
    drowned = (error > size.min(axis=(1, 2))) & (relative[1] <= most)
    doubt(terminated, f"the smallest terms of {name}", drowned, "by more than their size")
    return values


def pair_impedance(terminated: Terminated, sign: int) -> Complex:
    """Zc11 + Zc12 (even) or Zc11 - Zc12 (odd) of two like lines, (F,), in ohms."""
    if len(terminated.ports(1)) != 2 or terminated.network.layout.modes:
        raise NotApplicableError("it needs two single-ended lines; see bloch-z for others")
    impedance, error = terminated.once(_uniform)
    first, second = impedance[:, 0, 0], impedance[:, 1, 1]
    if np.median(np.nan_to_num(np.abs(first / second - 1) - error[0])) > _SYMMETRIC:
        raise NotApplicableError("the two lines differ, so their modes are not even and odd")
    ohms = (first + second + sign * (impedance[:, 0, 1] + impedance[:, 1, 0])) / 2
    name = "z-even" if sign > 0 else "z-odd"
    return judged(terminated, name, ohms, without_spikes(terminated, ohms, error))
