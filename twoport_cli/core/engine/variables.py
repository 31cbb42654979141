"""Port variables as arrays, and the change from one list of them to another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import TwoportError
from ..arrays import Array, compact, ratio
from ..network import Network
from ..notation.units import format_complex
from ..records import NamedTuple
from ..sets import PortVariable
from ..waves import WAVES, Weights, express, weights_of
from .solves import Tracked

_UNIT_POWERS = {"V": 0.5, "I": -0.5}


class Variables(NamedTuple):
    """R variables k (p V + q I), each at one port.

    `ports` has shape (R,), and the rest (F or 1, R). A variable over its unit is a root of power,
    so that ratios of such variables are dimensionless.
    """

    ports: Array
    k: Array
    p: Array
    q: Array
    units: Array

    @classmethod
    def of(cls, variables: Sequence[PortVariable], z0: Array, wave: str) -> Variables:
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
            if kind in "ab" and not resistive:
                used = np.isin(np.arange(z0.shape[1]), ports[chosen])
                check_references(np.where(used, z0, 1), wave)
            k[:, chosen], p[:, chosen], q[:, chosen] = weights_of(kind, z[:, chosen], wave, np)
            size = np.abs(z[:, chosen]) ** _UNIT_POWERS.get(kind, 0.5)
            units[:, chosen] = size if kind in "VI" else 2 * size * np.abs(k[:, chosen])
        return cls(ports, k * np.array([v.sign for v in variables]), p, q, units)

    def pick(self, index: slice | Array) -> Variables:
        return Variables(self.ports[index], *(part[:, index] for part in self[1:]))


class Change:
    """R wanted variables, each gain * (x * first + y * second) of the two known at its port.

    The 2N known variables are the rows of a basis [M; 1]: an output stands for a row of M, and an
    input for a constant. `scale` (F or 1, R) makes each sum a root of power, and `is_exact` (R,)
    flags the sums that are a single input.
    """

    def __init__(self, wanted: Variables, known: Variables) -> None:
        ports = len(known.ports) // 2
        at = np.argsort(known.ports, kind="stable").reshape(-1, 2)[wanted.ports].T
        target, first, second = (Weights(*v[1:4]) for v in (wanted, *map(known.pick, at)))
        with np.errstate(all="ignore"):
            self.gain, x, y = express(target, first, second, ratio(first.k, second.k))
            # A variable that is known already is passed on without rounding.
            for own, is_first in ((first, 1), (second, 0)):
                if (same := (target.p == own.p) & (target.q == own.q)).any():
                    self.gain = np.where(same, ratio(target.k, own.k), self.gain)
                    x, y = np.where(same, is_first, x), np.where(same, 1 - is_first, y)
            self.scale = np.abs(self.gain) / wanted.units
        self.is_exact = (~y.any(axis=0) & (at[0] >= ports)) | (~x.any(axis=0) & (at[1] >= ports))
        self._multiples: list[tuple[slice | Array, Tracked]] = []
        constant = np.zeros((max(len(x), len(y)), len(wanted.ports), ports), complex)
        for factors, index in ((x, at[0]), (y, at[1])):
            is_output = index < ports
            if is_output.any() or not self._multiples:
                in_order = index.tolist() == list(range(ports))
                weights = Tracked.exact((factors if in_order else factors * is_output)[:, :, None])
                self._multiples.append((slice(None) if in_order else index % ports, weights))
            rows = np.flatnonzero(~is_output)
            constant[:, rows, index[rows] - ports] += factors[:, rows]
        self._constant = Tracked.exact(constant)

    def rows(self, basis: Tracked) -> Tracked:
        """The wanted variables of each state of [M; 1], given M: shape (F, R, N)."""
        return self.unscaled(basis).scaled(self.gain)

    def unscaled(self, basis: Tracked) -> Tracked:
        """The same without the gains."""
        (index, weights), *others = self._multiples
        with np.errstate(all="ignore"):
            value, size = basis.value[:, index] * weights.value, basis.size[:, index] * weights.size
            for index, weights in others:
                value += basis.value[:, index] * weights.value
                size += basis.size[:, index] * weights.size
            value += self._constant.value
            size += self._constant.size
        return Tracked(value, size)


def rows_of(network: Network, wanted: Variables) -> Tracked:
    """The wanted variables for each of the network's N basis states: shape (F, R, N)."""
    known = Variables.of(network.variables(), compact(network.z0), network.wave)
    return Change(wanted, known).rows(Tracked.exact(network.matrix))


def port_rows(network: Network, ports: Sequence[int], p: object, q: object) -> Tracked:
    """`rows_of` p V + q I at the given ports (from 0); p and q broadcast to (F, R)."""
    p_all, q_all, ones = np.broadcast_arrays(np.asarray(p), np.asarray(q), np.ones((1, len(ports))))
    return rows_of(network, Variables(np.array(ports, int), ones, p_all, q_all, ones))


def load_condition(load: Array) -> tuple[Array, Array]:
    """(p, q) such that p V + q I = 0 at a port that ends in `load` ohms; infinite is open."""
    is_open = np.isinf(load)
    return np.where(is_open, 0.0, 1.0), np.where(is_open, 1.0, load)


def check_references(z0: Array, wave: str) -> None:
    if WAVES[wave].needs_resistance and (bad := np.argwhere(z0.real <= 0)).size:
        point, port = bad[0]
        raise TwoportError(
            f"{wave} waves need references with a positive real part, but port {port + 1} has "
            f"{format_complex(z0[point, port])} ohm. Use traveling waves (--wave for the result, "
            "--in-wave for the input), or renormalise with --z0"
        )
