"""`time`: step responses and impedance profiles, against the closed form under the same window."""

from functools import cache

import numpy as np
from support.lossy import windowed_step
from support.specimens import between

import twoport_cli as tp

from . import Case, Method, Score, drawn, for_peer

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


STEP = "The worst error as a share of the step, or of the output if larger; 2% shows in a plot."
IMPEDANCE = "The worst relative error; 2% is 1 ohm in 50, a fifth of a board's usual tolerance."
METHODS = [
    Method("step", 0.02, STEP, draw_step, count=110),
    Method("impedance", 0.02, IMPEDANCE, draw_impedance, count=90),
]
