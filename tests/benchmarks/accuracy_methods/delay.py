"""--delay auto: the length of a thru, or of the line before an open or a short."""

import numpy as np
from support import lossy
from support.specimens import SWEEPS, between, noisy, some_launch, some_trace, some_via, sweep

import twoport_cli as tp

from . import Case, Method, Score, describe, for_peer

KINDS = ("thru", "one launch", "via", "blocked", "cable", "pair", "pad", "open", "short")
KINDS += ("lossy thru", "lossy one launch")  # the launch's echo has a straight phase too


def path_of(rng, kind, top, delay):
    launch = some_launch(rng, top * rng.uniform(0.6, 1.5))
    half = lossy.coax(delay / 2) if kind == "cable" else some_trace(rng, delay / 2)
    if kind.startswith("lossy"):
        launch = lossy.launch(1e-12, rng.uniform(0.5, 1.3) / (2 * np.pi * top * 50))
        half = lossy.line(rng.uniform(8, 18) / top, rng.uniform(49.5, 50.5), 0.08, 0.02)
    middle = {
        "via": [some_via(rng, top)],
        "blocked": [lossy.series(lossy.capacitor(between(rng, 1e-9, 1e-7), 0.05))],
        "pad": [lambda f: np.ones((len(f), 1, 1)) * [[0, 0.2], [0.2, 0]]],
    }.get(kind, [])
    far = [] if kind.endswith(("one launch", "open", "short")) else [lossy.flipped(launch)]
    return lossy.chain(launch, half, *middle, half, *far)


def draw(rng, n):
    kind, spacing = KINDS[n % len(KINDS)], SWEEPS[n % len(SWEEPS)]
    top = between(rng, 3e9, 26e9)
    delay = between(rng, 3, 25) / top * (4 if kind == "cable" else 1)
    f = sweep(rng, spacing, top, int(rng.choice((401, 801))))
    device = path = path_of(rng, kind, top, delay)
    dense = np.linspace(top / 100, top, 2000)
    true = -np.polyfit(2 * np.pi * dense, np.unwrap(np.angle(path(dense)[:, 1, 0])), 1)[0]
    if kind in ("open", "short"):
        device = lossy.ended(path, 1 if kind == "open" else -1)
    else:
        true /= 2  # each end gets half
    if kind == "pair":
        device = lossy.pair(path, path_of(rng, kind, top, delay * 1.02))
        true += delay * 0.005
    data = tp.Network(f, noisy(rng, device(f)))

    def judge(result, _):
        turns = np.diagonal(result.matrix[:2] / data.matrix[:2], axis1=1, axis2=2)
        removed = np.angle(turns[1] / turns[0]) / (4 * np.pi * (f[1] - f[0]))
        return Score(np.abs(removed / true - 1).max())

    def peer():  # it has no such estimate, so this is the median of its group delay
        return abs(np.median(for_peer(data).group_delay[:, data.ports // 2, 0].real) / 2 / true - 1)

    return Case(
        f"{kind}, {true * 1e12:.0f} ps a port, {spacing}, {describe(f)}",
        lambda: tp.convert(data, delay=dict.fromkeys(range(1, data.ports + 1), "auto")),
        judge,
        peer,
    )


REASON = (
    "The worst relative error of a port's delay. Launches and dispersion blur the delay itself by "
    "1 or 2%; past 5% something else was measured."
)
METHODS = [Method("delay", 0.05, REASON, draw, count=77)]
