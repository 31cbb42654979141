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


def doubts(hertz, matrix, delay):
    with warnings.catch_warnings(record=True) as drawn:
        warnings.simplefilter("always")
        convert(Network(hertz, matrix), delay=delay)
    return [text for each in drawn if "estimated from" not in (text := str(each.message))]


@pytest.mark.parametrize(
    ("arms", "delay", "told"),
    [
        ((20, 80), {1: "auto", 2: "auto"}, "20ps from port 1 and 80ps from port 2"),
        ((50, 50), {1: "auto"}, "50ps from port 1 and 50ps from port 2"),
        ((50, 50), {1: "auto", 2: "auto"}, None),
        ((20, 80), {1: 20e-12, 2: "auto"}, None),
        ((0, 80), {2: "auto"}, None),
    ],
)
def test_the_echoes_of_a_part_check_the_shares_of_a_path(arms, delay, told):
    """A series 30 ohms has S11 = 3/13 and S21 = 10/13; the arms are in picoseconds."""
    hertz = np.linspace(1e7, 1e10, 81)
    lines = np.exp(-2e-12j * np.pi * np.outer(hertz, arms))
    matrix = lines[:, :, None] * np.array([[3, 10], [10, 3]]) / 13 * lines[:, None, :]
    assert [told in text for text in doubts(hertz, matrix, delay)] == [True] * bool(told)


@pytest.mark.parametrize("cutoff", [0, 6.557e9])
def test_a_waveguide_is_no_plain_line(cutoff):
    """Removing the group delay of 10 mm of WR-90 turns a short almost into an open."""
    hertz = np.linspace(8.2e9, 12.4e9, 101)
    short = -np.exp(-4j * np.pi * 0.01 * np.sqrt(hertz**2 - cutoff**2) / 299792458)
    told = doubts(hertz, short[:, None, None], {1: "auto"})
    assert ["as dispersion" in text for text in told] == [True] * bool(cutoff)
