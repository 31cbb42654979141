"""The circles that are asked for on a Smith chart: of stability, gain, noise and VSWR."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Real
from ...core.dependence import hand_on
from ...core.network import Network
from ...core.notation.prefixes import parse_value
from ...core.notation.units import format_frequency
from ...errors import NotApplicableError, UsageError, quoted, unknown_name, warn
from ...operations.sweep.frequencies import resample
from .circles import (
    Circle,
    gain_circle,
    noise_circle,
    stability_circle,
    vswr_circle,
)
from .noise_figure import noise_correlation
from .terminated import Terminated, Termination

# The unit of each kind's level, and the planes in which it lies: 1 is the source's, 2 the load's.
CIRCLES = {
    "stability": (None, (1, 2)),
    "gain": ("dB", (1, 2)),
    "nf": ("dB", (1,)),
    "vswr": ("", ()),
    "vswr-in": ("", (1,)),
    "vswr-out": ("", (2,)),
}


class Level(NamedTuple):
    """A circle as it was asked for, such as gain=15dB."""

    kind: str
    value: float = math.nan

    @property
    def sides(self) -> tuple[int, ...]:
        """None for a circle around the centre, which is the same in any plane."""
        return CIRCLES[self.kind][1]

    def __str__(self) -> str:
        unit = CIRCLES[self.kind][0]
        return self.kind if unit is None else f"{self.kind} {self.value:g} {unit}".strip()


class Placed(NamedTuple):
    """A circle of one network at one marker, in the plane of one side against `reference_ohm`."""

    level: Level
    hertz: float
    side: int
    reference_ohm: float
    circle: Circle


def parse_circles(texts: Iterable[str]) -> tuple[Level, ...]:
    """From texts such as `stability,gain=15dB,nf=1.5dB,vswr=2`."""
    levels = []
    for item in (item for text in texts for item in text.split(",")):
        name, equals, value = (part.strip() for part in item.partition("="))
        if (kind := name.lower().replace("_", "-")) not in CIRCLES:
            raise unknown_name("circle", name, CIRCLES)
        unit = CIRCLES[kind][0]
        if (unit is None) == bool(equals):
            example = kind if unit is None else f"{kind}=2{unit}"
            raise UsageError(f"write the circle {quoted(item)} like {example}")
        level = Level(kind) if unit is None else Level(kind, parse_value(value, unit))
        if unit == "" and level.value < 1:
            raise UsageError(f"a VSWR is at least 1, so it cannot be {level.value:g}")
        if unit == "dB" and abs(level.value) > 300:
            raise UsageError(f"the level of {quoted(item)} must lie within 300 dB of 0 dB")
        levels.append(level)
    return tuple(dict.fromkeys(levels))


def circles_of(
    network: Network,
    levels: Sequence[Level],
    markers_hz: Real,
    source: Termination,
    load: Termination,
) -> Iterator[Placed]:
    """Those that depend on the network, at each marker. An impossible one gets a warning."""
    if not (levels := [level for level in levels if level.sides]):
        return
    if network.ports != 2:
        raise NotApplicableError(
            f"{levels[0].kind} circles are for a two-port, and this is a {network.ports}-port"
            + ". Choose two ports with --ports" * (network.ports > 2)
        )
    if (network.z0.imag != 0).any() or (network.z0.real <= 0).any():
        raise NotApplicableError("circles need real reference impedances; add --z0 50")
    hand_on(network, references=True)
    if not markers_hz.size and network.points > 1:
        raise UsageError(f"{levels[0].kind} circles need a frequency; add one, as in --marker 2GHz")
    places = markers_hz[~np.isnan(markers_hz)] if markers_hz.size else network.frequency_hz
    for hertz in dict.fromkeys(places.tolist()):
        point = Terminated(resample(network, np.array([hertz])), source, load)
        for level in levels:
            try:
                for side in level.sides:
                    ohms = point.two_port.z0[0, side - 1].real.item()
                    yield Placed(level, hertz, side, ohms, _circle(point, level, side))
            except NotApplicableError as error:
                warn(f"the circle {level} at {format_frequency(hertz)} is left out: {error}")


def _circle(point: Terminated, level: Level, side: int) -> Circle:
    s, z0 = point.two_port.matrix[0], point.two_port.z0[0].real
    if level.kind == "stability":
        return stability_circle(s, side)
    if level.kind == "gain":
        return gain_circle(s, side, level.value)
    if level.kind == "nf":
        return noise_circle(noise_correlation(point)[0], z0[0], level.value)
    # The port's own reflection, with the source or load that ends the other one.
    near, far = side - 1, 2 - side
    ohms = point.ohms[0, point.ports(far + 1)[0]]
    end = 1 if np.isinf(ohms) else (ohms - z0[far]) / (ohms + z0[far])
    facing = s[near, near] + s[0, 1] * s[1, 0] * end / (1 - s[far, far] * end)
    return vswr_circle(level.value, complex(facing))
