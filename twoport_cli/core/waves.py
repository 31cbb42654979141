"""The wave definitions, and how any variable of a port follows from two others.

Only arithmetic is used here, so the numeric engine and the symbolic formulas share it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..errors import unknown_name
from .records import NamedTuple


class Wave(NamedTuple):
    """a = k (V + Z I) and b = k (V - Z' I). `scale` takes Z and a library with NumPy's names."""

    scale: Callable[[Any, Any], Any]
    conjugates: bool
    needs_resistance: bool


WAVES = {
    "power": Wave(lambda z, lib: 1 / (2 * lib.sqrt(lib.real(z))), True, True),
    "pseudo": Wave(lambda z, lib: lib.sqrt(lib.real(z)) / (2 * lib.abs(z)), False, True),
    "traveling": Wave(lambda z, lib: 1 / (2 * lib.sqrt(z)), False, False),
    "voltage": Wave(lambda z, lib: z**0 / 2, False, False),
}


class Weights(NamedTuple):
    """The port variable k (p V + q I)."""

    k: Any
    p: Any
    q: Any


def parse_wave(text: str) -> str:
    name = text.strip().lower().replace("travelling", "traveling")
    if name not in WAVES:
        raise unknown_name("wave definition", text, WAVES)
    return name


def weights_of(kind: str, z: Any, wave: str, lib: Any) -> Weights:
    """V, I, a or b at a port whose reference impedance is z ohms."""
    if kind in "VI":
        return Weights(1, int(kind == "V"), int(kind == "I"))
    definition = WAVES[wave]
    outgoing = lib.conj(z) if definition.conjugates else z
    return Weights(definition.scale(z, lib), 1, z if kind == "a" else -outgoing)


def cross(left: Weights, right: Weights) -> Any:
    return left.p * right.q - left.q * right.p


def express(
    target: Weights, first: Weights, second: Weights, scale_ratio: Any
) -> tuple[Any, Any, Any]:
    """(g, x, y) with target = g (x first + y second), by Cramer's rule.

    `scale_ratio` is first.k / second.k. Keeping g apart keeps square roots out of the sums.
    """
    gain = target.k / (first.k * cross(first, second))
    return gain, cross(target, second), cross(first, target) * scale_ratio
