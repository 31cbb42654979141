"""Two coupled lines, one of which is numbered from its other end."""

import warnings
from itertools import permutations

import numpy as np
import pytest

from twoport_cli import Network, convert
from twoport_cli.core.ports.grouping import choose_sides
from twoport_cli.core.ports.shared_paths import sharing_paths


def microstrips(start_hz, order, mismatch=0.03, points=40, step_hz=5e7):
    """Ports 1 and 2 are near, 3 and 4 far. The two modes differ in speed and in impedance."""
    hertz = start_hz + step_hz * np.arange(points)
    modes = []
    for delay, step in ((1.03e-9, mismatch), (1e-9, -mismatch)):
        wave = np.exp(-2j * np.pi * hertz * delay)
        loop = 1 - (step * wave) ** 2
        back, through = step * (1 - wave**2) / loop, wave * (1 - step**2) / loop
        modes.append(np.transpose([[back, through], [through, back]], (2, 0, 1)))
    s = np.kron(modes[0], [[1, 1], [1, 1]]) / 2 + np.kron(modes[1], [[1, -1], [-1, 1]]) / 2
    return Network(hertz, s[:, order][:, :, order], 50)


@pytest.mark.parametrize("start_hz", [1e7, 1e9, 3e9])
def test_usual_orders_are_quiet_although_far_end_crosstalk_grows(start_hz):
    with warnings.catch_warnings(action="error"):
        assert choose_sides(microstrips(start_hz, [0, 2, 1, 3]), "auto") == ((1, 3), (2, 4))


def test_a_reversed_line_is_told_of():
    network = microstrips(1e7, [0, 2, 3, 1])
    s = network.matrix.copy()
    s[:, [0, 2, 1, 3], [2, 0, 3, 1]] /= 10  # less far-end crosstalk, as in a stripline
    with pytest.warns(UserWarning, match="give --sides 1,4:2,3"):
        choose_sides(Network(network.frequency_hz, s, 50), "auto")


def sdd21(network, **steps):
    with warnings.catch_warnings(record=True, action="always") as heard:
        return convert(network, mixed_mode="auto", **steps).matrix[:, 1, 0], bool(heard)


@pytest.mark.parametrize("mismatch", [0, 0.03, 0.2])
@pytest.mark.parametrize("start_hz", [1e7, 1e9, 3e9, 14e9])
def test_no_port_order_is_silently_wrong(start_hz, mismatch):
    for order in permutations(range(4)):
        network = microstrips(start_hz, list(order), mismatch)
        wave = np.exp(-2e-9j * np.pi * network.frequency_hz)
        odd_mode = wave * (1 - mismatch**2) / (1 - (mismatch * wave) ** 2)
        found, is_told = sdd21(network)
        assert is_told or np.allclose(abs(found), abs(odd_mode)), order
        if order in ((0, 1, 2, 3), (0, 2, 1, 3)) and start_hz < 1e10:
            assert not is_told


@pytest.mark.parametrize("step_hz", [1e5, 2e6, 4e7])  # thinned to 500 points, a little, and not
def test_a_long_sweep_shows_its_turned_line_too(step_hz):
    orders = [0, 2, 1, 3], [0, 2, 3, 1]
    told = [sdd21(microstrips(1e7, order, points=8001, step_hz=step_hz))[1] for order in orders]
    assert told == [False, True]


def test_the_ends_follow_their_ports_through_a_cut_of_the_sweep():
    turned, usual = microstrips(1e9, [0, 2, 3, 1]), microstrips(1e9, [0, 2, 1, 3])
    assert [sdd21(n, freq="2GHz")[1] for n in (turned, usual)] == [True, False]
    assert [sdd21(n, freq="2GHz", ports="1,2,4,3")[1] for n in (turned, usual)] == [False, True]
    assert [sdd21(n)[1] for n in sharing_paths([turned, usual])] == [True, False]


def test_default_sides_are_held_against_the_ends():
    with pytest.warns(UserWarning, match="give --sides 1,4:3,2"):
        choose_sides(microstrips(1e9, [0, 3, 2, 1]))


@pytest.mark.parametrize(
    ("order", "is_told"),
    [
        ([0, 1, 4, 5, 2, 3, 6, 7], False),
        ([0, 1, 4, 7, 2, 3, 6, 5], True),  # the last line is turned
        ([0, 4, 1, 5, 2, 6, 3, 7], True),  # the pairs are interleaved
    ],
)
def test_two_pairs(order, is_told):
    pair = microstrips(1e9, [0, 1, 2, 3])
    s = np.kron(np.eye(2), pair.matrix)[:, order][:, :, order]
    assert sdd21(Network(pair.frequency_hz, s))[1] == is_told
