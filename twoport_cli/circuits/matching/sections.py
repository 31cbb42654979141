"""L-sections of lossy parts between two impedances, in closed form."""

from __future__ import annotations

import math
from itertools import product
from typing import NamedTuple

import numpy as np

_E24 = "10 11 12 13 15 16 18 20 22 24 27 30 33 36 39 43 47 51 56 62 68 75 82 91"
SERIES = {f"E{n}": [int(word) * 10 for word in _E24.split()[:: 24 // n]] for n in (6, 12, 24)}
SERIES |= {f"E{n}": [round(100 * 10 ** (k / n)) for k in range(n)] for n in (48, 96)}

_MATCHED = 1e-4  # a reflection that is worth no further part


class Part(NamedTuple):
    """A coil ("L", in henries) or capacitor ("C", in farads), with its Q where it was designed."""

    place: str  # "series" or "shunt"
    kind: str
    value: float
    q: float = math.inf

    @property
    def unit(self) -> str:
        return "H" if self.kind == "L" else "F"

    def impedance(self, omega: float) -> complex:
        reactance = omega * self.value if self.kind == "L" else -1 / (omega * self.value)
        return complex(abs(reactance) / self.q, reactance)


Section = tuple[Part, ...]


def seen_through(section: Section, end: complex, omega: float) -> complex:
    """The impedance at the first part, with `end` behind the last."""
    for part in reversed(section):
        own = part.impedance(omega)
        end = end + own if part.place == "series" else end * own / (end + own)
    return end


def efficiency(section: Section, end: complex, omega: float) -> float:
    """The power in `end` over the power into the first part."""
    share = 1.0
    for n, part in enumerate(section):
        before, behind = (seen_through(section[k:], end, omega) for k in (n, n + 1))
        if part.place == "shunt":
            before, behind = 1 / before, 1 / behind
        share *= behind.real / before.real
    return share


def mismatch(impedance: complex, wanted: complex) -> float:
    return abs(impedance - wanted) / abs(impedance + wanted.conjugate())


def l_sections(
    end: complex, wanted: complex, omega: float, q: tuple[float, float]
) -> dict[tuple[str, ...], Section]:
    """Every section through which `end` is seen as `wanted`, by a key that names its branch.

    q: of the coils and of the capacitors. A part that changes next to nothing is left out.
    """
    found: dict[tuple[str, ...], Section] = {}
    for places, kinds in product((("shunt", "series"), ("series", "shunt")), product("LC", "LC")):
        for root, section in _solved(places, kinds, end, wanted, omega, q).items():
            fewer = ((), section[:1], section[1:])
            enough = (s for s in fewer if mismatch(seen_through(s, end, omega), wanted) < _MATCHED)
            found[(*places, *kinds, root)] = next(enough, section)
    return found


def _solved(
    places: tuple[str, ...],
    kinds: tuple[str, ...],
    end: complex,
    wanted: complex,
    omega: float,
    q: tuple[float, float],
) -> dict[str, Section]:
    """With the series part at the end, 1 / (Z + x u) + y v = Y, for sizes x, y > 0.

    u and v are 1/Q + j or 1/Q - j. That y is real is a quadratic in x. The other order is the dual.
    """
    z, y_wanted = (end, 1 / wanted) if places[1] == "series" else (1 / end, wanted)
    qs = [q[kind == "C"] for kind in kinds]
    v, u = (
        complex(1 / own, 1 if (place == "series") == (kind == "L") else -1)
        for place, kind, own in zip(places, kinds, qs, strict=True)
    )
    g = (y_wanted / v).imag
    a = g * abs(u) ** 2
    b = 2 * g * (z * u.conjugate()).real - (u.conjugate() / v).imag
    c = g * abs(z) ** 2 - (z.conjugate() / v).imag
    if (square := b * b - 4 * a * c) < -1e-12 * b * b:
        return {}
    half = -(b + math.copysign(math.sqrt(max(square, 0)), b)) / 2
    roots = sorted([half / a if a else math.inf, c / half if half else 0.0])
    sections = {}
    for name, x in zip(("low", "high"), roots, strict=True):
        # A size of zero is a part that is not needed, whichever way it was rounded.
        x = max(x, 1e-12 * abs(z)) if x > -1e-9 * abs(z) else math.nan
        y = ((y_wanted - 1 / (z + x * u)) / v).real if math.isfinite(x) else math.nan
        if y > -1e-9 * abs(y_wanted):
            sizes = (max(y, 1e-12 * abs(y_wanted)), x)
            rows = zip(places, kinds, sizes, qs, strict=True)
            sections[name] = tuple(_part(*row, omega) for row in rows)
    return sections


def _part(place: str, kind: str, size: float, q: float, omega: float) -> Part:
    """From its reactance if it is in series, else from its susceptance."""
    reactance = size if place == "series" else 1 / (size * (1 + q**-2))
    return Part(place, kind, reactance / omega if kind == "L" else 1 / (omega * reactance), q)


def are_alike(first: Section, second: Section) -> bool:
    return len(first) == len(second) and all(
        a[:2] == b[:2] and math.isclose(a.value, b.value, rel_tol=1e-3)
        for a, b in zip(first, second, strict=True)
    )


def standard_sections(section: Section, series: str) -> list[Section]:
    """With each value moved down or up to the next one of the series."""

    def neighbours(part: Part) -> list[Part]:
        decade = math.floor(math.log10(part.value)) - 2
        values = [float(f"{n}e{decade + k}") for k in (-1, 0, 1) for n in SERIES[series]]
        above = int(np.searchsorted(values, part.value))
        return [part._replace(value=value) for value in values[above - 1 : above + 1]]

    return list(product(*map(neighbours, section)))
