"""--dc: the points that are added below the sweep."""

import numpy as np

import twoport_cli as tp

from . import Case, Method, Score, drawn, for_peer, public, worst

THRESHOLD = 0.02
FILES = (
    "real/channels/SerDes_Demo_02_Thru.s4p",
    "real/channels/peters_01_0605_B12_thru.s4p",
    "real/channels/FCI_CC_Long_Link_Pair_5_to_Pair_9_FEXT.s4p",
    "real/lines/MSL200.s2p",
    "real/lines/P1-MSL_Open_50.s1p",
    "real/fixtures/se_fdf.s2p",
)


def case(name, data, truth, known_hz=None):
    def error(f, s):
        added = f < data.frequency_hz[0] * (1 - 1e-9)
        if known_hz is not None:
            added &= np.isclose(f[:, None], known_hz, rtol=1e-6).any(axis=1)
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


def sound_points(s, count=5, order=12):
    """Which of a file's first points can serve as the truth, judged without twoport.

    A sum of echoes obeys x[n] = sum c[k] x[n + k], and the next 100 points give c. A point is a
    fault of the file if it misses that by over the threshold, and by twice what any of those does.
    """
    x = s[: count + 100].reshape(count + 100, -1).copy()
    runs = np.lib.stride_tricks.sliding_window_view(x[count:], order + 1, axis=0)
    runs = runs.reshape(-1, order + 1)
    weights = np.linalg.lstsq(runs[:, 1:], runs[:, 0], rcond=None)[0]
    allowed = max(THRESHOLD, 2 * np.abs(runs[:, 1:] @ weights - runs[:, 0]).max())
    is_sound = np.ones(count, bool)
    for n in reversed(range(count)):
        expected = weights @ x[n + 1 : n + 1 + order]
        if np.abs(expected - x[n]).max() > allowed:
            is_sound[n], x[n] = False, expected
    return np.flatnonzero(is_sound)


def files():
    for path in FILES:
        f, s = public(path)
        known_hz = f[sound_points(s)]

        def truth(at, f=f, s=s):
            return s[np.abs(f - at[:, None]).argmin(axis=1)]

        for held in (2, 5):
            data = tp.Network(f[held:], s[held:])
            yield case(f"{path} without its first {held} points", data, truth, known_hz)


REASON = "The worst error in S of the added points; 0.02 moves a step's final level by 1 to 2%."
METHODS = [Method("dc", THRESHOLD, REASON, draw, files, count=88)]
