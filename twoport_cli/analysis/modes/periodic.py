"""Periodic filters: image impedances, and the folded modes and bands of a reciprocal cell."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.engine.solves import solve
from ...core.notation.units import describe_points, format_frequency
from ...errors import NotApplicableError, SingularError, quietly, warn
from ..metrics.loaded import LOADED_FUNCTIONS, loaded
from ..metrics.terminated import Terminated
from .accuracy import NO_VALUE, TOLERANCE, doubt, exponent_error, impedance_gain
from .bloch import RECIPROCAL
from .chain import Chain, cell_of, chain_of, equal_sides
from .passing import MEASURED
from .propagation import doubt_loss, phase_error

_NULL = 4.6  # nepers per cell, 40 dB
_DRIFT = 0.25  # of a smooth S12 - S21: all of it would put sound filters in doubt
_TOO_FAR = f"by more than {TOLERANCE:.0%}"


class BandEdges(NamedTuple):
    mode: int
    kind: str
    start_hz: float
    stop_hz: float


def image(terminated: Terminated, side: int) -> Complex:
    """(F, M, M) in ohms. Its error is that of a chain of the cell and its mirror image."""
    try:
        with quietly():  # and so not kept for other metrics, which must hear its warnings
            cell, far = cell_of(terminated), _image(terminated, 3 - side)[0]
    except SingularError:  # an active network may have no S, and so no noise in it
        return _image(terminated, side)[0]
    ohms, doubled = _image(terminated, side)
    one, scale = np.eye(ohms.shape[1]), cell.root_ohms[:, :, None] * cell.root_ohms[:, None]
    own, other = (
        impedance_gain(doubled, doubled, solve(z / scale + one, z / scale - one))
        for z in (ohms, far)
    )
    error = np.maximum(cell.noise.echo, _DRIFT * cell.floor)
    error *= np.hypot(own, other * np.exp(-doubled.real.min(axis=1)))
    flags = (error > TOLERANCE) & np.isfinite(ohms).all(axis=(1, 2))
    doubt(terminated, "image-in" if side == 1 else "image-out", flags, _TOO_FAR)
    return ohms


def _image(terminated: Terminated, side: int) -> tuple[Complex, Complex]:
    """Zopen sqrt(inv(Zopen) Zshort), for one mode sqrt(AB/CD); and 2 g of each mode, (F, M).

    Each root is tanh g of a mode with currents I and voltages Zopen I tanh g. Its sign is that of
    the mode that decays into the network, or that carries power into it.
    """
    modes = equal_sides(terminated)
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
    doubled = 2 * np.arctanh(np.where(backward, -roots, roots))
    return np.where(exists[:, None, None], result, NO_VALUE), doubled


def attenuation(terminated: Terminated) -> Array:
    """Re g in nepers per cell, (F, M)."""
    gamma = terminated.once(_chain).gamma
    doubt_loss(terminated, "attenuation", gamma)
    return gamma.real


def phase_constant(terminated: Terminated) -> Array:
    """|Im g| in radians per cell, (F, M)."""
    gamma = terminated.once(_chain).gamma
    whole = gamma.real + 1j * np.unwrap(np.nan_to_num(gamma.imag), axis=0)
    doubt(terminated, "phase-constant", phase_error(terminated, whole) > TOLERANCE, _TOO_FAR)
    return np.where(np.isinf(gamma.real), np.nan, np.abs(gamma.imag))


def pass_band(terminated: Terminated) -> Array:
    terminated.once(_doubt_bands)
    return (terminated.once(_chain).margin <= 0).astype(float)


def _doubt_bands(terminated: Terminated) -> None:
    """Noise moves every edge a little. It is told where it could have made a whole band."""
    chain = terminated.once(_chain)
    stops = chain.margin > 0
    flags = exponent_error(terminated, chain.gamma) > np.abs(chain.margin)
    for mode in np.flatnonzero(flags.any(axis=(0, 1))):
        starts = np.flatnonzero(np.append(True, np.diff(stops[:, mode])))
        whole = np.logical_and.reduceat(flags[:, :, mode], starts, axis=1)
        flags[:, :, mode] = whole.repeat(np.diff(starts, append=len(stops)), axis=1)
    doubt(terminated, "a mode", flags, "between passing and stopping")


def bands(terminated: Terminated) -> list[BandEdges]:
    """Edges lie where the margin crosses zero, linearly between the two points around them."""
    frequency, chain, found = terminated.network.frequency_hz, terminated.once(_chain), []
    _warn_of_hidden_bands(frequency, chain, terminated.once(cell_of).noise.echo[1])
    terminated.once(_doubt_bands)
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


def _warn_of_hidden_bands(frequency: Real, chain: Chain, noise: Real) -> None:
    """Within a stop band cosh g changes sign only through a null, or through a pass band.

    Within a pass band, a gap of k nepers at a whole half wave shows in the chain's reflection,
    which swings as k / 2d at d radians from it.
    """
    alpha, beta, stopped = chain.gamma.real, chain.modes.forward.imag, chain.margin > 0
    before, after = slice(1, -2), slice(2, -1)
    flips = np.abs(np.diff(np.abs(chain.gamma.imag), axis=0))[1:-1] > 0.9 * np.pi
    dips = (alpha[before] < alpha[:-3]) & (alpha[after] < alpha[3:]) & (alpha[before] < _NULL)
    waves, sine = chain.modes.pattern, np.sin(beta)
    echo = np.einsum("fmi,fij,fmj->fm", waves.conj(), chain.modes.reflection[:, 0], waves)
    depth = np.abs(np.diff(echo, 3, axis=0) / (1 / sine[before] - 1 / sine[after])) / 2
    is_gap = depth > np.maximum(alpha[before] + 2 * noise[before, None], MEASURED)
    for kind, found in (
        ("pass", stopped[before] & stopped[after] & flips & dips),
        ("stop", ~stopped[before] & ~stopped[after] & (sine[before] * sine[after] < 0) & is_gap),
    ):
        for step, mode in np.argwhere(found)[:1]:
            low, high = map(format_frequency, frequency[step + 1 : step + 3])
            warn(
                f"mode {mode + 1} seems to have a {kind} band between the points at {low} and "
                f"{high}, which is not listed. It needs a finer sweep"
            )


def _chain(terminated: Terminated) -> Chain:
    """The chain of a cell that is reciprocal enough for one g to stand for both directions."""
    s, _, worst, *_ = terminated.once(cell_of)
    if worst.max() > RECIPROCAL:
        raise NotApplicableError(
            "the network is not reciprocal, so its two directions differ; see alpha, beta, "
            "alpha-rev and beta-rev"
        )
    if worst.max() > MEASURED:
        unequal = np.abs(s - s.transpose(0, 2, 1)) > np.maximum(MEASURED, np.abs(s) / 2)
        if unequal.any():
            where = describe_points(terminated.network.frequency_hz, unequal.any(axis=(1, 2)))
            warn(
                f"the cell is not reciprocal at {where}; "
                "each Bloch mode there is the mean of its two directions"
            )
    return terminated.once(chain_of)
