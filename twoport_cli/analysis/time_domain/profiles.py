"""From the step response of a reflection to ohms."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Real
from ...core.network import Network
from ...core.notation.prefixes import format_value
from ...errors import warn
from ...operations.sweep.dc import DOUBTFUL

_MOST_REFLECTED = 1.3  # a mismatched line into an open gives up to 1.25
_OPEN = 0.998  # a reflection that reads 1000 times the reference
_FAR_END = 0.8  # past this reflection a line has ended, in an open or a short
_EDGE = 0.005  # of the impedance, in half a rise time; loss is slower


def impedance_profile(name: str, step: Real, reference: float) -> Real:
    """Z0 (1 + step) / (1 - step), as a TDR shows it."""
    if (peak := np.abs(step).max()) > _MOST_REFLECTED:
        warn(
            f"{name} reflects {peak:.3g} times the incident step, which no line does, so this is "
            "no impedance profile; see --response step"
        )
    # Near an open the window's ripple decides the sign, so that is called infinite.
    is_open = step >= _OPEN
    return np.where(is_open, np.inf, reference * (1 + step) / np.where(is_open, 1, 1 - step))


def peeled(step: Real) -> Real:
    """The reflection (T,) of each slice of a lossless line against the reference, from its step.

    The first wave to come back is the nearest junction's alone: r = b[0] / a[0]. Behind it the
    waves are a - r b and b - r a, the second a sample earlier, and so on. Nothing is seen behind
    an open or a short.
    """
    forward, backward = np.ones(len(step)), step
    profile, total = np.empty(len(step)), 0.0
    for n in range(len(step)):
        r = float(np.clip(backward[0] / forward[0], -_OPEN, _OPEN))
        profile[n] = total = (total + r) / (1 + total * r)
        if max(abs(total), abs(r)) >= _OPEN:
            profile[n:] = np.sign(total)
            break
        forward, backward = (forward - r * backward)[:-1], (backward - r * forward)[1:]
    return profile


def lost_power(network: Network, port: int, seconds: float) -> float:
    """The share of a port's power that leaves by no port, at the frequencies that set a step's
    level at this time. A line's loss raises its profile by about that share.
    """
    lost = 1 - (np.abs(network.matrix[:, :, port]) ** 2).sum(axis=1)
    count = max(int(np.searchsorted(network.frequency_hz, 0.8 / seconds)), 3)
    return abs(float(lost[:count].mean()))


def judge_loss(name: str, profile: Real, seconds: Real, rise_s: float, lost: float) -> None:
    """Peeling takes loss for a change of impedance, which shows as plateaus that slope.

    The skin effect raises a line's impedance and delay alike, by k / sqrt(s). That adds k times
    the half-integral of 1 - t p'(t) to the profile p = ln Z, and the plateaus so far give k.
    A taper slopes too, so little more is blamed on loss than the power that is `lost`.
    """
    ended = np.flatnonzero(np.abs(profile) > _FAR_END)
    at = np.arange(0, seconds[ended[0] if ended.size else -1], rise_s / 2)
    if len(at) < 5:
        return
    slopes = np.diff(2 * np.arctanh(np.interp(np.append(seconds[0], at), seconds, profile)))
    n, roots = np.arange(len(at)), np.sqrt(np.arange(len(at) + 1))
    shape = np.convolve(np.diff(roots), 1 - (n - 0.5).clip(0) * slopes)[: len(at)]
    is_flat = (np.convolve(np.abs(slopes) > _EDGE, np.ones(3), "same") == 0) & (n > 2)
    leans = np.diff(shape, prepend=0) * is_flat
    k = np.abs(np.cumsum(leans * slopes)) / (np.cumsum(leans**2) + 1e-30)
    last = is_flat & ~np.append(is_flat[1:], False)  # of each plateau
    k = k[last].clip(0, 1.5 * lost / roots[-1])
    if (worst := np.abs(k * shape[last]).max(initial=0)) > DOUBTFUL:
        holds = at[np.argmax(np.abs(shape) * is_flat * k.max() > DOUBTFUL)]
        warn(
            f"the peeled profile of {name} drifts, as loss makes it do. Unless the line tapers, "
            f"it holds until {format_value(holds, 's', 3)}, and may be off by {worst:.1%} later. "
            "Measure from the other end too"
        )
