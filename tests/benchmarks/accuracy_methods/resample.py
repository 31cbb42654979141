"""--resample: the values between the points."""

import numpy as np

import twoport_cli as tp

from . import Case, Method, Score, drawn, for_peer, public, worst

FILES = (
    "corpus/measured/Agilent_E5071B.s4p",
    "corpus/measured/LFCN-2352+_Plus25degC.s2p",
    "corpus/measured/fet.s2p",
    "real/channels/SerDes_Demo_02_Thru.s4p",
    "real/lines/P1-MSL_Open_50.s1p",
)


def case(name, data, at, true):
    def error(s):
        # A weak path is read in dB, so its error counts against five times its own peak.
        peak = np.abs(true).max(axis=0)
        return worst(*(x / (5 * peak).clip(0.2, 1) for x in (s, true)))

    return Case(
        name,
        lambda: tp.convert(data, resample=at),
        lambda result, _: Score(error(result.matrix)),
        lambda: error(for_peer(data).interpolate(np.array(at), kind="cubic", f_kwargs=HERTZ).s),
    )


def draw(rng, n):
    name, device, data = drawn(rng, n, (101, 201, 401), (2, 40))
    f = data.frequency_hz
    at = np.sort(f[:-1] + np.diff(f) * rng.uniform(0.1, 0.9, (2, len(f) - 1)), axis=None)
    if n % 8 < 7:
        return case(name, data, at, device.at(at))
    # Between pads, and measured with averaging: the phase of a weak path matters too.
    return case(f"weak {name}", tp.Network(f, data.matrix / 20), at, device.at(at) / 20)


def files():
    for path in FILES:
        f, s = public(path)
        for every in (2, 4):
            held = np.flatnonzero(np.arange((len(f) - 1) // every * every) % every)
            data = tp.Network(f[::every], s[::every])
            yield case(f"{path}, one point in {every}", data, f[held], s[held])


HERTZ = {"unit": "Hz"}
REASON = (
    "The worst error in S, magnified up to fivefold in entries that stay below 0.2. "
    "0.02 is about what a calibration leaves."
)
METHODS = [Method("resample", 0.02, REASON, draw, files, count=88)]
