"""Two coupled lines, one of which is numbered from its other end."""

import warnings

import numpy as np
import pytest

from twoport_cli import Network
from twoport_cli.core.ports.grouping import choose_sides


def microstrips(start_hz, order):
    """Ports 1 and 2 are near, 3 and 4 far. The two modes differ in speed and in impedance."""
    hertz = start_hz + 5e7 * np.arange(40)
    modes = []
    for delay, mismatch in ((1.03e-9, 0.03), (1e-9, -0.03)):
        wave = np.exp(-2j * np.pi * hertz * delay)
        loop = 1 - (mismatch * wave) ** 2
        back, through = mismatch * (1 - wave**2) / loop, wave * (1 - mismatch**2) / loop
        modes.append(np.transpose([[back, through], [through, back]], (2, 0, 1)))
    s = np.kron(modes[0], [[1, 1], [1, 1]]) / 2 + np.kron(modes[1], [[1, -1], [-1, 1]]) / 2
    return Network(hertz, s[:, order][:, :, order], 50)


@pytest.mark.parametrize("start_hz", [1e7, 1e9])
def test_usual_orders_are_quiet_although_far_end_crosstalk_grows(start_hz):
    with warnings.catch_warnings(action="error"):
        assert choose_sides(microstrips(start_hz, [0, 2, 1, 3]), "auto") == ((1, 3), (2, 4))


def test_a_reversed_line_is_told_of():
    network = microstrips(1e7, [0, 2, 3, 1])
    s = network.matrix.copy()
    s[:, [0, 2, 1, 3], [2, 0, 3, 1]] /= 10  # less far-end crosstalk, as in a stripline
    with pytest.warns(UserWarning, match="give --sides 1,4:2,3"):
        choose_sides(Network(network.frequency_hz, s, 50), "auto")
