"""A network between its points, and warnings where its sweep cannot tell."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.arrays import Array, Complex, Real, compact
from ...core.engine.conversion import convert, power_references
from ...core.known import Cells
from ...core.network import Network
from ...core.notation.units import describe_points, format_frequency
from ...core.phase import Turns, phase_turns, runs_backward
from ...core.power import largest_gain
from ...errors import warn
from .interpolants import interpolate, steady_turn

_TOLERATED_ERROR = 0.01  # in S; about what a calibrated analyser leaves
_WEAK, _MOST_MAGNIFIED = (
    0.2,
    5,
)  # an entry below this is read in dB, so its errors count more
_STRONG, _FAINT = 0.1, 0.02  # a share of the strongest path, and a level whose phase is noise
_HIDDEN = 3  # times the curves' own error, in a step that can hide a resonance or an echo
_TOLERATED_GAIN = 1e-6
_NEGLIGIBLE_ERROR = 1e-9
_MEASURED_PASSIVE = 1.01
_BRIEF, _STILL_MOVING = 0.02, 0.05  # a share of a step, and a change of S within it
_WAY_OUT = "Measure or simulate with a finer step"


def between_points(network: Network, at: Real, magnitudes: Cells = frozenset()) -> Network:
    """S at rising frequencies inside the sweep of `network`, which holds S without repeats.

    magnitudes: the entries that have no phase.
    """
    known = network.frequency_hz
    above = np.searchsorted(known, at)
    new = known[above] != at
    steps = above[new] - 1
    inner, error, turns = _interpolated(network, at[new], magnitudes)
    matrix, z0 = network.matrix[above], compact(network.z0)
    if len(z0) > 1:
        z0 = z0[above]
        z0[new], crossing = _references(network, at[new], steps)
        inner, error = _following_references(network, replace(inner, z0=z0[new]), error, crossing)
    used = np.unique(steps)
    is_told = (
        _warn_of_phase(network, turns, used)
        or _warn_of_error(network, turns, at[new], steps, error)
        or _warn_of_cut_segments(network, turns, used)
    )
    matrix[new] = inner.matrix if is_told else _kept_passive(network, inner, error.max())
    return replace(network, frequency_hz=at, matrix=matrix, z0=z0)


def _interpolated(
    network: Network, at: Real, magnitudes: Cells = frozenset()
) -> tuple[Network, Real, Turns]:
    """At the first point's references; with the errors (P, entries), relative where |S| > 1."""
    traces = network.matrix.reshape(network.points, -1)
    turns = phase_turns(network.frequency_hz, traces)
    value, error = interpolate(network.frequency_hz, traces, turns.radians, at)
    if lone := [row * network.ports + column for row, column in magnitudes]:
        # |S| has a corner at a notch, but |S|^2 is as smooth as S.
        squares = traces[:, lone] ** 2
        power, doubt = interpolate(network.frequency_hz, squares, turns.radians[:, lone], at)
        value[:, lone] = size = np.sqrt(power.real.clip(0))
        doubt = _HIDDEN * doubt + np.abs(power - size**2)  # no phase betrays a hidden notch
        error[:, lone] = np.minimum(doubt / (size + 1e-300), np.sqrt(doubt))
    matrix = value.reshape(-1, network.ports, network.ports)
    result = replace(network, frequency_hz=at, matrix=matrix, z0=network.z0[:1], noise=None)
    return result, error / np.maximum(np.abs(value), 1), turns


def _references(network: Network, at: Real, steps: Array) -> tuple[Complex, Array]:
    """The references (P, N), and (P,) flags for the points in a step that holds a cut-off.

    A mode's Z has a branch point at cut-off, but Z^2 is a smooth ratio on either side of it.
    In the step with the cut-off itself, the reference of the nearer point is kept.
    """
    known, z0 = network.frequency_hz, network.z0
    nearer = z0[steps + (at - known[steps] > known[steps + 1] - at)]
    squares = interpolate(known, z0**2, np.zeros(z0[1:].shape), at).value
    roots = nearer * np.sqrt(squares / nearer**2)
    # What both neighbours lack, a resistance or a reactance, is rounding.
    roots.real[(z0[steps].real == 0) & (z0[steps + 1].real == 0)] = 0
    roots.imag[(z0[steps].imag == 0) & (z0[steps + 1].imag == 0)] = 0
    crossing = np.abs(np.angle(z0[steps + 1] / z0[steps])) > np.pi / 4
    if crossing.any():
        point, port = np.argwhere(crossing)[0]
        low, high = map(format_frequency, known[steps[point] : steps[point] + 2])
        warn(
            f"port {port + 1} passes its cut-off between {low} and {high}, so S there is given "
            "against the reference of the nearer point. Z, Y and ABCD do not depend on that"
        )
    kept = crossing | (z0[steps] == z0[steps + 1]) | ~(np.abs(roots) > 0)
    return np.where(kept, nearer, roots), np.asarray(crossing.any(axis=1))


def _following_references(
    network: Network, direct: Network, error: Real, crossing: Array
) -> tuple[Network, Real]:
    """Interpolate at fixed references instead, wherever that is better.

    S inherits every kink of its references, while the network itself is smooth through cut-off.
    """
    error = np.where(crossing[:, None], np.inf, error)
    doubtful = np.flatnonzero(error.max(axis=1) > _NEGLIGIBLE_ERROR)
    if not doubtful.size:
        return direct, error
    ohms = np.median(np.abs(network.z0), axis=0)
    fixed = convert(replace(network, noise=None), z0=ohms, singular="nan")
    other, other_error, _ = _interpolated(fixed, direct.frequency_hz[doubtful])
    better = (other_error.max(axis=1) < error[doubtful].max(axis=1)) | crossing[doubtful]
    if not better.any():
        return direct, error
    matrix, points = np.array(direct.matrix), doubtful[better]
    matrix[points] = convert(other.take(better), z0=direct.z0[points]).matrix
    error[points] = other_error[better]
    return replace(direct, matrix=matrix), error


def _is_strong(network: Network, steps: Array) -> Array:
    """(steps, entries) flags: where the phase matters. Between pads that is at a low level."""
    sizes = np.abs(network.matrix)
    is_path = ~np.eye(network.ports, dtype=bool)
    path = min(sizes.max(axis=0)[is_path].max(initial=0), 1)
    least = np.where(is_path, max(_STRONG * path, _FAINT), _STRONG)
    return np.asarray(np.minimum(sizes[steps], sizes[steps + 1]) > least).reshape(len(steps), -1)


def _warn_of_phase(network: Network, turns: Turns, steps: Array) -> bool:
    """Too coarse a sweep of a delay looks smooth, so the error estimate cannot see it."""
    known, traces = network.frequency_hz, network.matrix.reshape(network.points, -1)
    strong = _is_strong(network, steps)
    if (strong & runs_backward(traces, turns.radians)).any():
        warn(
            "the phase rises with frequency, as that of a delay seems to when it turns by over "
            "half a cycle a step. If so, the sweep is too coarse and the interpolated phases are "
            f"wrong. {_WAY_OUT}"
        )
        return True
    turn = np.abs(steady_turn(known, turns.radians, steps))
    unsure = turns.lost[steps] | (turns.near_half[steps] & (turn > np.pi * 0.75))
    coarse = (unsure & strong).any(axis=1)
    if coarse.any():
        place = format_frequency(known[steps[coarse.argmax()]])
        warn(
            f"the phase turns by about half a cycle or more in the step after {place}: the sweep "
            f"is too coarse to interpolate safely. {_WAY_OUT}"
        )
    return bool(coarse.any())


def _warn_of_cut_segments(network: Network, turns: Turns, steps: Array) -> bool:
    """The curves over a wide step skip the crowded points beside it, and what only those show."""
    known, traces = network.frequency_hz, network.matrix.reshape(network.points, -1)
    reach = (known[steps + 1] - known[steps]) * _BRIEF
    for ends, inner in (
        (steps, np.searchsorted(known, known[steps] - reach)),
        (steps + 1, np.searchsorted(known, known[steps + 1] + reach, "right") - 1),
    ):
        step, end, within = (each[inner != ends] for each in (steps, ends, inner))
        share = (known[within] - known[end]) / (known[step + 1] - known[step])
        expected = traces[end] * np.exp(1j * turns.radians[step] * share[:, None])
        moved = np.abs(traces[within] - expected) / np.maximum(np.abs(expected), 1)
        if (is_cut := (moved > _STILL_MOVING).any(axis=1)).any():
            low, high = map(format_frequency, known[step[is_cut.argmax()] :][:2])
            warn(
                f"S still changes fast where the fine steps end, beside the wide one from {low} to "
                f"{high}, and may be far off there. {_WAY_OUT}"
            )
            return True
    return False


def _warn_of_error(network: Network, turns: Turns, hertz: Real, steps: Array, error: Real) -> bool:
    """Curves that disagree have not converged, so then only the samples bound the error.

    Two kinds of step hide more than the curves show: one that spans octaves, and one in which a
    path turns by a quarter cycle, so that the echo from its far end aliases.
    """
    if error.max() * _HIDDEN * _MOST_MAGNIFIED <= _TOLERATED_ERROR:
        return False
    known, traces = network.frequency_hz, network.matrix.reshape(network.points, -1)
    is_path = _is_strong(network, steps) & ~np.eye(network.ports, dtype=bool).ravel()
    aliases = is_path & (np.abs(steady_turn(known, turns.radians, steps)) > np.pi / 2)
    hides = aliases.any(axis=1) | (known[steps + 1] > 4 * known[steps])
    weights = (_WEAK / (np.abs(traces).max(axis=0) + 1e-300)).clip(1, _MOST_MAGNIFIED)
    weights = weights if network.points > 2 else 1  # two points give only a crude error
    error = error * weights * np.where(hides, _HIDDEN, 1)[:, None]
    rough = error > _TOLERATED_ERROR
    if rough.any():
        change = np.abs(traces[steps + 1] - traces[steps]) / np.abs(traces[steps]).clip(1)
        most = np.maximum(2 * error, change * weights)[rough].max()
        warn(
            "the sweep is too coarse or too noisy to interpolate at "
            f"{describe_points(hertz, rough.any(axis=1))}: S may be off by up to {most:.2g}, most "
            f"likely near {format_frequency(hertz[error.max(axis=1).argmax()], 6)}. {_WAY_OUT}"
        )
    return bool(rough.any())


def _kept_passive(network: Network, result: Network, error: float) -> Complex:
    """The result's matrices, with no more gain than passive data have at their own points.

    Clipping the singular values gives the nearest passive matrix, which can only be nearer to the
    truth. A gain too large to be the error of interpolation is left, and told.
    """
    if error * network.ports < _TOLERATED_GAIN:
        return result.matrix
    power = _in_power_waves(result)
    gain = largest_gain(power.matrix)
    if gain.max() <= 1 + _TOLERATED_GAIN:
        return result.matrix
    most = max(largest_gain(_in_power_waves(network).matrix).max(), 1)
    above = np.flatnonzero(gain > most + _TOLERATED_GAIN)
    if most > _MEASURED_PASSIVE or not above.size:
        return result.matrix
    if gain.max() > most + _TOLERATED_ERROR:
        place = format_frequency(result.frequency_hz[gain.argmax()], 6)
        warn(
            f"the data are passive, but interpolation gives a gain of {gain.max():.4f} at {place}: "
            f"the sweep is too coarse there. {_WAY_OUT}"
        )
        return result.matrix
    left, values, right = np.linalg.svd(power.matrix[above])
    clipped = replace(power.take(above), matrix=left * values.clip(0, most)[:, None, :] @ right)
    matrix = np.array(result.matrix)
    matrix[above] = convert(clipped, z0=result.z0[above], wave=result.wave).matrix
    return matrix


def _in_power_waves(network: Network) -> Network:
    return convert(network, z0=power_references(network), wave="power")
