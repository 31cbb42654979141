"""An estimated delay tells when its own error matters."""

import warnings

import numpy as np
import pytest

from twoport_cli import Network, convert


@pytest.mark.parametrize(("start", "is_unsure"), [(2.45e9, True), (1e8, False)])
def test_noise_on_a_narrow_sweep_leaves_the_phase_uncertain(start, is_unsure):
    """The slope's error is 0.02 rad / (sqrt(51) std(f)): 28 and 0.6 degrees at 2.5 GHz."""
    hertz = np.linspace(start, 2.5e9, 51)
    phase = -4 * np.pi * hertz * 1e-9 + 0.02 * (-1) ** np.arange(51)
    with warnings.catch_warnings(record=True) as drawn:
        warnings.simplefilter("always")
        convert(Network(hertz, np.exp(1j * phase)[:, None, None]), delay={1: "auto"})
    assert any("uncertain by about" in str(each.message) for each in drawn) == is_unsure
