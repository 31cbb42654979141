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
