import numpy as np
import pytest
from support.networks import gaussian, line, seeded, two_by_two
from support.responses import detuning, ladder, metric, notch, scattering

from twoport_cli import Network, TwoportWarning, convert

pytestmark = pytest.mark.filterwarnings("error")
SEGMENTED = 1e9 + 1e6 * np.array([0, 1, 2, 80, 160, 240])


def through(frequency, s21, **fields):
    return Network(frequency, two_by_two(0.01, s21, s21, 0.01), **fields)


@pytest.mark.parametrize("name", ["group-delay", "phase-delay"])
@pytest.mark.parametrize(
    "frequency", [np.linspace(0, 1e9, 41), SEGMENTED, np.geomspace(1e6, 3e9, 101)]
)
def test_a_long_cable_on_any_sweep_that_shows_it(name, frequency):
    np.testing.assert_allclose(metric(line(frequency, 10e-9), name), 10e-9, rtol=1e-9)


def test_wide_steps_that_do_not_confirm_the_fine_ones_are_told():
    cycles = SEGMENTED * 10e-9 + ((SEGMENTED - 1e9) / 200e6) ** 2
    with pytest.warns(TwoportWarning, match="after 1.002 GHz.*too coarse"):
        metric(through(SEGMENTED, np.exp(-2j * np.pi * cycles)), "group-delay")


@pytest.mark.parametrize("name", ["group-delay", "phase-delay"])
@pytest.mark.parametrize("degrees", [216, 340])
def test_an_aliased_delay_is_told(name, degrees):
    frequency = np.arange(1, 22) * 200e6
    with pytest.warns(TwoportWarning, match="too coarse"):
        metric(line(frequency, degrees / 360 / 200e6), name)


def test_the_negative_delay_of_a_lossy_notch_is_real():
    f = np.linspace(2.4e9, 2.6e9, 2001)
    delay = metric(Network(f, scattering(notch(f, 10))), "group-delay")
    # S21 = Z / (Z + 25) with Z = 0.5 + j 500 (w - w0) / w0 near the centre.
    assert delay.min() == pytest.approx(500 / (2 * np.pi * 2.513e9) * (1 / 25.5 - 2), rel=0.01)


def test_a_resonance_between_the_points_is_told():
    f = np.linspace(0.95e9, 1.05e9, 11)
    with pytest.warns(TwoportWarning, match="too coarse"):
        metric(through(f, 1 / (1 + 100 * detuning(f, 1.005e9))), "group-delay")


def test_the_noise_in_a_stop_band_is_quiet():
    f = np.linspace(0.01e9, 20e9, 2000)
    s = scattering(*ladder(1j * f / 1e9)) + 1e-4 * gaussian(seeded(), len(f), 2, 2)
    at_zero = 1 / np.sin(np.pi / 10) / (2 * np.pi * 1e9)
    assert metric(Network(f, s), "group-delay")[:10].mean() == pytest.approx(at_zero, rel=0.01)


def test_group_delay_has_one_definition():
    """That of the load's current over the source's voltage, which is S21 in power waves."""
    f, z0 = np.array([1e9, 1.1e9]), np.array([[50 - 20j], [50 - 15j]])
    s21 = 0.9 * np.exp(-1j * np.radians([10, 11]))
    network = Network(f, two_by_two(0, s21, s21, 0), z0, wave="traveling")
    expected = -np.diff(np.angle(s21 / z0[:, 0]))[0] / (2 * np.pi * 0.1e9)
    for each, load in ((network, None), (network, [None]), (convert(network, wave="power"), None)):
        np.testing.assert_allclose(metric(each, "group-delay", load=load), expected, rtol=1e-12)


def test_phase_delay_of_a_low_pass():
    f = np.linspace(0.01e9, 3e9, 300)
    found = metric(through(f, (1 + 1j * f / 1e9) ** -3), "phase-delay")
    np.testing.assert_allclose(found, 3 * np.arctan(f / 1e9) / (2 * np.pi * f), rtol=1e-12)


def test_an_inversion_counts_as_a_lag_and_is_told():
    f = np.linspace(0.1e9, 1e9, 10)
    with pytest.warns(TwoportWarning, match="-180 degrees at 0 Hz"):
        found = metric(through(f, -np.exp(-2j * np.pi * f * 1e-9)), "phase-delay")
    np.testing.assert_allclose(found, 1e-9 + 0.5 / f)


@pytest.mark.parametrize("metres", np.linspace(0.1, 0.2, 7))
def test_the_cycles_of_a_waveguide_cannot_be_counted(metres):
    f = np.linspace(8e9, 12e9, 201)
    s21 = np.exp(-2j * np.pi * metres * np.sqrt(f**2 - 6.557e9**2) / 3e8)
    with pytest.warns(TwoportWarning, match="whole periods"):
        metric(through(f, s21), "phase-delay")
