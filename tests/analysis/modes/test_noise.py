import warnings
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline
from support.responses import across, cable, in_series, metric, scattering, side_by_side

from twoport_cli import Network, TwoportWarning, metrics
from twoport_cli.analysis.modes.bloch import bloch_modes
from twoport_cli.analysis.modes.noise import REACH, exponent_gains, noise_of

pytestmark = pytest.mark.filterwarnings("error")
LIGHT = 299_792_458
DELAY = 3e-3 * np.sqrt(2.1) / LIGHT


def noisy(f, s, level, seed=1):
    """With noise of this rms in each entry, made reciprocal."""
    noise = np.random.default_rng(seed).normal(size=(*s.shape, 2)).view(complex)[..., 0]
    return Network(f, s + level * (noise + noise.transpose(0, 2, 1)) / 2)


@pytest.mark.parametrize("level", [1e-5, 1e-3, 1e-2])
def test_a_sweep_shows_its_noise(level):
    f = np.linspace(0.1e9, 5e9, 400)
    s = noisy(f, scattering(cable(f, 1e-9, 70)), level).matrix
    shown = noise_of(f, s, bloch_modes(s)).through[0] / REACH
    assert 0.6 * level < np.median(shown) < 1.3 * level


@pytest.mark.parametrize("modes", [1, 2])
def test_the_gains_are_those_of_small_changes(modes):
    f = np.array([1e9])
    cells = [scattering(cable(f, *line)) for line in ((0.1e-9, 20, 0.3), (0.3e-9, 120, 1))]
    s = side_by_side(f, cells[:modes]).matrix
    found = bloch_modes(s)
    steps = 1e-7 * np.eye(s.size).reshape(-1, *s.shape[1:])
    moved = np.sort(bloch_modes(s + steps).forward) - np.sort(found.forward)
    gains = np.hypot(*exponent_gains(found, found.forward))[0, np.argsort(found.forward[0])]
    assert_allclose(gains, np.linalg.norm(moved, axis=0) / 1e-7, rtol=1e-4)


@pytest.mark.parametrize("points", [1, 2, 5, 11])
@pytest.mark.parametrize("name", ["eps-eff", "beta", "alpha", "bloch-z", "l-line", "image-in"])
def test_a_short_sweep_is_not_taken_to_be_free_of_noise(name, points):
    f = np.linspace(0.02e9, 8e9, points)
    network = noisy(f, scattering(cable(f, DELAY, 60)), 1e-3)
    with warnings.catch_warnings(record=True, action="always") as said:
        metrics(network, f"{name},attenuation", length=3e-3)
    told = [str(each.message) for each in said]
    assert any(name in each and ("at 20 MHz" in each or "no value" in each) for each in told)


@pytest.mark.parametrize(("points", "nepers"), [(1, 0), (3, 0), (11, 0.001)])
def test_a_short_sweep_that_must_be_exact_is_quiet(points, nepers):
    f = np.linspace(1e9, 2e9, points)
    network = Network(f, scattering(cable(f, DELAY, 60, nepers)))
    assert_allclose(metric(network, "bloch-z"), 60)
    assert_allclose(metric(network, "alpha"), nepers * np.sqrt(f / 1e9), atol=1e-12)


def test_one_lossy_point_keeps_its_value():
    f = np.array([1e7])
    s = scattering(cable(f, DELAY, 60)) + np.diag([1e-5, -1e-5])
    with pytest.warns(TwoportWarning, match="does not show its own noise"):
        found = metric(Network(f, s), "phase-constant")
    assert_allclose(found, 2 * np.pi * f * DELAY, rtol=1e-3)


@pytest.mark.parametrize("points", [1, 2, 5, 11])
def test_a_few_computed_points_are_quiet(points):
    f = np.linspace(0.02e9, 8e9, points)
    network = Network(f, scattering(cable(f, DELAY, 60)))
    assert_allclose(metric(network, "bloch-z"), 60)
    assert_allclose(metric(network, "phase-constant"), 2 * np.pi * f * DELAY)


@pytest.mark.parametrize("spoil", [lambda s: s.round(3), lambda s: s * 1.001])
def test_rounding_or_gain_shows_that_a_few_points_are_not_exact(spoil):
    f = np.linspace(0.1e9, 8e9, 5)
    with pytest.warns(TwoportWarning, match="at 100 MHz"):
        metric(Network(f, spoil(scattering(cable(f, DELAY, 60, 0.001)))), "bloch-z")


def test_a_loss_that_is_only_noise_is_told_where_it_is_asked_for():
    f = np.linspace(0.01e9, 5e9, 500)
    network = noisy(f, scattering(cable(f, 1e-9, 50, 0.01)), 1e-3)
    with pytest.warns(TwoportWarning, match="attenuation by more than 30% at 10 MHz"):
        metrics(network, "attenuation")
    found = metrics(network, "attenuation", freq="4GHz")["attenuation"]
    assert found == pytest.approx(0.02, rel=0.15)


def test_a_bloch_impedance_far_from_the_reference_is_right_or_absent():
    f = np.linspace(0.1e9, 4e9, 2000)
    series, shunt = 0.3 + 1 / (2j * np.pi * f * 2e-12), 1 / (2j * np.pi * f * 4e-9)
    network = noisy(f, scattering(in_series(series), across(shunt)), 3e-3)
    expected = series / (np.exp(np.arccosh(1 + series * shunt / 2)) - 1)
    with pytest.warns(TwoportWarning, match="no value"):
        error = np.abs(metric(network, "bloch-z-rev") / expected - 1)
    assert np.nanmax(error) < 0.05
    assert np.isfinite(error).mean() > 0.7


def test_an_image_impedance_is_told_at_quarter_waves():
    f = np.linspace(0.1e9, 0.4e9, 61)
    with pytest.warns(TwoportWarning, match="image-in by more than 3% at .*250 MHz"):
        metric(noisy(f, scattering(cable(f, 1e-9, 60, 0.001)), 1e-3), "image-in")


def test_interpolated_noise_is_found():
    coarse, f = (np.linspace(0.02e9, 8e9, points) for points in (101, 401))
    s = noisy(coarse, scattering(cable(coarse, DELAY, 60)), 1e-3).matrix
    with pytest.warns(TwoportWarning, match="eps-eff by more than 3% at 20 MHz"):
        metric(Network(f, CubicSpline(coarse, s)(f)), "eps-eff", length=3e-3)


def test_a_point_that_was_rounded_to_a_plain_thru_has_no_value():
    f = np.linspace(1e6, 8e9, 101)
    network = Network(f, scattering(cable(f, DELAY, 60, 0.001)).round(3))
    with pytest.warns(TwoportWarning, match="no value at 1 MHz"):
        found = metric(network, "eps-eff", length=3e-3)
    assert_allclose(found[np.isfinite(found)], 2.1, rtol=0.04)


def measured(f, s, level, seed=1):
    """With noise of this rms in each entry, which may change along the sweep."""
    noise = np.random.default_rng(seed).normal(size=(*s.shape, 2)).view(complex)[..., 0]
    return Network(f, s + np.reshape(level, (-1, 1, 1)) * noise / np.sqrt(2))


@pytest.mark.parametrize(("entry", "points"), [((0, 0), 401), ((1, 1), 401), ((1, 0), 4001)])
def test_a_lone_bad_point_has_no_impedance(entry, points):
    f = np.linspace(1e9, 4e9, points)
    s = scattering(cable(f, 0.1e-9, 35, 0.01))
    s[(70, *entry)] += 0.1
    with pytest.warns(TwoportWarning, match=r"no value .*\(1 of|no value at [\d.]+ GHz:"):
        found = metric(measured(f, s, 1e-4), "bloch-z")
    assert np.isnan(found[70])
    assert_allclose(np.delete(found, 70), 35, rtol=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_an_analyser_is_noisier_at_its_lowest_points(seed):
    f = np.linspace(0.02e9, 8e9, 401)
    s = scattering(cable(f, 0.05e-9, 70, 0.003))
    with pytest.warns(TwoportWarning, match="no value"):
        found = metric(measured(f, s, np.where(f < 0.3e9, 5e-3, 5e-5), seed), "bloch-z")
    assert_allclose(found[np.isfinite(found)], 70, rtol=0.04)
    assert np.isfinite(found[20:]).all()


def test_a_drift_between_the_directions_shows_in_eps_eff():
    f = np.linspace(0.5e9, 20e9, 201)
    s = scattering(cable(f, DELAY, 50, 0.001))
    s[:, 1, 0] *= np.exp(0.01j)
    with pytest.warns(TwoportWarning, match="no value at 500 MHz"):
        found = metric(measured(f, s, 1e-5), "eps-eff", length=3e-3)
    assert_allclose(found[np.isfinite(found)], 2.1, rtol=0.031)
    assert np.isfinite(found[f > 5e9]).all()


def test_noise_does_not_make_like_lines_differ():
    f = np.geomspace(1e5, 2e9, 201)
    pair = side_by_side(f, [scattering(cable(f, 0.1e-9, 60))] * 2)
    network = replace(pair, matrix=measured(f, pair.matrix, 3e-3).matrix)
    with pytest.warns(TwoportWarning, match="no value"):
        assert_allclose(metric(network, "z-even")[-1], 60, rtol=0.03)


@pytest.mark.parametrize("seed", [6, 9])
def test_a_mode_that_rises_out_of_the_noise_is_told(seed):
    f = np.linspace(1e9, 12e9, 21)
    decay = np.exp(-0.02 * 2 * np.pi * np.sqrt(17.5e9**2 - f**2) / LIGHT)
    line = scattering(cable(f, 0.1e-9, 50, 0.01))
    pair = side_by_side(f, [line, decay[:, None, None] * (1 - np.eye(2))])
    with warnings.catch_warnings(record=True, action="always") as said:
        metric(replace(pair, matrix=measured(f, pair.matrix, 1e-3, seed).matrix), "beta")
    assert any("mode 2 cannot be followed" in str(each.message) for each in said)


def test_a_second_bragg_gap_is_not_taken_for_that_of_a_backward_wave():
    f = np.linspace(5.8e9, 8e9, 401)
    s = scattering(cable(f, 60e-12, 30), cable(f, 90e-12, 80))
    for seed in range(6):
        with warnings.catch_warnings(record=True, action="always") as said:
            found = metric(measured(f, s, 1e-3, seed), "beta")
        assert found[0] > np.pi or any("whole turns" in str(each.message) for each in said)


@pytest.mark.parametrize("name", ["beta", "eps-eff", "l-line", "c-line"])
def test_a_line_that_was_rounded_to_no_length_has_no_value(name):
    f, delay = np.geomspace(1e5, 1e9, 201), 31e-12
    right = {
        "beta": 2 * np.pi * f * delay / 3e-3,
        "eps-eff": (delay * LIGHT / 3e-3) ** 2,
        "l-line": 30 * delay / 3e-3,
        "c-line": delay / 30 / 3e-3,
    }
    network = Network(f, scattering(cable(f, delay, 30, 2e-4)).round(4))
    with pytest.warns(TwoportWarning, match="no value"):
        found = metric(network, name, length=3e-3)
    assert np.nanmax(np.abs(found / right[name] - 1)) < 0.04


@pytest.mark.parametrize("farads", [0.74e-12, 0.753e-12, 0.77e-12])
def test_the_second_band_of_a_loaded_line_is_not_taken_for_a_backward_wave(farads):
    f = np.linspace(6.15e9, 8e9, 401)
    s = scattering(cable(f, 0.1e-9, 50, 0), across(2j * np.pi * f * farads))
    with warnings.catch_warnings(record=True, action="always") as said:
        found = metric(measured(f, s, 1e-4), "beta")
    assert found[0] > np.pi or any("whole turns" in str(each.message) for each in said)


def test_a_drift_between_the_directions_puts_the_image_impedance_in_doubt():
    hertz = np.linspace(2e7, 8e9, 101)
    through = np.exp(-0.03 * np.sqrt(hertz / 1e9) - 2j * np.pi * hertz * 0.6e-9)
    s = np.zeros((101, 2, 2), complex)
    s[:, 0, 1], s[:, 1, 0] = through, through * np.exp(0.003 + 0.01j * hertz / 8e9)
    s[:, 0, 0], s[:, 1, 1] = 0.005 * np.exp(-2j * np.pi * hertz * 1e-9), 1e-4
    with pytest.warns(TwoportWarning, match="could move image-in"):
        ohms = metrics(Network(hertz, s), "image-in")["image-in"]
    assert np.abs(ohms / 50 - 1).max() > 0.1
