"""Networks in 200-digit arithmetic, straight from the definitions and without twoport's code.

A network at one frequency is a list of N states: column j of V and of I is state j.
"""

from typing import NamedTuple

import mpmath
import numpy as np

mp = mpmath.mp.clone()
mp.dps = 200

EQUATIONS = {
    "s": "b=a",
    "z": "V=I",
    "y": "I=V",
    "h": "V1,I2=I1,V2",
    "g": "I1,V2=V1,I2",
    "abcd": "V1,I1=V2,-I2",
    "b": "V2,-I2=V1,I1",
    "t": "b1,a1=a2,b2",
    "t-ab": "a1,b1=b2,a2",
    "t-rev": "a2,b2=a1,b1",
    "u": "a2,b2=b1,a1",
}
WAVES = ("power", "pseudo", "traveling", "voltage")


def exact(values):
    return mp.matrix(np.asarray(values, complex).tolist())


def rounded(matrix):
    return np.array([[complex(value) for value in row] for row in matrix.tolist()])


def _weights(kind, z, wave):
    if kind in "VI":
        return (1, 0) if kind == "V" else (0, 1)
    z = mp.mpc(complex(z))
    k = {
        "power": lambda: 1 / (2 * mp.sqrt(z.real)),
        "pseudo": lambda: mp.sqrt(z.real) / (2 * abs(z)),
        "traveling": lambda: 1 / (2 * mp.sqrt(z)),
        "voltage": lambda: mp.mpf(1) / 2,
    }[wave]()
    return (k, k * z) if kind == "a" else (k, -k * (mp.conj(z) if wave == "power" else z))


def variables(name, ports, z0=50, wave="power", sides=None):
    """The 2N x 2N matrix that takes [V; I] to a set's [outputs; inputs]."""
    z0, every = np.broadcast_to(z0, ports), list(range(1, ports + 1))
    sides = sides or (every[: ports // 2], every[ports // 2 :])
    rows = []
    for term in EQUATIONS.get(name, name).replace("=", ",").split(","):
        sign, (kind, *side) = (-1 if term[0] == "-" else 1), term.lstrip("-")
        for port in sides[int(side[0]) - 1] if side else every:
            row = [0] * (2 * ports)
            row[port - 1], row[ports + port - 1] = _weights(kind, z0[port - 1], wave)
            rows.append([sign * weight for weight in row])
    return mp.matrix(rows)


def stacked(top, bottom):
    return mp.matrix(top.tolist() + bottom.tolist())


class States(NamedTuple):
    v: object
    i: object

    @classmethod
    def of(cls, matrix, name, z0=50, wave="power", sides=None):
        matrix = matrix if isinstance(matrix, mp.matrix) else exact(matrix)
        n = matrix.rows
        both = mp.inverse(variables(name, n, z0, wave, sides)) * stacked(matrix, mp.eye(n))
        return cls(both[:n, :], both[n:, :])

    def precise(self, name, z0=50, wave="power", sides=None):
        n = self.v.rows
        both = variables(name, n, z0, wave, sides) * stacked(self.v, self.i)
        return both[:n, :] * mp.inverse(both[n:, :])

    def matrix(self, name, z0=50, wave="power", sides=None):
        return rounded(self.precise(name, z0, wave, sides))


def states(network, point=0):
    name = network.set.name
    return States.of(network.matrix[point], name, network.z0[point], network.wave, network.sides)


def like(found, network, point=0):
    """The states in the variables that `network` has at a point."""
    return found.matrix(network.set.name, network.z0[point], network.wave, network.sides)


def chain(networks, point=0):
    """The product of the ABCD matrices, laid out in halves."""
    product = mp.eye(networks[0].ports)
    for network in networks:
        product *= states(network, point).precise("abcd", sides=network.sides)
    return States.of(product, "abcd")


def assert_close(found, expected, tolerance=1e-12):
    """Entry by entry, relative to the largest of its row or column, whichever is smaller."""
    found, expected = np.asarray(found), np.asarray(expected)
    assert found.shape == expected.shape
    size = np.abs(expected)
    if expected.ndim >= 2:
        size = np.minimum(size.max(-1, keepdims=True), size.max(-2, keepdims=True))
    error = np.abs(found - expected)
    assert (error <= tolerance * size).all(), f"{found}\nis not\n{expected}"
