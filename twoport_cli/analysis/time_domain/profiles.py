"""From the step response of a reflection to ohms."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Real
from ...core.network import Network
from ...core.prefixes import format_value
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

    A taper slopes too, so little more is blamed on loss than the power that is `lost`.
    """
    ended = np.flatnonzero(np.abs(profile) > _FAR_END)
    at = np.arange(seconds[0], seconds[ended[0] if ended.size else -1], rise_s / 2)
    slopes = np.diff(2 * np.arctanh(np.interp(at, seconds, profile)))  # of ln Z
    if len(slopes) < 5:
        return
    is_flat = np.convolve(np.abs(slopes) > _EDGE, np.ones(5), "same") == 0
    middles = np.flatnonzero(is_flat & (at[:-1] > 0))
    runs = np.split(middles, np.flatnonzero(np.diff(middles) > 1) + 1)
    if not (plateaus := [each for each in runs if len(each) > 2]):
        return
    usual = np.interp(
        np.arange(len(slopes)),
        [each.mean() for each in plateaus],
        [abs(slopes[each].mean()) for each in plateaus],
    )
    drift = np.cumsum(usual * (at[1:] > 0)).clip(0, 1.5 * lost)
    if drift.max() > DOUBTFUL:
        warn(
            f"the peeled profile of {name} drifts, as loss makes it do. Unless the line tapers, "
            f"it holds until {format_value(at[np.argmax(drift > DOUBTFUL)], 's', 3)}, and may be "
            f"off by {drift.max():.1%} later. Measure from the other end too"
        )
