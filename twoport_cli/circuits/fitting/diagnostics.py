"""Why a model misses its tolerance, and where a small error in S does not make a good one."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Complex
from ...core.network import Network
from ...core.notation.units import format_frequency
from ...errors import listing, warn
from .quality_factor import Part
from .rational import Held, Rational, Samples

_WRONG_Q = 0.1
_LEAK = 2e-5  # in S: about a megohm across a line of 50 ohms


def beyond_any_model(model: Rational, samples: Samples) -> str:
    """Why more poles cannot help, if so: they add only what comes after time 0."""
    rest = (samples.matrix - model.at(samples.frequency_hz)) * samples.weights[:, None, None]
    flat = rest.reshape(len(rest), -1)
    worst = flat[:, np.abs(flat).max(axis=0).argmax()]
    power = np.abs(np.fft.ifft(worst)) ** 2
    if power[1 : len(power) // 2].sum() > 0.6 * power.sum():
        return ""
    if abs(np.vdot(worst[1:], worst[:-1])) < 0.5 * np.vdot(worst, worst).real:
        return f"More poles do not help: the rest is noise of about {power.sum() ** 0.5:.1g} rms"
    return (
        "More poles do not help: the rest is not causal, as after a poor calibration, too much "
        "de-embedding or too coarse a sweep"
    )


def stray_first_point(data: Network, tol: float) -> str:
    """A sentence on it, if a linear prediction that suits the next points misses the first."""
    frequency, flat = data.frequency_hz[:60], data.matrix[:60].reshape(-1, data.ports**2)
    if len(flat) < 60 or np.ptp(np.diff(frequency)) > 0.01 * (frequency[1] - frequency[0]):
        return ""
    runs = np.lib.stride_tricks.sliding_window_view(flat, 13, axis=0)
    later = runs[1:].reshape(-1, 13)
    rule = np.linalg.lstsq(later[:, 1:], later[:, 0], rcond=1e-3)[0]
    misses = np.abs(runs[..., 1:] @ rule - runs[..., 0]).max(axis=1)
    if misses[0] < max(3 * tol, 4 * misses[1:].max()):
        return ""
    return (
        f". The first point, at {format_frequency(frequency[0], 4)}, lies {misses[0]:.1g} from "
        "where the next ones lead; leave it out with --freq"
    )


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


def warn_of_extreme_impedances(matrix: Complex, errors: Complex) -> None:
    """Near S = -1 or 1, the relative error of an impedance is that of S over the distance."""
    reflections, off = (np.diagonal(each, axis1=1, axis2=2) for each in (matrix, errors))
    # Rounding and the scatter of the data are no fault of the model.
    noise = np.median(np.abs(np.diff(off, 2, axis=0)), axis=0) + 1e-6
    for sign, end, way in ((1, "a short", "lower"), (-1, "an open", "higher")):
        distance = np.abs(1 + sign * reflections)
        share = ((distance < 0.1) & (np.abs(off) > 0.1 * distance + noise)).mean(axis=0)
        if (ports := np.flatnonzero(share > 0.2)).size:
            warn(
                f"port {listing(ports + 1)} is close to {end}, so this small error in S is over "
                f"10% of its impedance at {share.max():.0%} of the points; fit with a {way} --z0, "
                "or a smaller --tol"
            )


def warn_of_dc(model: Rational, held: Held | None) -> None:
    """What passivity could not mend by cuts is scaled away, at 0 Hz too."""
    if held and (off := np.abs(held.miss(model.at(np.zeros(1))[0].real)).max()) > _LEAK:
        warn(
            f"making the model passive moved its S at 0 Hz by {off:.2g}, so it leaks direct "
            "current; try other --poles, or --no-passive"
        )


def warn_of_q(model: Rational, part: Part) -> None:
    error, hertz = part.q_error(model, sigmas=3)
    if error > _WRONG_Q:
        warn(
            f"the model does not keep the Q of this part: near {format_frequency(hertz, 3)} it is "
            f"off by {part.q_error(model)[0]:.0%}. Try more --poles, or a narrower band with --freq"
        )
