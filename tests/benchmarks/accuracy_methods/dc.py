"""--dc: the points that are added below the sweep."""

import numpy as np

import twoport_cli as tp

from . import Case, Method, Score, drawn, for_peer, public, worst

FILES = (
    "real/channels/SerDes_Demo_02_Thru.s4p",
    "real/channels/peters_01_0605_B12_thru.s4p",
    "real/channels/FCI_CC_Long_Link_Pair_5_to_Pair_9_FEXT.s4p",
    "real/lines/MSL200.s2p",
    "real/lines/P1-MSL_Open_50.s1p",
    "real/fixtures/se_fdf.s2p",
)


def case(name, data, truth, lowest_hz=0.0):
    def error(f, s):
        added = (f < data.frequency_hz[0] * (1 - 1e-9)) & (f >= lowest_hz * (1 - 1e-9))
        return worst(s[added], truth(f[added]))

    def peer():
        extended = for_peer(data).extrapolate_to_dc(kind="cubic")
        return error(extended.f, extended.s)

    return Case(
        name,
        lambda: tp.convert(data, dc=True),
        lambda result, _: Score(error(result.frequency_hz, result.matrix)),
        peer,
    )


def draw(rng, n):
    name, device, data = drawn(rng, n, (201, 401, 801), (2, 30))
    return case(name, data, device.at)


def files():
    for path in FILES:
        f, s = public(path)

        def truth(at, f=f, s=s):
            return s[np.abs(f - at[:, None]).argmin(axis=1)]

        for held in (2, 5):
            data = tp.Network(f[held:], s[held:])
            yield case(f"{path} without its first {held} points", data, truth, f[0])


REASON = "The worst error in S of the added points; 0.02 moves a step's final level by 1 to 2%."
METHODS = [Method("dc", 0.02, REASON, draw, files, count=88)]
