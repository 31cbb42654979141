"""Synthetic two-ports in closed form, as S at 50 ohms at any frequencies."""

from functools import reduce

import numpy as np
import skrf

from twoport_cli import Network
from twoport_cli.analysis.metrics.catalogue import METRICS, evaluate
from twoport_cli.analysis.metrics.terminated import Terminated
from twoport_cli.operations.sweep.frequencies import resample

from .networks import gaussian, line, seeded, two_by_two


def scattering(*chain):
    (a, b), (c, d) = reduce(np.matmul, chain).transpose(1, 2, 0)
    b, c = b / 50, c * 50
    return two_by_two(a + b - c - d, 2, 2, b + d - a - c) / (a + b + c + d)[:, None, None]


def cable(f, delay, ohms=50.0, nepers=0.02):
    return line(f, delay, ohms, nepers * np.sqrt(f / 1e9)).matrix


def in_series(ohms):
    return two_by_two(1, ohms, 0, 1)


def across(siemens):
    return two_by_two(1, 0, siemens, 1)


def ladder(s):
    """A fifth-order Butterworth, in the normalised complex frequency s."""
    elements = [2 * np.sin((2 * n + 1) * np.pi / 10) * s for n in range(5)]
    return [in_series(50 * g) if n % 2 else across(g / 50) for n, g in enumerate(elements)]


def detuning(f, centre):
    return 1j * (f / centre - centre / f)


def notch(f, q):
    return across(1 / (0.5 + 25 * q * detuning(f, 2.513e9)))


RESPONSES = {
    "75 ohm line, 0.3 ns": lambda f: scattering(cable(f, 0.3e-9, 75)),
    "75 ohm line, 2 ns": lambda f: scattering(cable(f, 2e-9, 75)),
    "matched cable, 120 degrees a step": lambda f: scattering(cable(f, 6.8e-9)),
    "low-pass filter": lambda f: scattering(*ladder(1j * f / 2e9)),
    "band-pass filter, 10 steps wide": lambda f: scattering(*ladder(5 * detuning(f, 2.5e9))),
    "notch, 5 steps wide": lambda f: scattering(notch(f, 10)),
    "notch, half a step wide": lambda f: scattering(notch(f, 100)),
    "that notch behind 2 ns": lambda f: scattering(cable(f, 2e-9), notch(f, 100)),
    "75 ohm line, noise of 0.001": lambda f: scattering(cable(f, 0.3e-9, 75)),
    "75 ohm line, 144 degrees a step": lambda f: scattering(cable(f, 8.16e-9, 75)),
}


def errors_beside_the_cubic(name, points=101):
    """Our error and that of scikit-rf's cubic, each (1001, 2, 2), from 0.1 to 5 GHz."""
    coarse, fine = np.linspace(0.1e9, 5e9, points), np.linspace(0.1e9, 5e9, 1001)
    samples, exact = RESPONSES[name](coarse), RESPONSES[name](fine)
    if "noise" in name:
        samples += 1e-3 / np.sqrt(2) * gaussian(seeded(name), *samples.shape)
    peer = skrf.Network(frequency=skrf.Frequency.from_f(coarse, unit="Hz"), s=samples)
    cubic = peer.interpolate(skrf.Frequency.from_f(fine, unit="Hz"), kind="cubic").s
    return resample(Network(coarse, samples), fine).matrix - exact, cubic - exact


def side_by_side(frequency, cells, mixing=None, noise=0.0):
    """Two-ports (F, 2, 2) as the modes of one network, seen through an orthogonal `mixing`."""
    m = len(cells)
    s = np.zeros((len(frequency), 2 * m, 2 * m), complex)
    for n, cell in enumerate(cells):
        s[:, n::m, n::m] = cell
    if mixing is None:
        mixing = np.linalg.qr(seeded(m).normal(size=(m, m)))[0]
    turn = np.kron(np.eye(2), mixing)
    s = turn @ s @ turn.T + noise * gaussian(seeded(noise), *s.shape)
    return Network(frequency, s, sides=(range(1, m + 1), range(m + 1, 2 * m + 1)))


def metric(network, name, **ends):
    return evaluate(Terminated(network, **ends), METRICS[name])
