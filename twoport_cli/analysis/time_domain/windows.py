"""Windows, and the edge that each gives a step."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import Real
from ...core.notation.prefixes import format_value
from ...core.notation.units import format_frequency
from ...errors import TwoportError, unknown_name, warn

_USUAL_BETA = 6.0  # the "normal" window of network analysers
_RINGING = 0.01

# Of x = f / cut-off, from -1 to 1.
WINDOWS: dict[str, Callable[[Real, float], Real]] = {
    "kaiser": lambda x, beta: np.i0(beta * np.sqrt(1 - x**2)) / np.i0(beta),
    "hann": lambda x, _: 0.5 + 0.5 * np.cos(np.pi * x),
    "hamming": lambda x, _: 0.54 + 0.46 * np.cos(np.pi * x),
    "rectangular": lambda x, _: np.ones_like(x),
}


class Window(NamedTuple):
    name: str
    cutoff_hz: float
    beta: float = _USUAL_BETA

    def at(self, frequency_hz: Real) -> Real:
        x = np.abs(frequency_hz) / self.cutoff_hz
        return np.where(x < 1 + 1e-9, WINDOWS[self.name](x.clip(max=1), self.beta), 0.0)

    @property
    def rise_s(self) -> float:
        """From 10% to 90%."""
        return _edge(self.name, self.beta)[0] / self.cutoff_hz

    def __str__(self) -> str:
        return f"Kaiser (beta {self.beta:.2g})" if self.name == "kaiser" else self.name.title()


def choose_window(name: str, band_hz: float, rise_s: float | None = None) -> Window:
    """Over 0 to `band_hz`, or less for a slower rise. Kaiser's window flattens for a faster."""
    if name not in WINDOWS:
        raise unknown_name("window", name, WINDOWS)
    whole = Window(name, band_hz)
    if rise_s is None:
        return whole
    if rise_s >= whole.rise_s * 0.995:  # as it is printed
        return whole._replace(cutoff_hz=band_hz * min(whole.rise_s / rise_s, 1))
    fastest = whole._replace(beta=0.0).rise_s
    if rise_s < fastest * 0.995:
        raise TwoportError(
            f"a band of {format_frequency(band_hz, 4)} cannot show a rise time of "
            f"{format_value(rise_s, 's', 3)}; with this window the shortest is "
            f"{format_value(fastest, 's', 3)}"
        )
    betas = np.linspace(0, _USUAL_BETA, 25)
    beta = float(np.interp(rise_s * band_hz, [_edge(name, each)[0] for each in betas], betas))
    if (overshoot := _edge(name, beta)[1]) > _RINGING:
        warn(
            f"a rise time of {format_value(rise_s, 's', 3)} is so short for this band that every "
            f"edge rings by {overshoot:.0%} of its height; {format_value(whole.rise_s, 's', 3)} "
            "would not"
        )
    return whole._replace(beta=beta)


@cache
def _edge(name: str, beta: float) -> tuple[float, float]:
    """Rise time times cut-off, and overshoot, of 1/2 + integral of W(x) sin(2 pi x t) / (pi x)."""
    x, t = (np.arange(100) + 0.5) / 100, np.linspace(0, 2, 201)
    step = 0.5 + np.sin(2 * np.pi * np.outer(t, x)) @ (WINDOWS[name](x, beta) / x) / (100 * np.pi)
    rising = slice(int(np.argmax(step > 0.9)) + 1)
    return 2 * float(np.interp(0.9, step[rising], t[rising])), float(step.max() - 1)
