"""`fit`: the netlist between and beyond the points, at 0 Hz, and as a coil or a capacitor."""

import io
from functools import partial

import numpy as np
from skrf.vectorFitting import VectorFitting
from support import lossy
from support.specimens import SWEEPS, between, noisy, sweep

import twoport_cli as tp

from . import Case, Method, Score, describe, drawn, for_peer, public, worst

KINDS = ("trace", "stepped", "via", "blocked", "shunted", "low-pass", "band-pass", "amplifier")
FILES = ("corpus/measured/fet.s2p", "corpus/measured/BFU520_05V0_010mA_NF_SP.s2p")


def case(name, data, at, error, states_it=False):
    """`error` judges the model's S at the frequencies `at`."""

    def judge(model, _):
        circuit = tp.read_circuit(io.BytesIO(model.text.encode()))
        found = error(tp.circuit_sweep(circuit, at).matrix)
        claim = (model.error, found) if states_it else None
        return Score(found, claim=claim, flagged=bool(model.obstacle))

    def peer():
        fitter = VectorFitting(for_peer(data))
        fitter.auto_fit()
        s = [fitter.get_model_response(i, j, at) for i, j in np.ndindex(data.ports, data.ports)]
        return error(np.transpose(s).reshape(-1, data.ports, data.ports))

    return Case(name, lambda: tp.fit(data), judge, peer)


def small(rng, n):
    return drawn(rng, n, (61, 101), (0.3, 1.5), KINDS)


def draw_between(rng, n):
    name, device, data = small(rng, n)
    at = (data.frequency_hz[1:] + data.frequency_hz[:-1]) / 2
    return case(name, data, at, partial(worst, true=device.at(at)), states_it=True)


def draw_beyond(rng, n):
    name, device, data = small(rng, n)
    first, last = data.frequency_hz[[0, -1]]
    at = np.append(first * np.linspace(0.5, 1, 6), last * np.linspace(1, 1.05, 6))
    return case(name, data, at, partial(worst, true=device.at(at)))


def volts(s):
    """At both ports, with 1 V behind 10 kilohms at one port and 1 megohm at the other, in turn."""
    one, found = np.eye(2), []
    for ohms, source in (([1e4, 1e6], [1, 0]), ([1e6, 1e4], [0, 1])):
        waves = np.linalg.solve(one + s + np.diag(ohms) @ (one - s) / 50, source)
        found.append((one + s) @ waves)
    return np.array(found)


def draw_dc(rng, n):
    name, device, data = drawn(rng, n, (61, 101), (0.3, 1.5), KINDS[:-1])
    at = np.zeros(1)
    true = volts(device.at(at)[0])
    return case(name, data, at, lambda s: np.abs(volts(s[0]) - true).max())


def draw_q(rng, n):
    """A part in series, up to near its resonance, judged over two octaves."""
    is_coil, spacing = n % 2 == 0, SWEEPS[n % len(SWEEPS)]
    hertz, q = between(rng, 1e8, 3e9), between(rng, 20, 120)
    w, ohms = 2 * np.pi * hertz, between(rng, 20, 120)
    own = (w * rng.uniform(4, 10)) ** 2
    if is_coil:
        skin = 0.8 * ohms / q * np.sqrt(1e9 / hertz)
        impedance = lossy.coil(ohms / w, 0.2 * ohms / q, skin, w / ohms / own)
    else:
        impedance = lossy.capacitor(1 / (w * ohms), ohms / q, w * ohms / own)
    part, f = lossy.series(impedance), sweep(rng, spacing, 3 * hertz, 101)
    at = hertz * np.array([0.5, 1, 2])

    def quality(s):  # with port 2 shorted
        echo = s[:, 0, 0] - s[:, 0, 1] * s[:, 1, 0] / (1 + s[:, 1, 1])
        z = (1 + echo) / (1 - echo)
        return np.abs(z.imag) / z.real

    # A third of the noise, as with averaging: a Q of 100 cannot be measured at -60 dB.
    data = tp.Network(f, (2 * part(f) + noisy(rng, part(f))) / 3)
    name = f"{'coil' if is_coil else 'capacitor'} of Q {q:.0f}, {spacing}, {describe(f)}"
    return case(name, data, at, lambda s: np.abs(quality(s) / quality(part(at)) - 1).max())


def files():
    for path in FILES:
        f, s = public(path)
        error = partial(worst, true=s[1:-1:2])
        yield case(f"{path}, one point in 2", tp.Network(f[::2], s[::2]), f[1:-1:2], error, True)


BETWEEN = "The worst error in S between the points; 0.02 is twice the default tolerance."
BEYOND = "The worst error in S an octave below the sweep and 5% above; a guess may be off by 0.1."
DC = "The worst error in volts of a 1 V bias through 10 kilohms; a leak of 1% moves a bias point."
Q = "The worst relative error of Q; makers state it to about 10%."
method = partial(Method, count=40, unrelated="the data have gain")
METHODS = [
    method("fit", 0.02, BETWEEN, draw_between, files),
    method("fit-beyond", 0.1, BEYOND, draw_beyond),
    method("fit-dc", 0.01, DC, draw_dc),
    method("fit-q", 0.1, Q, draw_q),
]
