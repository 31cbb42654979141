"""--enforce, on low-loss networks as an imperfect calibration shows them."""

import numpy as np
from skrf.calibration.deembedding import IEEEP370_TD_QM
from support import lossy
from support.specimens import between, noisy, some_launch

import twoport_cli as tp

from . import Case, Method, Score, describe, for_peer, worst

LIMIT = 0.02
WISHES = ("passive", "reciprocal", "passive,reciprocal", "passive,reciprocal,symmetric")


def device(rng, kind, top):
    """Passive, reciprocal and symmetric."""
    launch = some_launch(rng, top)

    def between_launches(part):
        return lossy.chain(launch, part, lossy.flipped(launch))

    def cable(ohms=50):
        return between_launches(lossy.coax(between(rng, 1, 8) / top, ohms))

    if kind == "pair":
        return lossy.pair(cable(44), cable(58))
    parts = {
        "low-pass": lossy.low_pass(0.5 * top, 5, 300),
        "band-pass": lossy.band_pass(0.5 * top, 0.2, 3, 1000),
        "notch": lossy.notch(0.5 * top, 20),
    }
    return between_launches(parts[kind]) if kind in parts else cable()


def draw(rng, n):
    kind, wish = ("cable", "pair", "low-pass", "band-pass", "notch")[n % 5], WISHES[n % 4]
    top = between(rng, 3e9, 20e9)
    f = np.linspace(top / 201, top, 201)
    truth = device(rng, kind, top)(f)
    # Each receiver's tracking drifts and ripples. In a third of the cases one is plainly off.
    sizes = np.array([between(rng, 1e-3, 1e-2) for _ in truth[0]])
    turns = np.outer(f / top, rng.uniform(0, 6, len(sizes))) + rng.random(len(sizes))
    tracking = 1 + sizes * np.exp(2j * np.pi * turns)
    if is_off := n % 3 == 2:
        tracking[:, 0] *= 1 + between(rng, 0.02, 0.2)
    data = tp.Network(f, noisy(rng, tracking[:, :, None] * truth))

    def judge(result, _):
        # The warning speaks of the input, so it is no false alarm if the input was wrong.
        error, is_far = worst(result.matrix, truth), worst(result.matrix, data.matrix) > LIMIT
        is_mended = error <= LIMIT < worst(data.matrix, truth)
        return Score(error, flagged=is_far and not is_mended)

    def peer():
        network, tools = for_peer(data), IEEEP370_TD_QM
        network = tools.create_reciprocal(None, network) if "reciprocal" in wish else network
        network = tools.create_passive(None, network) if "passive" in wish else network
        return worst(network.s, truth)

    return Case(
        f"{wish}: {kind}{', one receiver off' * is_off}, {describe(f)}",
        lambda: tp.convert(data, enforce=wish, sides="halves"),
        judge,
        peer,
    )


REASON = "The worst error in S from the true network; the warning stands at a move of 0.02."
METHODS = [Method("enforce", LIMIT, REASON, draw, count=60, unrelated="more than noise")]
