"""Lists of port variables as arrays, and one list written in terms of another."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import TwoportError
from .arrays import Array, compact, ratio
from .linalg import Terms
from .network import Network
from .sets import PortVariable
from .units import format_complex
from .waves import WAVES, Form, express, form

_UNIT_POWERS = {"V": 0.5, "I": -0.5}


class Frame(NamedTuple):
    """R variables k (p V + q I), each at one port.

    `ports` has shape (R,); the form's parts and `units` have shape (F or 1, R). A variable over
    its unit is a root of power, so that ratios of such variables are dimensionless.
    """

    ports: Array
    forms: Form
    units: Array

    def pick(self, index: slice | Array) -> Frame:
        forms = Form(*(part[:, index] for part in self.forms))
        return Frame(self.ports[index], forms, self.units[:, index])


class Sums(NamedTuple):
    """A Combination worked out for N ports, ready for any number of matrices.

    Outputs of the source give multiples of rows of its matrix; inputs give constants, of shape
    (F or 1, R, N).
    """

    scaled: list[tuple[slice | Array, Terms]]
    constant: Terms

    def over(self, matrix: Terms) -> Terms:
        (index, weights), *others = self.scaled
        value, size = matrix.value[:, index] * weights.value, matrix.size[:, index] * weights.size
        for index, weights in others:
            value += matrix.value[:, index] * weights.value
            size += matrix.size[:, index] * weights.size
        value += self.constant.value
        size += self.constant.size
        return Terms(value, size)


class Combination(NamedTuple):
    """R variables gain * (x * source[first] + y * source[second]).

    `first` and `second` (R,) index the source's 2N variables, outputs before inputs; the other
    arrays have shape (F or 1, R).
    """

    gain: Array
    x: Array
    y: Array
    first: Array
    second: Array

    def rows(self, matrix: Terms) -> Terms:
        """The sums, without their gains, over the basis [matrix; 1]: shape (F, R, N)."""
        return self.sums(matrix.value.shape[1]).over(matrix)

    def sums(self, ports: int) -> Sums:
        scaled: list[tuple[slice | Array, Terms]] = []
        constant = np.zeros((max(len(self.x), len(self.y)), len(self.first), ports), complex)
        for factors, index in ((self.x, self.first), (self.y, self.second)):
            is_output = index < ports
            if is_output.any() or not scaled:
                in_order = index.tolist() == list(range(ports))
                weights = (factors if in_order else factors * is_output)[:, :, None]
                scaled.append((slice(None) if in_order else index % ports, Terms.exact(weights)))
            rows = np.flatnonzero(~is_output)
            constant[:, rows, index[rows] - ports] += factors[:, rows]
        return Sums(scaled, Terms.exact(constant))

    def is_source_input(self, ports: int) -> Array:
        """(R,) flags: the variables that are a multiple of one input of the source."""
        only_first, only_second = ~self.y.any(axis=0), ~self.x.any(axis=0)
        return np.asarray(
            (only_first & (self.first >= ports)) | (only_second & (self.second >= ports))
        )


def check_references(z0: Array, wave: str) -> None:
    if WAVES[wave].needs_resistance and (bad := np.argwhere(z0.real <= 0)).size:
        point, port = bad[0]
        raise TwoportError(
            f"{wave} waves need references with a positive real part, but port {port + 1} has "
            f"{format_complex(z0[point, port])} ohm. Use traveling waves (--wave for the result, "
            "--in-wave for the input), or renormalise with --z0"
        )


def frame(variables: Sequence[PortVariable], z0: Array, wave: str) -> Frame:
    """The variables at references z0, shape (F or 1, N), in ohms."""
    kinds = np.array([variable.kind for variable in variables])
    ports = np.array([variable.port for variable in variables], int)
    resistive = not z0.imag.any() and (z0.real > 0).all()
    z = (z0.real if resistive else z0)[:, ports]
    if resistive and wave != "voltage":
        wave = "power"  # the normalised definitions coincide, and so must their rounding
    k, p, q = (np.empty_like(z) for _ in range(3))
    units = np.empty(z.shape)
    for kind in {variable.kind for variable in variables}:
        chosen = kinds == kind
        if kind in "ab":
            check_references(np.where(np.isin(np.arange(z0.shape[1]), ports[chosen]), z0, 1), wave)
        k[:, chosen], p[:, chosen], q[:, chosen] = form(kind, z[:, chosen], wave, np)
        size = np.abs(z[:, chosen]) ** _UNIT_POWERS.get(kind, 0.5)
        units[:, chosen] = size if kind in "VI" else 2 * size * np.abs(k[:, chosen])
    return Frame(ports, Form(k * np.array([v.sign for v in variables]), p, q), units)


def own_frame(network: Network) -> Frame:
    return frame(network.variables(), compact(network.z0), network.wave)


def combine(target: Frame, source: Frame) -> Combination:
    """Each target variable from the two variables that the source has at the same port."""
    pairs = np.argsort(source.ports, kind="stable").reshape(-1, 2)[target.ports]
    first, second = source.pick(pairs[:, 0]).forms, source.pick(pairs[:, 1]).forms
    wanted = target.forms
    with np.errstate(all="ignore"):
        gain, x, y = express(wanted, first, second, ratio(first.k, second.k))
        # A variable that the source already has is passed on without rounding.
        for known, is_first in ((first, 1), (second, 0)):
            same = (wanted.p == known.p) & (wanted.q == known.q)
            if same.any():
                gain = np.where(same, ratio(wanted.k, known.k), gain)
                x, y = np.where(same, is_first, x), np.where(same, 1 - is_first, y)
    return Combination(gain, x, y, pairs[:, 0], pairs[:, 1])


def port_rows(network: Network, ports: Sequence[int], p: object, q: object) -> Terms:
    """p V + q I at the given ports (from 0), for each of the network's N basis states.

    p and q broadcast to (F, R); the result has shape (F, R, N).
    """
    p_all, q_all, _ = np.broadcast_arrays(np.asarray(p), np.asarray(q), np.ones((1, len(ports))))
    ones = np.ones(p_all.shape)
    wanted = Frame(np.array(ports, int), Form(ones, p_all, q_all), ones)
    combination = combine(wanted, own_frame(network))
    return combination.rows(Terms.exact(network.matrix)).scaled(combination.gain)


def load_condition(load: Array) -> tuple[Array, Array]:
    """(p, q) such that p V + q I = 0 at a port that ends in `load` ohms; infinite is open."""
    is_open = np.isinf(load)
    return np.where(is_open, 0.0, 1.0), np.where(is_open, 1.0, load)
