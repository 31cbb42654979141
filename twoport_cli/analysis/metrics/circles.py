"""Circles of stability, gain, noise and VSWR, in the plane of a source's or a load's reflection.

Each function is for one frequency. `s` is (2, 2), at real references, and a termination Z has the
reflection G = (Z - R) / (Z + R) against the reference R of its port. Side 1 is the source's plane
and side 2 the load's.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex
from ...core.noise import least_factor
from ...errors import NotApplicableError
from .gains import stability_mu

_ROUNDING = 1e-12
_STRAIGHT = 1e-9  # the inverse of a radius


class Circle(NamedTuple):
    """Where a |G|^2 + 2 Re(conj(b) G) + c = 0, which is a straight line if a = 0.

    The good side is where that sum is negative: stable, more gain, less noise, a better match.
    If a stability circle has no `points`, the whole chart lies on one side.
    """

    a: float
    b: complex
    c: float

    @property
    def is_line(self) -> bool:
        return abs(self.a) <= _STRAIGHT * abs(self.b)

    @property
    def centre(self) -> complex:
        return complex(math.inf) if self.is_line else -self.b / self.a

    @property
    def radius(self) -> float:
        squared = max(abs(self.b) ** 2 - self.a * self.c, 0)
        return math.inf if self.is_line else math.sqrt(squared) / abs(self.a)

    @property
    def is_good_inside(self) -> bool:
        return self.a > 0

    def is_good(self, reflection: complex) -> bool:
        return self.a * abs(reflection) ** 2 + 2 * (self.b.conjugate() * reflection).real < -self.c

    def points(self, count: int = 181) -> Complex:
        """Its part on the chart, |G| <= 1, in order; (count,), or empty."""
        if self.is_line:
            if not self.b or abs(distance := -self.c / (2 * abs(self.b))) > 1:
                return np.zeros(0, complex)
            along = np.linspace(-1, 1, count) * math.sqrt(1 - distance**2)
            return np.asarray((distance + 1j * along) * self.b / abs(self.b))
        far, radius = abs(self.centre), self.radius
        if abs(far - radius) > 1:
            return np.zeros(0, complex)
        half = math.pi
        if far + radius > 1:
            half = 2 * math.asin(min(math.sqrt((1 - (far - radius) ** 2) / (4 * far * radius)), 1))
        angles = np.angle(-self.centre) + np.linspace(-half, half, count)
        return np.asarray(self.centre + radius * np.exp(1j * angles))

    def bad_side(self, count: int = 181) -> Complex:
        """The outline of the part of the chart that is not good; empty if there is none."""
        edge, turn = self.points(count), np.linspace(0, 2 * np.pi, count)
        if not edge.size:
            return edge if self.is_good(0j) else np.exp(1j * turn)
        if not self.is_line and abs(self.centre) + self.radius <= 1:
            # A hole runs the other way round.
            return np.concatenate([np.exp(1j * turn), [1], edge[::-1]]) if self.a > 0 else edge
        # Along the rim the sum is highest in the direction of b, so the way back passes there.
        start, stop = np.angle(edge[[-1, 0]] / self.b)
        return np.concatenate(
            [edge, np.exp(1j * np.linspace(start, stop, count)) * self.b / abs(self.b)]
        )


def stability_circle(s: Complex, side: int) -> Circle:
    """The terminations at `side` that give the other port a reflection of 1.

    For the load, |S11 - det(S) G|^2 = |1 - S22 G|^2.
    """
    (s11, s12), (s21, s22) = (s if side == 2 else s[::-1, ::-1]).tolist()
    det = s11 * s22 - s12 * s21
    b = s22.conjugate() - s11 * det.conjugate()
    return Circle(abs(det) ** 2 - abs(s22) ** 2, b, abs(s11) ** 2 - 1)


def gain_circle(s: Complex, side: int, gain_db: float) -> Circle:
    """The available gain over sources, or the operating gain over loads.

    Either is |S21|^2 (1 - |G|^2) over the negated sum of that side's stability circle.
    """
    stable, forward = stability_circle(s, side), abs(complex(s[1, 0])) ** 2
    if not forward:
        raise NotApplicableError("nothing passes to side 2, so there is no circle of gain")
    t = forward / 10 ** (gain_db / 10)
    circle = Circle(t - stable.a, -stable.b, -t - stable.c)
    if not _is_on_chart(circle):
        most = ""
        margin, loop = stable.a - stable.c, abs(s[0, 1] * s[1, 0])
        if stability_mu(s[None])[0] > 1:
            best = 2 * forward / (margin + math.sqrt(max(margin**2 - 4 * loop**2, 0)))
            most = f"; the most is {10 * math.log10(best):.2f} dB"
        raise NotApplicableError(f"no passive termination gives a gain of {gain_db:g} dB{most}")
    return circle


def noise_circle(correlation: Complex, reference_ohm: float, nf_db: float) -> Circle:
    """The sources with this noise figure, from a matrix (2, 2) of `noise_correlation`.

    <|v (1 - G) + R i (1 + G)|^2> = (F - 1) R (1 - |G|^2).
    """
    least = float(least_factor(correlation[None])[0])
    if math.isnan(least):
        raise NotApplicableError("the noise data do not reach this frequency")
    voltage, current = (
        correlation[0, 0].real / reference_ohm,
        correlation[1, 1].real * reference_ohm,
    )
    cross, added = complex(correlation[0, 1]), 10 ** (nf_db / 10) - 1
    if added < least * (1 - _ROUNDING) - 1:
        raise NotApplicableError(
            f"no source gives a noise figure of {nf_db:g} dB; the least is "
            f"{10 * math.log10(least):.2f} dB"
        )
    a, c = voltage + current - 2 * cross.real + added, voltage + current + 2 * cross.real - added
    return Circle(float(a), complex(current - voltage, 2 * cross.imag), float(c))


def vswr_circle(vswr: float, facing: complex = 0j) -> Circle:
    """The terminations with this mismatch to a port whose own reflection is `facing`.

    |G - conj(facing)| = rho |1 - facing G|. The default is the circle around the chart's centre.
    """
    if not 1 <= vswr < math.inf:
        raise NotApplicableError(f"a VSWR is at least 1, and finite, so it cannot be {vswr:g}")
    if not abs(facing) < 1:
        raise NotApplicableError("the port has no positive resistance, so it has no VSWR")
    rho2, own = ((vswr - 1) / (vswr + 1)) ** 2, abs(facing) ** 2
    return Circle(1 - rho2 * own, (rho2 - 1) * facing.conjugate(), own - rho2)


def _is_on_chart(circle: Circle) -> bool:
    is_real = abs(circle.b) ** 2 - circle.a * circle.c >= -_ROUNDING * (circle.a**2 + circle.c**2)
    return is_real and bool(circle.points(3).size)
