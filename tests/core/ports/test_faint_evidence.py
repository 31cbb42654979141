"""Evidence against a guess counts even where it is too weak to replace the guess."""

import numpy as np
import pytest

from twoport_cli import Network, convert
from twoport_cli.core.ports.shared_paths import sharing_paths
from twoport_cli.errors import TwoportWarning

HERTZ = np.geomspace(1e5, 1e8, 41)


def joined(ports, *paths):
    s = np.zeros((len(HERTZ), ports, ports), complex)
    for a, b, wave in paths:
        s[:, a - 1, b - 1] = s[:, b - 1, a - 1] = wave
    return Network(HERTZ, s)


def test_a_pad_in_another_port_order_than_its_lot_draws_a_warning():
    cable, pad = joined(4, (1, 2, 0.9), (3, 4, 0.9)), joined(4, (1, 3, 0.1), (2, 4, 0.1))
    with pytest.warns(TwoportWarning, match="run it alone with --sides 1,2:3,4"):
        sharing_paths([cable, pad])


@pytest.mark.filterwarnings("error")
def test_one_in_the_same_order_draws_none():
    cable, pad = (joined(4, (1, 2, wave), (3, 4, wave)) for wave in (0.9, 0.1))
    assert sharing_paths([cable, pad])[1].through_paths == ((1, 3), (2, 4))


def test_coupling_at_the_top_of_a_logarithmic_sweep_shows_other_pairs():
    coupling = 0.004j * HERTZ / HERTZ[-1]
    lines = [(port, port + 4, 0.99) for port in range(1, 5)]
    network = joined(8, *lines, *((port, port + 2, coupling) for port in (1, 2, 5, 6)))
    with pytest.warns(TwoportWarning, match="ports 1 and 3 couple far more"):
        convert(network, mixed_mode="auto")


def pair_of(hertz, differential, common):
    """From each mode's 2 x 2 S over frequency, with the pairs 1,2 and 3,4."""
    d, c = (np.moveaxis(np.array(each, complex), 2, 0) for each in (differential, common))
    return Network(hertz, np.kron(d, [[0.5, -0.5], [-0.5, 0.5]]) + np.kron(c, np.full((2, 2), 0.5)))


def delayed(hertz, seconds):
    return np.exp(-2j * np.pi * hertz * seconds)


@pytest.mark.parametrize("end", [1, -1])
@pytest.mark.parametrize("slower", [1.03, 1.12])
@pytest.mark.parametrize("start", [5e7, 4e9])
def test_the_echo_of_a_broken_pair_is_no_sure_path(end, slower, start):
    hertz = np.linspace(start, 2e10, 400)
    echoes = (0.95 * end * delayed(hertz, t) for t in (1e-9, slower * 1e-9))
    broken = pair_of(hertz, *([[echo, 0 * echo], [0 * echo, echo]] for echo in echoes))
    with pytest.warns(TwoportWarning, match="within a broken pair"):
        convert(broken, mixed_mode="auto")
    with pytest.warns(TwoportWarning, match="within a broken pair"):
        sharing_paths([joined(4, (1, 2, 0.9), (3, 4, 0.9)), broken])


@pytest.mark.filterwarnings("error")
def test_a_long_line_behind_blocking_capacitors_is_one():
    hertz = np.linspace(1e5, 1e9, 2000)
    echo = 1 / (1 + 2j * np.pi * hertz * 1e-10 * 100)
    path = (1 - echo) * delayed(hertz, 1e-8)
    line = [[echo, path], [path, echo * delayed(hertz, 2e-8)]]
    paired = convert(pair_of(hertz, line, line), mixed_mode="auto")
    assert paired.matrix[:, 1, 0] == pytest.approx(path)


def test_a_tapped_transformer_in_another_port_order_than_its_lot_draws_a_warning():
    one = np.ones(len(HERTZ))
    path, none = 0.9 * delayed(HERTZ, 1e-9), 0 * one
    part = pair_of(HERTZ, [[none, path], [path, none]], [[-one, none], [none, one]])
    with pytest.warns(TwoportWarning, match="run it alone with --sides 1,2:3,4"):
        sharing_paths([joined(4, (1, 2, 0.9), (3, 4, 0.9)), part])
