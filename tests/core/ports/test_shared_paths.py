"""A file in another port order than its lot's, whose own paths are too weak to be sure."""

import numpy as np
import pytest

from twoport_cli import Network, TwoportWarning
from twoport_cli.core.ports.shared_paths import sharing_paths

pytestmark = pytest.mark.filterwarnings("error")
SWEEP = np.linspace(1e10, 2e10, 300)
HALVES, ODD_EVEN = [0, 1, 2, 3], [0, 2, 1, 3]


def pair(order, even, odd):
    """From the reflection and the transmission of each mode."""
    matrix = np.zeros((len(SWEEP), 4, 4), complex)
    for (echo, path), sign in ((even, 1), (odd, -1)):
        mode = echo * np.eye(2) + (path + 0 * SWEEP)[:, None, None] * (1 - np.eye(2))
        matrix += np.kron(mode, np.array([[1, sign], [sign, 1]]) / 2)
    return Network(SWEEP, matrix[:, order][:, :, order])


DELAY = np.exp(-2j * np.pi * SWEEP * 3e-9)
THRU = pair(HALVES, (0, 0.9 * DELAY), (0, 0.9 * DELAY))
WEAK = {
    "lossy line": ((0.03, 0.003 * DELAY), (-0.02, 0.003 * DELAY)),
    "floating pad": ((0.45, 0.55), (0.087, 0.198)),
}


@pytest.mark.parametrize("modes", WEAK.values(), ids=WEAK)
def test_another_port_order_draws_a_warning(modes):
    with pytest.warns(TwoportWarning, match="--sides 1,3:2,4"):
        sharing_paths([THRU, pair(ODD_EVEN, *modes)])


def test_a_pad_in_the_same_order_takes_the_paths_of_its_lot():
    with pytest.warns(TwoportWarning, match="fits a very lossy channel"):
        _, pad = sharing_paths([THRU, pair(HALVES, *WEAK["floating pad"])])
    assert pad.through_paths == ((1, 2), (3, 4))
