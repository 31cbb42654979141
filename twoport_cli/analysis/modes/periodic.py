"""The network as one cell of an endless chain: image impedances, Bloch modes and their bands."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real, compact, submatrix
from ...core.engine.conversion import power_scattering
from ...core.engine.solves import solve
from ...core.units import describe_points, format_frequency
from ...errors import NotApplicableError, warn
from ..metrics.loaded import LOADED_FUNCTIONS, loaded
from ..metrics.terminated import Terminated
from .bloch import bloch_modes
from .tracking import follow

_RECIPROCAL = 0.05  # generous, so that measured cells qualify
_MEASURED = 0.01
_LEAST_ADVANCE = 0.25  # radians per neper
_SOME_POWER = 0.1
_STEPS = 100  # in a sweep, for slopes; over finer ones noise hides the phase
_NULL = 4.6  # nepers per cell, 40 dB
_POWER_FACTOR = 0.7  # just under that of an RC line, cos 45 degrees
_ROUNDING = 1e-9


class BandEdges(NamedTuple):
    mode: int
    kind: str
    start_hz: float
    stop_hz: float


class _Chain(NamedTuple):
    """Each (F, M). Both margins are above 0 in a stop band."""

    gamma: Complex
    lossless_margin: Real  # |cosh g| - 1, which is smooth across an edge
    margin: Real  # with the rules for lossy cells


def image(terminated: Terminated, side: int) -> Complex:
    """Zopen sqrt(inv(Zopen) Zshort), shape (F, M, M), in ohms; for one mode, sqrt(AB/CD).

    Each root is tanh g of a mode with currents I and voltages Zopen I tanh g. Its sign is that of
    the mode that decays into the network, or that carries power into it.
    """
    modes = _equal_sides(terminated)
    function = LOADED_FUNCTIONS["zin" if side == 1 else "zout"]
    opened, shorted = (loaded(terminated, function, ohms) for ohms in (complex(np.inf), 0j))
    ratio = solve(opened, shorted)
    exists = np.asarray(np.isfinite(ratio).all(axis=(1, 2)))
    ratio[~exists] = np.eye(modes)
    squares, currents = np.linalg.eig(ratio) if modes > 1 else (ratio[:, 0], np.ones_like(ratio))
    roots = np.sqrt(squares)
    voltages = opened @ currents * roots[:, None, :]
    power = (currents.conj() * voltages).real.sum(axis=1) / np.linalg.norm(voltages, axis=1)
    backward = roots.real / np.abs(roots) + power < 0
    result = np.where(backward[:, None, :], -voltages, voltages) @ solve(currents, None)
    return np.where(exists[:, None, None], result, complex(np.nan, np.nan))


def attenuation(terminated: Terminated) -> Array:
    """Re g in nepers per cell, (F, M)."""
    return terminated.once(_chain).gamma.real


def phase_constant(terminated: Terminated) -> Array:
    """|Im g| in radians per cell, (F, M)."""
    gamma = terminated.once(_chain).gamma
    return np.where(np.isinf(gamma.real), np.nan, np.abs(gamma.imag))


def pass_band(terminated: Terminated) -> Array:
    return (terminated.once(_chain).margin <= 0).astype(float)


def bands(terminated: Terminated) -> list[BandEdges]:
    """Edges lie where the margin crosses zero, linearly between the two points around them."""
    frequency, chain, found = terminated.network.frequency_hz, terminated.once(_chain), []
    _warn_of_hidden_bands(frequency, chain)
    for mode, (smooth, margin) in enumerate(
        zip(chain.lossless_margin.T, chain.margin.T, strict=True), 1
    ):
        passes = margin <= 0
        before = np.flatnonzero(passes[1:] != passes[:-1])
        around = np.array([before, before + 1])
        agrees = ((smooth[around] <= 0) == passes[around]).all(axis=0)
        low, high = np.where(agrees, smooth[around], margin[around])
        share = np.nan_to_num(low / (low - high), nan=1.0)
        inner = frequency[before] + share * (frequency[before + 1] - frequency[before])
        edges = [float(frequency[0]), *inner.tolist(), float(frequency[-1])]
        for n, point in enumerate([0, *(before + 1)]):
            found.append(BandEdges(mode, "pass" if passes[point] else "stop", *edges[n : n + 2]))
    return found


def _warn_of_hidden_bands(frequency: Real, chain: _Chain) -> None:
    """Within a stop band cosh g changes sign only through a null, or through a pass band."""
    alpha, beta, stopped = chain.gamma.real, np.abs(chain.gamma.imag), chain.margin > 0
    flips = (np.abs(beta[2:-1] - beta[1:-2]) > 0.9 * np.pi) & stopped[1:-2] & stopped[2:-1]
    dips = (alpha[1:-2] < alpha[:-3]) & (alpha[2:-1] < alpha[3:])
    if (hidden := np.argwhere(flips & dips & (alpha[1:-2] < _NULL))).size:
        step, mode = hidden[0]
        low, high = map(format_frequency, frequency[step + 1 : step + 3])
        warn(
            f"mode {mode + 1} seems to have a pass band between the points at {low} and {high}, "
            "which is not listed. It needs a finer sweep"
        )


def _equal_sides(terminated: Terminated) -> int:
    first, second = terminated.ports(1), terminated.ports(2)
    if len(first) != len(second):
        raise NotApplicableError(
            f"cells of a chain need equal sides, not {len(first)} and {len(second)} ports"
        )
    return len(first)


def _cell(terminated: Terminated) -> tuple[Complex, float]:
    """S with side 1 first and at side 1's references, and the noise that its S - S^T shows."""
    _equal_sides(terminated)
    network, first, second = terminated.network, terminated.ports(1), terminated.ports(2)
    if modes := network.layout.modes:
        kinds = [" ".join(modes[p].kind for p in side) for side in (first, second)]
        if kinds[0] != kinds[1]:
            raise NotApplicableError(f"in a chain, modes {kinds[1]} would meet modes {kinds[0]}")
    z0 = np.abs(compact(network.z0)).astype(complex)
    z0[:, second] = z0[:, first]
    s = submatrix(power_scattering(network, z0).matrix, first + second, first + second)
    difference = np.abs(s - s.transpose(0, 2, 1))
    worst = difference.max(axis=(1, 2))
    if worst.max() > _RECIPROCAL:
        raise NotApplicableError("the network is not reciprocal, so its two directions differ")
    if worst.max() > _MEASURED:
        unequal = (difference > np.maximum(_MEASURED, np.abs(s) / 2)).any(axis=(1, 2))
        if unequal.any():
            warn(
                f"the cell is not reciprocal at {describe_points(network.frequency_hz, unequal)}; "
                "each Bloch mode there is the mean of its two directions"
            )
    return s, float(np.median(worst))


def _chain(terminated: Terminated) -> _Chain:
    """At the lowest frequency, passing modes come first, by beta; then the others, by alpha."""
    frequency = terminated.network.frequency_hz
    s, noise = _cell(terminated)
    modes = bloch_modes(s)
    if modes.gamma.shape[1] == 1:
        return _judged(frequency, modes.gamma, modes.power_factor, noise)
    # Until the modes are followed they have no slope, so a little loss is let pass at 0 Hz.
    radians = advance(frequency[:1], modes.gamma) + 0.1
    stopped = _margins(modes.gamma, modes.power_factor, radians, noise)[1] > 0
    decay = np.where(stopped, modes.gamma.real, 0)
    alone = np.lexsort((np.abs(modes.gamma.imag), decay))
    order, unsure = follow(modes.gamma, modes.pattern, alone, max(5 * noise, 1e-6))
    if unsure.any():
        warn(
            "the Bloch modes change too fast to be followed at "
            f"{describe_points(frequency, unsure)}, so their columns may be exchanged from there "
            "on. That needs a finer sweep"
        )
    if modes.blurred.any():
        warn(
            "the most strongly decaying Bloch modes are lost in rounding at "
            f"{describe_points(frequency, modes.blurred)}; a shorter cell would show them"
        )
    rows = np.arange(len(order))[:, None]
    return _judged(frequency, modes.gamma[rows, order], modes.power_factor[rows, order], noise)


def _judged(frequency: Real, gamma: Complex, power_factor: Real, noise: float) -> _Chain:
    return _Chain(gamma, *_margins(gamma, power_factor, advance(frequency, gamma, noise), noise))


def advance(frequency: Real, gamma: Complex, noise: float = 0) -> Real:
    """The phase per cell in radians, (F, M), of followed modes g (F, M).

    It is the distance of beta from 0 or pi, or f |d beta/df| if that is more: the slope tells a
    whole number of half waves from no wave at all. That is the lesser of the two steps at a point,
    less the step in alpha, as beside a cut-off, and less what noise in S could give.
    """
    folded = np.pi / 2 - np.abs(np.pi / 2 - np.abs(gamma.imag))
    if len(frequency) == 1:
        return np.asarray(folded)
    beta, here = np.unwrap(np.nan_to_num(gamma.imag), axis=0), np.arange(len(frequency))
    slopes, stride = [], -(-len(here) // _STEPS)
    for there in (np.maximum(here - stride, 0), np.minimum(here + stride, here[-1])):
        turn = np.abs(beta[there] - beta) - np.abs(gamma.real[there] - gamma.real)
        turn -= 3 * noise * np.exp(gamma.real)
        scale = np.maximum(frequency[there], frequency) / np.abs(frequency[there] - frequency)
        scale[np.abs(there - here) < stride] = np.nan  # the sweep ends on this side
        slopes.append(turn * scale[:, None])
    return np.asarray(np.fmax(folded, np.fmin(*slopes)))


def _margins(gamma: Complex, power_factor: Real, radians: Real, noise: float) -> tuple[Real, Real]:
    """A mode passes if it does not decay, or if it advances and carries power as it decays.

    Its power must be mostly real, and the more so the more it decays, as on a long line but not
    in the stop band of a lossy filter. Where |cosh g| <= 1 some will do; complex modes have none.
    """
    alpha = gamma.real
    lossless = np.where(np.isinf(alpha), np.inf, np.abs(np.cosh(gamma))) - 1 - _ROUNDING
    least = 1 - (1 - _POWER_FACTOR) / np.maximum(alpha, 1) ** 2
    carries = np.minimum(least - power_factor, np.maximum(lossless, _SOME_POWER - power_factor))
    travels = np.fmax(carries, _LEAST_ADVANCE * alpha - radians)
    floor = min(3 * noise, _MEASURED) + _ROUNDING
    return lossless, np.minimum(travels, alpha - floor)
