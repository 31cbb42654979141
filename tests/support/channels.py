"""Seeded synthetic differential networks. Ports 1,2 are one pair and 3,4 the other."""

import numpy as np

from twoport_cli import Network

from .responses import across, cable, in_series, scattering

_TO_PORTS = np.array([[1, 0, 1, 0], [-1, 0, 1, 0], [0, 1, 0, 1], [0, -1, 0, 1]]) / np.sqrt(2)


def of_modes(odd, even):
    modal = np.zeros((len(odd), 4, 4), complex)
    modal[:, :2, :2], modal[:, 2:, 2:] = odd, even
    return _TO_PORTS @ modal @ _TO_PORTS.T


def sweep(rng):
    return np.linspace(rng.choice([0, 1e7, 5e7, 5e7, 2e9]), rng.uniform(1e10, 4e10), 401)


def _modes(rng, f, blocked=False):
    """The odd and even mode of a lossy line between two poor connectors."""
    s, delay = 2j * np.pi * np.maximum(f, 1), 10 ** rng.uniform(-10, -8.3)
    loss = delay * 1e9 * rng.uniform(0.01, 0.15) * (0.1 + np.sqrt(f / 1e9) + 0.2 * f / 1e9)
    block = [in_series(1 / (s * 1e-7))] * blocked
    for ohms, slower in ((rng.uniform(42, 52), 1), (rng.uniform(52, 75), rng.uniform(1, 1.03))):
        via = across(s * rng.uniform(0, 2e-13))
        yield scattering(*block, via, cable(f, delay * slower, ohms, loss), via)


def through(rng, f, blocked=False):
    return of_modes(*_modes(rng, f, blocked))


def blocked_through(rng, f):
    return through(rng, f, blocked=True)


def crosstalk(rng, f):
    """Two channels whose other ends are terminated, with a little leakage between them."""
    s = np.zeros((len(f), 4, 4), complex)
    s[:, :2, :2], s[:, 2:, 2:] = through(rng, f)[:, :2, :2], through(rng, f)[:, :2, :2]
    shape = (f / f[-1] * np.exp(-2j * np.pi * f * rng.uniform(0, 3e-9)))[:, None, None]
    s[:, :2, 2:] = shape * rng.normal(size=(2, 2)) * 10 ** rng.uniform(-3, -1.3)
    s[:, 2:, :2] = s[:, :2, 2:].transpose(0, 2, 1)
    return s


def attenuators(rng, f):
    pad = scattering(cable(f, 5e-11, 51, rng.uniform(0.1, 3)))
    return of_modes(pad, pad)


def balanced_filter(rng, f):
    """Two coupled tanks, each across a pair, so that the common mode does not see them."""
    centre, width, q = rng.uniform(0.3, 0.7) * f[-1], rng.uniform(0.05, 0.4), rng.uniform(30, 300)
    x = 1j * np.maximum(f, 1) / centre
    tank = across((x + 1 / x + 1 / q) / (50 * width))
    link = in_series(50 / x)
    return of_modes(scattering(tank, link, tank), scattering(link))


def hybrid(rng, f):
    """A branch-line coupler, by its odd and even halves."""
    delay = 0.25 / (rng.uniform(0.4, 0.8) * f[-1])
    half = np.tan(np.pi * np.maximum(f, 1) * delay)
    stubs = across(-1j / (50 * half)), across(1j * half / 50)
    return of_modes(*(scattering(stub, cable(f, delay, 35.4, 0.01), stub) for stub in stubs))


def laid_out(f, blocks, odd_even):
    """The four-ports side by side, in one of the two usual port orders."""
    lines = 2 * len(blocks)
    near = np.arange(lines) * (2 if odd_even else 1)
    far = near + (1 if odd_even else lines)
    s = np.zeros((len(f), 2 * lines, 2 * lines), complex)
    for n, block in enumerate(blocks):
        ports = np.concatenate([near[2 * n : 2 * n + 2], far[2 * n : 2 * n + 2]])
        s[:, ports[:, None], ports] = block
    return Network(f, s)


def sdd21(block):
    return (block[:, 2, 0] - block[:, 2, 1] - block[:, 3, 0] + block[:, 3, 1]) / 2
