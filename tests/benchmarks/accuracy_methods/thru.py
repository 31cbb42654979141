"""deembed --thru: the device between two fixtures.

A warning that the split "holds up to" a frequency covers only what lies above it, and states an
error of 0.05 below. It is a false alarm if the whole sweep is right.
"""

import re
from functools import partial

import numpy as np
from skrf.calibration import deembedding
from support import lossy
from support.lossy import chain, flipped
from support.specimens import between, noisy, some_launch, some_trace, some_via, sweep

import twoport_cli as tp

from . import Case, Method, Score, describe, for_peer, public, worst

THRESHOLD = 0.05
FIXTURES = ("plain", "edge", "via", "neck", "unequal", "lossy", "pair")
DEVICES = ("line", "stepped", "low-pass", "amplifier", "blocked", "via")
HOLDS = re.compile(r"holds up to ([\d.]+) ?([kMG]?)Hz")
PREFIXES = {"": 1, "k": 1e3, "M": 1e6, "G": 1e9}


def fixture(rng, kind, top, delay):
    """The half as a function of its traces' impedance, relative to the thru's."""
    launch = some_launch(rng, top * (0.7 if kind == "edge" else 1.5))
    ohms, share = rng.uniform(46, 54), rng.uniform(0.2, 0.5)
    losses = between(rng, 0.02, 0.08), 0.025 if kind == "lossy" else between(rng, 0.002, 0.015)
    middle = {
        "via": [some_via(rng, 1.3 * top)],
        "neck": [lossy.line(rng.uniform(0.1, 0.6) / top, rng.uniform(58, 72), *losses)],
    }.get(kind, [])

    def half(scale):
        first, last = (lossy.line(x * delay, ohms * scale, *losses) for x in (share, 1 - share))
        return chain(launch, first, *middle, last)

    return half


def device_of(rng, kind, top):
    def trace(ohms=None):
        return some_trace(rng, rng.uniform(0.5, 2) / top, ohms)

    middle = {
        "line": trace,
        "stepped": lambda: trace(rng.choice([28, 35, 70, 85])),
        "low-pass": lambda: lossy.low_pass(top * rng.uniform(0.3, 0.7), 5),
        "amplifier": lambda: lossy.amplifier(between(rng, 2, 8), top / 2),
        "blocked": lambda: lossy.series(lossy.capacitor(between(rng, 1e-11, 1e-8), 0.1)),
        "via": lambda: some_via(rng, top),
    }[kind]()
    return chain(trace(), middle, trace()) if rng.random() < 0.6 else middle


def draw(corrected, rng, n):
    kind, inner = FIXTURES[n % len(FIXTURES)], DEVICES[n % len(DEVICES)]
    top = between(rng, 8e9, 40e9)
    delay = between(rng, 2.5, 5 if corrected else 10) / top
    spacing = "offset" if rng.random() < 0.3 else "even"  # the method accepts no others
    f = sweep(rng, spacing, top, int(rng.choice((100, 150) if corrected else (250, 500, 1000))))
    # The corrected split is meant for a coupon whose impedance differs from the board's.
    scale = rng.uniform(0.92, 1.08) if corrected else 1

    def mode():
        left = fixture(rng, kind, top, delay)
        right = fixture(rng, "edge", top, delay) if kind == "unequal" else left
        device = device_of(rng, "stepped" if (kind, inner) == ("pair", "amplifier") else inner, top)
        measured = chain(left(scale), device, flipped(right(scale)))
        return chain(left(1), flipped(right(1))), measured, device

    thru, measured, true = map(lossy.pair, mode(), mode()) if kind == "pair" else mode()
    thru, measured = (tp.Network(f, noisy(rng, part(f))) for part in (thru, measured))
    name = f"{inner} in {kind} fixtures of {delay * 1e12:.0f} ps, {spacing}, {describe(f)}"
    return case(name, corrected, thru, measured, true(f))


def case(name, corrected, thru, measured, true):
    if thru.ports == 4:
        thru, measured = (tp.convert(each, sides="halves") for each in (thru, measured))

    def judge(result, told):
        f, error = result.frequency_hz, worst(result.matrix, true)
        ends = [HOLDS.search(text) for text in told]
        if not all(ends):
            return Score(error)
        end = min((float(x[1]) * PREFIXES[x[2]] for x in ends), default=np.inf)
        scale = np.abs(true).max(axis=0).clip(1)
        inside = float((np.abs(result.matrix - true) / scale)[f <= end].max(initial=0))
        return Score(error, inside, (THRESHOLD, inside))

    def peer():
        kind = f"IEEEP370_{'SE' if thru.ports == 2 else 'MM'}_{'ZC' if corrected else 'NZC'}_2xThru"
        given = [for_peer(each) for each in (thru, measured)]
        split = getattr(deembedding, kind)(*given[: 1 + corrected], z0=50)
        return worst(split.deembed(given[1]).s, true)

    return Case(
        name, lambda: tp.deembed(measured, thru=thru, impedance_corrected=corrected), judge, peer
    )


def files(corrected):
    thru, measured, true = (
        public(f"real/fixtures/diff_{name}.s4p") for name in ("2xthru", "fdf", "dut")
    )
    networks = (tp.Network(f[3::4], s[3::4]) for f, s in (thru, measured))
    yield case("real/fixtures/diff_fdf.s4p, one point in 4", corrected, *networks, true[1][3::4])


REASON = "The worst error in the device's S; 0.05 is what the split promises where it holds."
METHODS = [
    Method("thru", THRESHOLD, REASON, partial(draw, False), partial(files, False), 56, 0.02),
    Method("thru-corrected", THRESHOLD, REASON, partial(draw, True), partial(files, True), 42),
]
