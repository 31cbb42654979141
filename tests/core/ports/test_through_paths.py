import warnings
from collections import Counter

import numpy as np
import pytest
from support import channels
from support.networks import seeded

from twoport_cli import TwoportError, convert
from twoport_cli.core.ports.shared_paths import sharing_paths


def outcome(network, expected):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        try:
            found = convert(network, mixed_mode="auto").matrix[:, 1, 0]
        except TwoportError:
            return "refused"
    return ("right" if np.allclose(found, expected) else "wrong") + ", told" * bool(heard)


def outcomes(family, pairs=1, count=20):
    found = Counter()
    for seed in range(count):
        rng = seeded(family.__name__, seed)
        f = channels.sweep(rng)
        blocks = [family(rng, f) for _ in range(pairs)]
        for odd_even in (False, True):
            found[outcome(channels.laid_out(f, blocks, odd_even), channels.sdd21(blocks[0]))] += 1
    return found


@pytest.mark.parametrize("pairs", [1, 2, 3])
@pytest.mark.parametrize("family", [channels.through, channels.blocked_through])
def test_through_channels_pair_by_themselves(family, pairs):
    found = outcomes(family, pairs)
    assert found["right"] >= 32
    assert not found["wrong"]


def test_crosstalk_alone_is_refused():
    found = outcomes(channels.crosstalk)
    assert found["refused"] >= 36
    assert not found["wrong"]


def test_attenuators_keep_their_value():
    assert set(outcomes(channels.attenuators)) == {"right", "right, told"}


@pytest.mark.parametrize("family", [channels.balanced_filter, channels.hybrid])
def test_what_is_no_line_is_never_silently_wrong(family):
    assert not outcomes(family)["wrong"]


@pytest.mark.parametrize("odd_even", [False, True])
@pytest.mark.parametrize("place", [0, 2, 4])
def test_one_through_channel_lays_out_a_lot_of_crosstalk(odd_even, place):
    rng, f = seeded(), np.linspace(0, 2e10, 201)
    blocks = [channels.crosstalk(rng, f) for _ in range(4)]
    blocks.insert(place, channels.through(rng, f))
    lot = sharing_paths([channels.laid_out(f, [block], odd_even) for block in blocks])
    assert set(map(outcome, lot, map(channels.sdd21, blocks))) == {"right"}


def test_a_lot_in_both_orders_lends_neither():
    rng, f = seeded(), np.linspace(0, 2e10, 201)
    line, leak = channels.through(rng, f), channels.crosstalk(rng, f)
    lot = [channels.laid_out(f, [b], order) for b, order in ((line, 0), (line, 1), (leak, 0))]
    with pytest.warns(match="Each keeps its own"):
        lot = sharing_paths(lot)
    assert [outcome(each, channels.sdd21(line)) for each in lot] == ["right", "right", "refused"]


@pytest.mark.parametrize("odd_even", [False, True])
@pytest.mark.parametrize(("passed", "expected"), [(0.1, "right, told"), (1e-4, "refused")])
def test_a_top_band_is_known_by_its_delayed_wave(odd_even, passed, expected):
    f = np.linspace(10e9, 11e9, 101)
    s21, near, far = np.exp(-2j * np.pi * f * np.array([[6e-9], [1e-9], [3.5e-9]]))
    echoes = 0.04 * near + 0.03 * far
    even, odd = (
        np.array([[0.1 + sign * echoes, passed * s21], [passed * s21, 0.1 + sign * echoes]]).T
        for sign in (1, -1)
    )
    block = channels.of_modes(odd, even)
    assert outcome(channels.laid_out(f, [block], odd_even), passed * s21) == expected


def symmetric(reflected, passed):
    return np.array([[reflected, passed], [passed, reflected]]).T


@pytest.mark.parametrize("odd_even", [False, True])
@pytest.mark.parametrize("peak", [0.3, 0.7, 1.0])
@pytest.mark.parametrize("feed_s", [0, 1e-10, 1e-9])
def test_a_lossy_balanced_filter_behind_lines_is_not_taken_for_two_lines(odd_even, peak, feed_s):
    f = np.linspace(1e7, 6e9, 601)
    passed, feed = peak / (1 + 20j * (f / 2.4e9 - 2.4e9 / f)), np.exp(-4j * np.pi * f * feed_s)
    block = channels.of_modes(symmetric((passed - 1) * feed, passed * feed), symmetric(feed, 0 * f))
    assert outcome(channels.laid_out(f, [block], odd_even), passed * feed).endswith("told")


@pytest.mark.parametrize("odd_even", [False, True])
def test_an_amplifier_takes_the_order_of_its_lot_only_if_that_fits(odd_even):
    f = np.linspace(0, 2e10, 201)
    line = channels.laid_out(f, [channels.through(seeded(), f)], odd_even)
    odd, even = (np.tile([[0.1, 0.01], [gain, 0.1]], (len(f), 1, 1)) + 0j for gain in (5, 0.05))
    same, other = (
        sharing_paths([line, channels.laid_out(f, [channels.of_modes(odd, even)], order)])[1]
        for order in (odd_even, not odd_even)
    )
    assert outcome(same, 5) == "right"
    assert outcome(other, 5).endswith("told")
