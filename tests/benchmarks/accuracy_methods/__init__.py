"""What a method gives the scoreboard. Every module here has a list of them, called METHODS."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import skrf
from support.paths import SHARED
from support.specimens import KINDS, SWEEPS, between, noisy, specimen, sweep

import twoport_cli as tp


class Score(NamedTuple):
    error: float
    unwarned: float | None = None  # the error outside what the warnings cover, if they cover a part
    claim: tuple[float, float] | None = None  # an error stated in the result, and the true one
    flagged: bool = False  # the result itself says that it failed


class Case(NamedTuple):
    name: str
    run: Callable  # calls the public API
    judge: Callable  # (what `run` gave, the warnings) -> Score
    peer: Callable | None = None  # scikit-rf's error


class Method(NamedTuple):
    name: str
    threshold: float
    reason: str  # what the error measures, and why the threshold lies there
    draw: Callable  # (random generator, number of the case) -> Case
    files: Callable | None = None  # yields the cases from public files
    count: int = 55
    median: float = np.inf  # a target for the median error
    unrelated: str = "(?!)"  # matches true warnings that are not about the error


def drawn(rng, n, points, cycles, kinds=KINDS):
    """A name, a specimen, and its noisy measurement. Each kind meets each sweep in turn."""
    kind, spacing = kinds[n % len(kinds)], SWEEPS[(n % len(kinds) + n // len(kinds)) % len(SWEEPS)]
    count = int(rng.choice(points))
    # Engineers give a logarithmic sweep, with its wide last steps, to shorter networks.
    length = between(rng, *cycles) * (3 if kind == "cable" else 1) / (4 if spacing == "log" else 1)
    shares = sweep(rng, spacing, 1.0, count)
    device = specimen(rng, kind, length, shares[0])
    f = shares * device.top_hz
    name = f"{kind} of {device.delay_s * 1e9:.2g} ns, {spacing}, {describe(f)}"
    return name, device, tp.Network(f, noisy(rng, device.at(f)))


def describe(f):
    return f"{len(f)} points from {f[0] / 1e6:.3g} MHz to {f[-1] / 1e9:.3g} GHz"


def worst(found, true):
    """The largest difference in S; of an entry with gain, as a share of its largest size."""
    return float((np.abs(found - true) / np.abs(true).max(axis=0).clip(1)).max(initial=0))


def public(path):
    """The frequencies and S of a file in ../shared."""
    network = tp.read(SHARED / path)
    return network.frequency_hz, network.matrix


def for_peer(network):
    f, s = np.array(network.frequency_hz), np.array(network.matrix)
    return skrf.Network(f=f, s=s, f_unit="Hz", z0=50)
