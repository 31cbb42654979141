"""Noisy networks as b = S a + c, and what each connection does to the noise waves c.

Every port has a reference of 50 ohm here, so that joined ports exchange their waves unchanged.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, submatrix
from ...core.engine.solves import along_sweep, inverse, product
from ...core.sets import Sides

OHMS = 50.0
# From the root of 4 k T0 B in volts and amperes to that of k T0 B in normalised units.
_UNITS = np.array([2 / OHMS**0.5, 2 * OHMS**0.5])
_NOTHING = 1e-12


class NoiseWaves(NamedTuple):
    """S, and the correlation <c c^H> in units of k T0 B; each (K, N, N)."""

    s: Complex
    c: Complex

    @classmethod
    def from_chain(cls, s: Complex, correlation: Complex) -> NoiseWaves:
        """A two-port with the correlation matrix of `core.noise`."""
        return cls(s, through(_waves_per_source(s), correlation))

    def chain(self) -> Complex:
        """The correlation matrix of `core.noise`; not finite where S21 = 0."""
        return through(inverse(_waves_per_source(self.s)), self.c)

    def take(self, block: slice) -> NoiseWaves:
        return NoiseWaves(along_sweep(self.s[block]), along_sweep(self.c[block]))

    def reordered(self, order: Sequence[int]) -> NoiseWaves:
        """Old port order[n] becomes port n + 1."""
        index = np.array(order) - 1
        return NoiseWaves(*(along_sweep(submatrix(each, index, index)) for each in self))

    def lined_up(self, sides: Sides) -> NoiseWaves:
        """With the ports of side 1 first."""
        return self.reordered(sides[0] + sides[1])

    def laid_out(self, sides: Sides) -> NoiseWaves:
        """The inverse of `lined_up`."""
        return self.reordered((np.argsort(sides[0] + sides[1]) + 1).tolist())

    def negated(self) -> NoiseWaves:
        """What cancels this network, noise and all, in series or in parallel: a and b swap."""
        s = inverse(self.s)
        return NoiseWaves(s, -through(s, self.c))


def through(gain: Array, correlation: Array) -> Complex:
    """G C G^H: the correlation of G n, where n has the correlation C."""
    return product(product(gain, correlation), _adjoint(gain))


def in_chain(left: NoiseWaves, right: NoiseWaves, joined: int) -> NoiseWaves:
    """The last `joined` ports of A on the first of B.

    With P = A12 inv(1 - B11 A22) and Q = B21 inv(1 - A22 B11), the whole has
    c1 = cA1 + P (B11 cA2 + cB1) and c2 = cB2 + Q (cA2 + A22 cB1).
    """
    a, b, m = left.s, right.s, joined
    n, far = a.shape[1] - m, b.shape[1] - m
    a22, b11 = a[:, n:, n:], b[:, :m, :m]
    back = product(a[:, :n, n:], inverse(np.eye(m) - product(b11, a22)))
    onward = product(b[:, m:, :m], inverse(np.eye(m) - product(a22, b11)))
    from_left = along_sweep(np.zeros((len(a), n + far, n + m), complex))
    from_left[:, :n, :n] = np.eye(n)
    from_left[:, :, n:] = np.concatenate([product(back, b11), onward], axis=1)
    from_right = along_sweep(np.zeros((len(a), n + far, m + far), complex))
    from_right[:, n:, m:] = np.eye(far)
    from_right[:, :, :m] = np.concatenate([back, product(onward, a22)], axis=1)
    # A wave that enters from outside leaves its network as a noise wave would.
    s = np.concatenate([product(from_left, a[:, :, :n]), product(from_right, b[:, :, m:])], axis=2)
    return NoiseWaves(s, through(from_left, left.c) + through(from_right, right.c))


def in_connection(first: NoiseWaves, second: NoiseWaves, shares_current: Array) -> NoiseWaves:
    """Port by port in series, where `shares_current` (N,) says so, and else in parallel.

    A parallel junction of three equal lines has the voltage v = 2/3 (bA + bB + a), and sends each
    line v less the wave that it brought. So bA = A' (bB + a) + P cA, with P = inv(1 + A/3) and
    A' = 2/3 P A, and likewise bB with Q and B'. With G = 2/3 (1 + B') inv(1 - A' B'),
    v = G ((1 + A') a + P cA + A' Q cB) + 2/3 Q cB. A series junction is the dual: b changes sign.
    """
    sign, one = np.where(shares_current, -1.0, 1.0), np.eye(len(shares_current))
    p, q = (inverse(one + sign[:, None] * each.s / 3) for each in (first, second))
    a, b = 2 * (one - p), 2 * (one - q)
    system = one - product(a, b)
    response = inverse(system)
    # What the junctions leave open, such as the node between two series elements, is not seen.
    floating = ~(np.abs(response).max(axis=(1, 2)) < 1 / _NOTHING)
    floating &= np.isfinite(system).all(axis=(1, 2))
    left, sizes, right = np.linalg.svd(system[floating])
    kept = np.where(sizes > _NOTHING, 1 / sizes, 0)[:, :, None]
    response[floating] = _adjoint(right) @ (kept * _adjoint(left))
    g = product(one + b, response) * (2 / 3)
    onward = product(g, a)
    own, other = (
        sign[:, None] * x * sign for x in (product(g, p), product(onward + one * 2 / 3, q))
    )
    s: Array = sign[:, None] * (g + onward - one)
    return NoiseWaves(s, through(own, first.c) + through(other, second.c))


def without_left(whole: NoiseWaves, fixture: NoiseWaves) -> NoiseWaves:
    """The two-port X for which `in_chain(fixture, X, 1)` is `whole`.

    Solving the fixture L for its inner waves gives X, and with d = L12 L21 + L22 (M11 - L11) the
    difference e of the whole's noise waves and L's share gives cX1 = L21 e1 / d and
    cX2 = e2 - L22 M21 e1 / d.
    """
    (m11, m12), (m21, m22) = whole.s.transpose(1, 2, 0)
    (l11, l12), (l21, l22) = fixture.s.transpose(1, 2, 0)
    d = l12 * l21 + l22 * (m11 - l11)
    s = _two_by_two((m11 - l11) / d, m12 * l21 / d, m21 * l12 / d, m22 - l22 * m21 * m12 / d)
    share = in_chain(fixture, NoiseWaves(s, np.zeros_like(s)), 1).c
    return NoiseWaves(s, through(_two_by_two(l21 / d, 0, -l22 * m21 / d, 1), whole.c - share))


def _adjoint(matrix: Array) -> Array:
    return matrix.conj().transpose(0, 2, 1)


def _waves_per_source(s: Complex) -> Complex:
    """c = G [v; i]: the sources add (v + i)/2 to a1 and (v - i)/2 to b1."""
    s11, s21 = s[:, 0, 0], s[:, 1, 0]
    return np.asarray(_two_by_two(1 - s11, -1 - s11, -s21, -s21) * _UNITS / 2)


def _two_by_two(*entries: Array | int) -> Complex:
    return np.reshape(np.broadcast_arrays(*entries), (2, 2, -1)).transpose(2, 0, 1)
