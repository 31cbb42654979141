"""What the unloaded Q assumes is tested, whatever the network's set, waves and scale."""

import numpy as np
import pytest

from twoport_cli import Network, TwoportWarning, convert, summary


def cavity(first, second, z0=50):
    """A two-port with an unloaded Q of 5000 and these couplings."""
    total = 1 + first + second
    ratio = 1 + np.linspace(-3, 3, 41) * total / 5000
    peak = 2 / (total + 5000j * (ratio - 1 / ratio))
    through = np.sqrt(first * second) * peak
    rows = np.array([[first * peak - 1, through], [through, second * peak - 1]])
    return Network(5e9 * ratio, rows.transpose(2, 0, 1), z0=z0)


@pytest.mark.parametrize(("to", "trace"), [("z", "S21"), ("s", "S21/0.99")])
def test_unequal_couplings_are_told(to, trace):
    with pytest.warns(TwoportWarning, match="together give an unloaded Q of 5000"):
        summary(convert(cavity(1, 0.05), to), f"resonator-q0({trace})")


def test_the_unloaded_q_needs_power_waves():
    network, figure = cavity(0.5, 0.5, z0=[50, 75]), "resonator-q0(S21)"
    assert summary(convert(network, wave="pseudo"), figure)[figure] == pytest.approx(5000)
    with pytest.warns(TwoportWarning, match="has no value.*--wave power"):
        summary(convert(network, wave="voltage"), figure)
