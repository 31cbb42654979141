"""--gate and --gate-out, on sums of echoes whose shapes are known in closed form."""

import numpy as np
from skrf.time import time_gate
from support import lossy
from support.specimens import between, noisy

import twoport_cli as tp

from . import Case, Method, Score, describe, for_peer

KINDS = ("connectors", "multipath", "waveguide", "weak", "antenna", "clutter", "close", "cut")
POINTS = (201, 401, 801, 1601, 401, 201, 20001)
PEER_WINDOWS = (("kaiser", 6), "boxcar", ("tukey", 0.3))


def scene(rng, kind, f):
    """The gate in seconds, and the sums of the echoes that arrive inside and outside it."""
    cell, top, middle = 1 / (f[-1] - f[0]), f[-1], f.mean()
    before, after = (between(rng, *((2, 4) if kind == "close" else (5, 25))) * cell for _ in "ab")
    first = rng.uniform(0, 10) * cell
    at = first + before
    start, stop = at - rng.uniform(0.4, 0.6) * before, at + rng.uniform(0.4, 0.6) * after

    def travel(seconds):
        if kind == "waveguide":  # `seconds` is the group delay in the middle of the band
            fc = f[0] / 1.25
            beta = np.sqrt((f**2 - fc**2) * (1 - (fc / middle) ** 2))
            return np.exp(-2j * np.pi * seconds * beta)
        if kind in ("multipath", "clutter"):
            return np.exp(-2j * np.pi * f * seconds)
        return (lossy.line if kind == "connectors" else lossy.coax)(seconds + 1e-15)(f)[:, 1, 0]

    def bump(low, high):  # a small reactance, or a step of impedance
        size = between(rng, low, high) * rng.choice([-1, 1])
        x = 1j * f / top * abs(size)
        return np.sign(size) * x / (1 + x) if rng.random() < 0.6 else size + 0 * f

    near, far = bump(0.05, 0.4), bump(0.05, 0.5)
    own = bump(0.01, 0.03) if kind == "weak" else bump(0.1, 0.6)
    if kind == "antenna":  # it rings, and the gate leaves it 3 to 8 time constants
        decay = (stop - at) / rng.uniform(3, 8)
        x = 1j * np.pi * decay * (f**2 - middle**2) / f
        own = (x + rng.uniform(-0.2, 0.2)) / (x + 1)
    echoes = [(first, near), (at, own * (1 - near**2)), (at + after, far * (1 - own**2))]
    echoes += [(at + n * before, own * (-near * own) ** n) for n in (1, 2)]
    if kind in ("multipath", "clutter"):
        count = 6 if kind == "multipath" else 80
        late = at + after + rng.uniform(0, min(0.5 * len(f), 400), count) * cell
        echoes += [(t, bump(0.005, 0.1) * np.exp(2j * np.pi * rng.random())) for t in late]
    if kind == "cut":  # a mistake, which must be told
        stop = at + after + rng.uniform(-0.5, 0.5) * cell
    sums = np.zeros((2, len(f)), complex)
    for seconds, shape in echoes:
        sums[int(not start < seconds < stop)] += shape * travel(seconds)
    return (start, stop), *sums


def drawing(keyword):
    def draw(rng, n):
        kind, top = KINDS[n % len(KINDS)], between(rng, 2e9, 40e9)
        points = POINTS[n % len(POINTS)]
        low = 0.66 if kind == "waveguide" else rng.choice([1 / points, 0.1, 0.5, 0.8])
        f = np.linspace(low * top, top, points)
        gate, inside, outside = scene(rng, kind, f)
        data = tp.Network(f, noisy(rng, inside + outside)[:, None, None])
        # A gate that removes an echo rightly leaves the noise of the measurement.
        truth = inside if keyword == "gate" else data.matrix[:, 0, 0] - inside
        middle = np.abs(f - f.mean()) <= 0.4 * (f[-1] - f[0])

        def error(found, points):
            return np.abs(found[:, 0, 0] - truth)[points].max() / np.abs(truth).max()

        def peer():
            mode = "bandpass" if keyword == "gate" else "bandstop"
            gated = (
                time_gate(for_peer(data), *gate, mode=mode, window=window, t_unit="s")
                for window in PEER_WINDOWS
            )
            return min(error(each.s, middle) for each in gated)

        return Case(
            f"{kind}, {describe(f)}",
            lambda: tp.convert(data, **{keyword: {"S11": gate}}),
            lambda result, _: Score(error(result.matrix, middle | ~result.known.estimates(f))),
            peer,
        )

    return draw


REASON = (
    "The worst error over the true trace's peak, in the middle 80% of the band and at all other "
    "points that are not marked; 0.02 is 0.17 dB. scikit-rf is judged in the middle alone, with "
    "the best of three gate shapes."
)
METHODS = [
    Method("gate", 0.02, REASON, drawing("gate"), count=56),
    Method("gate-out", 0.02, REASON, drawing("gate_out"), count=56),
]
