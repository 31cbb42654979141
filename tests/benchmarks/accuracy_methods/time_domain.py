"""`time`: step responses and impedance profiles, against the closed form under the same window."""

from functools import cache

import numpy as np
from support.lossy import chain, ended, line, windowed_step
from support.specimens import SWEEPS, between, noisy, sweep

import twoport_cli as tp

from . import Case, Method, Score, describe, drawn, for_peer

LINES = ("trace", "stepped", "via", "blocked", "cable", "pair", "stepped", "low-pass", "shunted")


def case(rng, name, device, data, row, response):
    top = data.frequency_hz[-1]
    # Past the far end's echo; in one case of three, as far as an even sweep could show.
    until = 2.5 * device.delay_s + 10 / top
    if rng.random() < 1 / 3:
        until = max(until, between(rng, 0.15, 0.45) * data.points / top)

    @cache
    def truth(seconds):
        def entry(f):
            return device.at(f)[:, row, 0]

        return windowed_step(entry, top, np.array(seconds), 6 * device.delay_s + 100 / top)

    def error(seconds, values):
        shown = np.flatnonzero((seconds >= 0) & (seconds <= until))
        shown = shown[
            np.unique(np.rint(np.linspace(0, 1, 120) ** 2 * (len(shown) - 1)).astype(int))
        ]
        true, values = truth(tuple(seconds[shown])), values[shown]
        if response == "step":
            return np.abs(values - true).max() / max(np.abs(true).max(), 1)
        readable = np.abs(true) < 0.6  # 12 to 200 ohms
        return np.abs(values / ohms(true) - 1)[readable].max(initial=0)

    def peer():
        one = for_peer(tp.Network(data.frequency_hz, data.matrix[:, row : row + 1, :1]))
        one = one.extrapolate_to_dc(kind="cubic")
        seconds, step = one.step_response(window=("kaiser", 6), pad=7 * len(one.f))
        return error(seconds, step if response == "step" else ohms(step))

    return Case(
        f"S{row + 1}1 until {until * 1e9:.3g} ns of {name}",
        lambda: tp.time(data, f"S{row + 1}1", response, until=until, window="kaiser"),
        lambda result, _: Score(error(result.time_s, result.traces[0].values)),
        peer,
    )


def ohms(step):
    return 50 * (1 + step) / (1 - step)


def draw_step(rng, n):
    name, device, data = drawn(rng, n, (201, 401, 801), (3, 30))
    return case(rng, name, device, data, data.ports // 2 if rng.random() < 0.75 else 0, "step")


def draw_impedance(rng, n):
    return case(rng, *drawn(rng, n, (201, 401, 801), (3, 30), LINES), 0, "impedance")


def draw_peeled(rng, n):
    """Three to five sections, from lossless to a lossy board; every other one as a one-port."""
    top, count, spacing = between(rng, 3e9, 20e9), rng.integers(3, 6), SWEEPS[n % len(SWEEPS)]
    f = sweep(rng, spacing, top, 1601 if spacing == "log" else int(rng.choice([401, 801])))
    delays = rng.uniform(3, 8, count) / top
    sections = np.array([between(rng, 28, 90) for _ in delays])
    loss = between(rng, 0.003, 1)
    parts = zip(delays, sections, strict=True)
    device = chain(*(line(t, z, 0.06 * loss, 0.015 * loss, 0.5 * loss) for t, z in parts))
    data = tp.Network(f, noisy(rng, (ended(device, 0) if n % 2 else device)(f)))
    ends = 2 * np.cumsum(delays)

    def error(seconds, values):
        return np.abs(np.interp(ends - delays, seconds, values) / sections - 1).max()

    def peer():
        one = for_peer(tp.Network(f, data.matrix[:, :1, :1])).extrapolate_to_dc(kind="cubic")
        seconds, step = one.step_response(window=("kaiser", 6), pad=7 * len(one.f))
        return error(seconds, ohms(step))

    return Case(
        f"{count} sections with {loss:.1%} of a board's loss, {spacing}, {describe(f)}",
        lambda: tp.time(data, "S11", "peeled", until=ends[-1] - delays[-1] / 2),
        lambda result, _: Score(error(result.time_s, result.traces[0].values)),
        peer,
    )


PEELED = "The worst relative error in the middle of a section. scikit-rf's profile is not peeled."
STEP = "The worst error as a share of the step, or of the output if larger; 2% shows in a plot."
IMPEDANCE = "The worst relative error; 2% is 1 ohm in 50, a fifth of a board's usual tolerance."
METHODS = [
    Method("step", 0.02, STEP, draw_step, count=110),
    Method("impedance", 0.02, IMPEDANCE, draw_impedance, count=90),
    Method("peeled", 0.02, PEELED, draw_peeled, count=60),
]
