"""Synthetic networks for tests. Random ones are not reciprocal, so that a transpose shows."""

import zlib

import numpy as np

from twoport_cli import Network

GRID = np.array([1e9, 2e9, 3e9])


def seeded(*key):
    return np.random.default_rng(zlib.crc32(repr(key).encode()))


def gaussian(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def complex_references(rng, *shape):
    return rng.uniform(20, 90, shape) + 1j * rng.uniform(-30, 30, shape)


def random_network(rng, ports=2, z0=None, wave="power", frequency=GRID, **fields):
    """S with strong through paths between its sides, at unequal, varying, complex references."""
    points = len(frequency)
    matrix = gaussian(rng, points, ports, ports) * 0.2 / ports**0.5
    numbers = range(1, ports + 1)
    sides = fields.get("sides") or (numbers[: ports // 2], numbers[ports // 2 :])
    for a, b in zip(*sides, strict=False):
        for row, column in ((a, b), (b, a)):
            matrix[:, row - 1, column - 1] += 0.55 * np.exp(2j * np.pi * rng.random(points))
    z0 = complex_references(rng, points, ports) if z0 is None else z0
    return Network(frequency, matrix, z0, wave=wave, **fields)


def constant(matrix, name="s", frequency=GRID, **fields):
    matrix = np.asarray(matrix, complex)
    ports = len(matrix)
    if name not in ("s", "y", "z"):
        fields.setdefault("sides", (range(1, ports // 2 + 1), range(ports // 2 + 1, ports + 1)))
    return Network(frequency, np.tile(matrix, (len(frequency), 1, 1)), set=name, **fields)


def two_by_two(a, b, c, d):
    return np.stack(np.broadcast_arrays(a, b, c, d), axis=-1).reshape(-1, 2, 2)


def entries(network):
    """M11, M12, M21 and M22 of a two-port, each over frequency."""
    return network.matrix.reshape(-1, 4).T


def series(ohms):
    return constant([[1, ohms], [0, 1]], "abcd")


def shunt(ohms):
    return constant([[1, 0], [1 / ohms, 1]], "abcd")


def line(frequency, delay, ohms=50.0, nepers=0.0):
    angle = nepers + 2j * np.pi * frequency * delay
    chain = two_by_two(np.cosh(angle), ohms * np.sinh(angle), np.sinh(angle) / ohms, np.cosh(angle))
    return Network(frequency, chain, set="abcd", sides=((1,), (2,)))


def evanescent(rng, nepers, z0=(400, 300j, 400, 300j)):
    """Two modes between two scatterers; the second decays by exp(-nepers) on the way."""
    decay = np.diag([np.exp(-0.7j), np.exp(-nepers)])
    near, far = (np.eye(2) + 0.1 * gaussian(rng, 2, 2) for _ in range(2))
    echoes = 0.1 * gaussian(rng, 2, 2, 2)
    matrix = np.block([[echoes[0], decay * np.diag(far)], [decay * np.diag(near), echoes[1]]])
    return constant(matrix, z0=z0, wave="traveling")


THRU = constant([[0, 1], [1, 0]])
