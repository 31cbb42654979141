"""Random synthetic networks, sweeps and noise, by NumPy alone. `rng` is a NumPy generator."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from . import lossy
from .lossy import capacitor, chain, coil, flipped, line, series, shunt

SWEEPS = ("even", "offset", "log", "segmented", "late")


class Specimen(NamedTuple):
    at: Callable  # S (F, N, N) at any frequencies
    top_hz: float  # where an engineer would end its sweep
    delay_s: float  # roughly, one way


def between(rng, low, high):
    """Evenly on a logarithmic scale."""
    return float(low * (high / low) ** rng.random())


def sweep(rng, kind, top_hz, points):
    step = top_hz / points
    if kind == "even":  # harmonics of the step
        return np.arange(1, points + 1) * step
    if kind == "offset":  # from far below a step, or from a few steps up
        start = between(rng, 0.02, 0.7) if rng.random() < 0.5 else between(rng, 1.3, 5)
        return np.linspace(start * step, top_hz, points)
    if kind == "late":  # as from an analyser or a coupler that does not reach low
        return np.linspace(top_hz * between(rng, 0.005, 0.05), top_hz, points)
    if kind == "log":
        return np.geomspace(top_hz / between(rng, 300, 1e5), top_hz, points)
    knee = top_hz * rng.uniform(0.05, 0.2)
    fine = np.linspace(0, knee, points // 3 + 1)[1:-1]
    return np.concatenate([fine, np.linspace(knee, top_hz, points - len(fine))])


def noisy(rng, s):
    """With complex noise of -60 to -80 dB rms."""
    level = between(rng, 1e-4, 1e-3) / np.sqrt(2)
    return s + level * (rng.standard_normal(s.shape) + 1j * rng.standard_normal(s.shape))


def some_launch(rng, top_hz):
    """It reflects between about 0.03 and 0.4 at `top_hz`."""
    size = between(rng, 0.15, 0.8) / (2 * np.pi * top_hz)
    return lossy.launch(50 * size * rng.uniform(0.3, 1), size / 50 * rng.uniform(0.3, 1))


def some_trace(rng, delay_s, ohms=None):
    ohms = ohms or rng.uniform(45, 55)
    return line(delay_s, ohms, between(rng, 0.02, 0.08), between(rng, 0.002, 0.02))


def some_via(rng, top_hz):
    scale = 20e9 / top_hz
    farads, henries = between(rng, 4e-14, 2e-13), between(rng, 5e-11, 3e-10)
    return lossy.via(farads * scale, henries * scale, rng.uniform(0.02, 0.08) / top_hz)


def specimen(rng, kind, cycles, start=1e-3):
    """One of KINDS, whose lines are about this many wavelengths long at the top of its sweep.

    The sweep begins at `start` times its top. A blocking capacitor or a shunt coil reflects 0.007
    or more there: one that hides in the noise is beyond any method.
    """
    top = between(rng, 0.3e9, 3e9) if kind == "cable" else between(rng, 3e9, 20e9)
    delay, lowest = cycles / top, 2 * np.pi * start * top

    def trace(share, ohms=None):
        return some_trace(rng, share * delay, ohms)

    def around(part):
        share, launch = rng.uniform(0.25, 0.75), some_launch(rng, top)
        return chain(launch, trace(share), part, trace(1 - share), flipped(launch))

    def block():
        farads = min(1 / (lowest * between(rng, 0.7, 10)), 1e-6)
        return series(capacitor(farads, 0.05, 0.2 / top))

    def choke():
        henries = min(between(rng, 200, 3000) / lowest, 1e-5)
        return shunt(coil(henries, 0.3, 5, 0.2e-3 / top))

    def cable():  # from a thick one to a thin one with a steel core
        thin = between(rng, 1, 5)
        ohms = rng.choice([49, 50.5, 52, 75])
        return line(delay, ohms, 0.004 * thin, 2e-4 * thin, 0.005 * thin**2)

    def stage():
        return lossy.amplifier(between(rng, 2, 12), top * rng.uniform(0.2, 0.8))

    def connected(part):
        return chain(some_launch(rng, 2 * top), part, flipped(some_launch(rng, 2 * top)))

    build = {
        "trace": lambda: connected(trace(1)),
        "stepped": lambda: chain(trace(0.3), trace(0.3, between(rng, 25, 90)), trace(0.4)),
        "via": lambda: around(some_via(rng, top)),
        "blocked": lambda: around(block()),
        "shunted": lambda: around(choke()),
        "cable": lambda: connected(cable()),
        "low-pass": lambda: around(lossy.low_pass(top * rng.uniform(0.2, 0.6), rng.choice([3, 5]))),
        "band-pass": lambda: around(
            lossy.band_pass(top * rng.uniform(0.3, 0.6), between(rng, 0.05, 0.3), 3)
        ),
        "notch": lambda: around(lossy.notch(top * rng.uniform(0.2, 0.8), between(rng, 5, 100))),
        "amplifier": lambda: around(chain(block(), stage()) if rng.random() < 0.4 else stage()),
        "pair": lambda: lossy.pair(
            connected(trace(0.97, rng.uniform(40, 50))), connected(trace(1.03, rng.uniform(52, 65)))
        ),
    }
    return Specimen(build[kind](), top, delay)


KINDS = (
    *("trace", "stepped", "via", "blocked", "shunted", "cable"),
    *("low-pass", "band-pass", "notch", "amplifier", "pair"),
)
