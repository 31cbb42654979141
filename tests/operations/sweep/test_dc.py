from dataclasses import replace

import numpy as np
import pytest
from support.lines import SWEEPS, series_capacitor, stepped_line

from twoport_cli import Network, TwoportError, TwoportWarning, convert
from twoport_cli.operations.sweep.dc import extend_to_dc


def extended(network, saying="estimates?, blind"):
    with pytest.warns(TwoportWarning, match=saying):
        return extend_to_dc(network)


@pytest.mark.parametrize("sweep", SWEEPS)
@pytest.mark.parametrize(("noise", "allowed"), [(0, 1e-4), (1e-3, 1e-2)])
def test_new_points_follow_the_closed_form_and_the_given_ones_stay(sweep, noise, allowed):
    given = stepped_line(SWEEPS[sweep], noise=noise)
    result = extended(given)
    added = result.take(slice(result.points - given.points))
    assert added.frequency_hz[0] == 0 and not added.matrix[0].imag.any()
    assert np.array_equal(result.matrix[added.points :], given.matrix)
    assert np.array_equal(result.frequency_hz[added.points :], given.frequency_hz)
    assert np.abs(added.matrix - stepped_line(added.frequency_hz).matrix).max() < allowed
    assert np.linalg.norm(added.matrix, 2, axis=(1, 2)).max() < 1 + 1e-14


def test_a_harmonic_sweep_becomes_uniform_though_the_phase_turns_across_the_gap():
    result = extended(stepped_line(np.arange(10, 1001) * 5e6, delay=4e-9), "10 points below 50 MHz")
    assert np.array_equal(result.frequency_hz, np.arange(1001) * 5e6)
    assert np.abs(result.matrix - stepped_line(result.frequency_hz, delay=4e-9).matrix).max() < 5e-3


def test_any_other_sweep_keeps_its_step():
    result = extended(stepped_line(33e6 + np.arange(300) * 10e6))
    assert result.frequency_hz[:4] == pytest.approx([0, 13e6, 23e6, 33e6])


def test_a_capacitor_that_the_sweep_shows_is_open_at_0_hz():
    result = extended(series_capacitor(SWEEPS["harmonic"], 10e-12))
    assert result.matrix[0] == pytest.approx(np.eye(2), abs=1e-4)


def test_gain_and_direction_are_kept():
    frequency = SWEEPS["harmonic"]
    matrix = np.zeros((len(frequency), 2, 2), complex)
    matrix[:, 1, 0], matrix[:, 1, 1] = -10 / (1 + 1j * frequency / 1e9), 0.2
    result = extended(Network(frequency, matrix))
    assert result.matrix[0] == pytest.approx(np.array([[0, 0], [-10, 0.2]]), abs=1e-3)


def test_a_complex_reference_describes_the_same_resistor():
    frequency = SWEEPS["harmonic"]
    ohms = 20 + 2j * np.pi * frequency * 1e-9
    given = convert(Network(frequency, ohms[:, None, None], set="z"), "s", z0=30 + 40j)
    result = extended(given)
    assert result.z0[:2, 0] == pytest.approx([50, 30 + 40j])
    assert convert(result, "z").matrix[0, 0, 0] == pytest.approx(20, rel=1e-4)


def test_an_estimate_that_fails_its_test_is_called_unreliable():
    extended(stepped_line(np.linspace(200e6, 10e9, 2001), delay=15e-9), "unreliable")
    extended(stepped_line(np.arange(1, 101) * 50e6, delay=5e-9), "unreliable: the phase turns")


def test_a_loss_without_its_phase_vanishes_at_0_hz(twoport):
    result = twoport("convert fixture.s2p --dc")
    assert "estimate" in result.err and "unreliable" not in result.err
    assert result.network.matrix[0] == pytest.approx(np.array([[0, 1], [1, 0]]), abs=3e-3)


@pytest.mark.parametrize("frequency", [np.linspace(8e9, 12e9, 201), np.array([1e6, 1e8, 1e9])])
def test_data_that_say_nothing_of_0_hz_are_refused(frequency):
    with pytest.raises(TwoportError, match="too little about 0 Hz"):
        extend_to_dc(stepped_line(frequency))


def test_a_sweep_from_0_hz_is_left_alone():
    given = replace(stepped_line(np.arange(10) * 1e8), comments=("kept",))
    assert extend_to_dc(given) is given
    extended(replace(given, matrix=given.matrix * 1j), "it is not real")
