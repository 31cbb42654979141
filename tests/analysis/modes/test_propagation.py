import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.networks import constant, two_by_two
from support.paths import SAMPLES
from support.responses import across, cable, in_series, metric, scattering, side_by_side

from twoport_cli import Network, TwoportWarning, circuit_sweep, convert
from twoport_cli.errors import NotApplicableError

pytestmark = pytest.mark.filterwarnings("error")
LIGHT = 299_792_458
WIDE = np.linspace(0.05e9, 5e9, 100)


def left_handed(f):
    s = 2j * np.pi * f
    arm = in_series(1 / (s * 8e-12))
    return scattering(arm, across(1 / (s * 10e-9)), arm)


def matched(f, gamma):
    return Network(f, two_by_two(0, np.exp(-gamma), np.exp(-gamma), 0))


def uniform(f, gamma, impedance):
    """A line with this impedance over the reference."""
    echo, x = (impedance - 1) / (impedance + 1), np.exp(-gamma)
    back, through = np.array([echo * (1 - x**2), x * (1 - echo**2)]) / (1 - (echo * x) ** 2)
    return Network(f, two_by_two(back, through, through, back))


def right_or_told(network, expected, within=1e-6):
    """Whether beta came without a warning, in which case it must be right."""
    with warnings.catch_warnings(record=True, action="always") as said:
        warnings.filterwarnings("ignore", ".*noise of the data")  # a gap excuses no other point
        try:
            found = metric(network, "beta")
        except NotApplicableError:
            assert np.abs(expected).max() < 1  # only a small phase is lost in noise everywhere
            return False
    if not said:
        hidden = np.isnan(found) & (np.abs(expected) < 1.5)
        assert_allclose(np.where(hidden, expected, found), expected, atol=within)
    return not said


@pytest.mark.parametrize("nepers", [0, 0.02, 0.8])
@pytest.mark.parametrize("ohms", [50, 20])
@pytest.mark.parametrize(
    "f", [WIDE, np.linspace(0, 5e9, 51), np.linspace(4e9, 5e9, 21), np.geomspace(1e3, 5e9, 200)]
)
def test_the_beta_of_a_line_is_not_folded(f, ohms, nepers):
    network = Network(f, scattering(cable(f, 1e-9, ohms, nepers)))
    for name in ("beta", "beta-rev"):
        assert_allclose(metric(network, name), 2 * np.pi * f * 1e-9, atol=1e-7)
    assert_allclose(metric(network, "alpha", length=0.2), 5 * nepers * np.sqrt(f / 1e9), atol=1e-6)


@pytest.mark.parametrize("start", [0.05e9, 0.3e9, 0.42e9, 1e9])
def test_a_left_handed_cell_has_a_negative_beta(start):
    f = np.arange(start, 2e9, 1e7)
    beta = metric(Network(f, left_handed(f)), "beta")
    assert_allclose(beta, -np.arccos((1 - 1 / (80e-21 * (2 * np.pi * f) ** 2)).clip(-1)), atol=1e-7)
    assert beta[f == 1e9] == pytest.approx(-0.818426, abs=1e-6)


def test_one_frequency_cannot_count_turns():
    oblique = Network([3e9], two_by_two(0, *np.exp(-1j * np.radians([[48], [60]])), 0))
    for name, radians in (("beta", 1.0472), ("beta-rev", 0.8378)):
        with pytest.warns(TwoportWarning, match="whole turns"):
            assert metric(oblique, name) == pytest.approx(radians, abs=1e-4)


def test_several_modes_that_are_not_reciprocal():
    delays = np.array([[1.0, 0.7], [0.4, 1.3]]) * 1e-9
    gamma = 2j * np.pi * WIDE[:, None, None] * delays[::-1] + [[0.1, 0.3], [0, 0.2]]
    cells = [two_by_two(0, *np.exp(-gamma[:, n, ::-1].T), 0) for n in (0, 1)]
    network = side_by_side(WIDE, cells)
    for way, suffix in enumerate(("", "-rev")):
        found = metric(network, "alpha" + suffix) + 1j * metric(network, "beta" + suffix)
        assert_allclose(found, gamma[:, :, way], atol=1e-9)


def test_an_amplifier_without_feedback_has_a_growing_mode():
    network = constant([[0.2, 0], [3, 0.5]])
    assert_allclose(metric(network, "alpha"), -np.log(3 / 0.9))
    assert np.isposinf(metric(network, "alpha-rev")).all()


@pytest.mark.parametrize("band", [(5, 12), (8.2, 12.4), (11, 12)])
@pytest.mark.parametrize("length", [0.01, 0.1, 0.17])
def test_the_beta_of_a_guide(band, length):
    f = np.linspace(*band, 201) * 1e9
    gamma = 2 * np.pi / LIGHT * np.sqrt(6.557e9**2 - f**2 + 0j)
    assert_allclose(
        metric(matched(f, gamma * length), "beta", length=length), gamma.imag, atol=1e-6
    )


def test_a_wrong_branch_is_never_silent():
    """Lines, dispersive laminates, guides and Bragg cells, in sweeps of all kinds, with noise."""
    random, quiet, trials = np.random.default_rng(1), 0, 400
    for trial in range(trials):
        start, delay = 10 ** random.uniform(8, 10.3), 10 ** random.uniform(-10.5, -8.3)
        f = np.linspace(start, start * (1 + 10 ** random.uniform(-1.5, 1)), random.integers(2, 150))
        phase, noise = 2 * np.pi * f * delay, random.choice([0, 1e-4, 3e-3])
        gamma = [
            phase * (0.002 + 1j),
            1j * phase * (1j * f / 1e9) ** -0.006,
            phase * np.sqrt((random.uniform(0.3, 1.2) * start / f) ** 2 - 1 + 0j),
            1j * phase * (1 + 0.05 * f**2 / (f**2 + 2e10**2)),
        ][trial % 4]
        if np.diff(gamma.imag).max() > 5.5 or gamma.real.max() > 3:
            trials -= 1  # a step of a whole turn leaves no trace
            continue
        z = random.choice([1, 0.6])
        chain = two_by_two(np.cosh(gamma), 50 * z * np.sinh(gamma), np.sinh(gamma) / (50 * z), 0)
        chain[:, 1, 1] = chain[:, 0, 0]
        network = side_by_side(f, [scattering(chain)], np.eye(1), noise)
        quiet += right_or_told(network, gamma.imag, 0.5)
    assert quiet > 0.6 * trials


@pytest.mark.parametrize("start", np.arange(0.1, 4, 0.3) * 1e9)
def test_a_bragg_cell_is_right_or_told(start):
    f = np.linspace(start, 5e9, 300)
    angle = 2 * np.pi * f * 0.25e-9
    folded = np.arccos((np.cos(angle) ** 2 - 5 / 3 * np.sin(angle) ** 2).clip(-1, 1))
    zone = np.floor(2 * angle / np.pi)
    expected = np.where(zone % 2, (zone + 1) * np.pi - folded, zone * np.pi + folded)
    network = Network(f, scattering(*(cable(f, 0.25e-9, ohms, 0) for ohms in (30, 90))))
    assert right_or_told(network, expected) or start > 0.3e9


def test_beta_drops_by_pi_at_a_transmission_zero():
    s = 2j * np.pi * WIDE
    arm = in_series(s * 3e-9)
    cell = scattering(arm, across(1 / (s * 2.7e-9 + 1 / (s * 2.4e-12))), arm)
    assert_allclose(metric(Network(WIDE, cell), "beta")[[35, -1]], [np.pi, 0], atol=1e-9)


def test_a_coarse_sweep_is_told():
    f = np.arange(1, 20) * 0.7e9
    with pytest.warns(TwoportWarning, match="too coarse"):
        metric(matched(f, 2j * np.pi * f * 1e-9), "beta")


@pytest.mark.parametrize("modes", [1, 3])
def test_decay_down_to_1e_minus_20(modes):
    gamma = np.array([0.1, 20, np.log(1e20)])[-modes:] + 0.4j
    cells = [scattering(cable(WIDE[19:20], 0.4 / (2e9 * np.pi), 70, g.real)) for g in gamma]
    network = side_by_side(WIDE[19:20], cells, np.eye(modes))
    for name in ("alpha", "alpha-rev"):
        assert_allclose(metric(network, name).ravel(), gamma.real, rtol=1e-10)
    assert_allclose(metric(network, "bloch-z").reshape(modes, modes), 70 * np.eye(modes), atol=1e-8)


def test_the_bloch_impedance_of_an_asymmetric_cell():
    s = np.array([2j * np.pi * 1e9])
    cell = Network([1e9], scattering(in_series(s * 10e-9), across(s * 4e-12)))
    for network in (cell, convert(cell, z0=[20 + 9j, 80 - 30j], wave="pseudo")):
        assert metric(network, "bloch-z") == pytest.approx(38.898 + 31.416j, abs=1e-3)
        assert metric(network, "bloch-z-rev") == pytest.approx(38.898 - 31.416j, abs=1e-3)


def test_a_half_wave_has_no_bloch_impedance():
    with pytest.warns(TwoportWarning, match="half waves"):
        ohms = metric(Network(WIDE, scattering(cable(WIDE, 1e-9, 75, 0))), "bloch-z")
    assert np.isnan(ohms[9::10]).all()
    assert_allclose(np.delete(ohms, np.s_[9::10]), 75)


def test_a_swing_of_the_bloch_impedance_is_told():
    f = np.linspace(0.1e9, 2e9, 400)
    launch = across(2j * np.pi * f * 30e-15)
    with pytest.warns(TwoportWarning, match="swings"):
        metric(Network(f, scattering(launch, cable(f, 1e-9, 55, 0.005), launch)), "bloch-z")


def test_mode_voltages_keep_their_columns():
    mixing = np.array([[0.8, 0.6], [-0.6, 0.8]])
    cells = [scattering(cable(WIDE, *line)) for line in ((0.5e-9, 40), (0.93e-9, 70))]
    network = convert(side_by_side(WIDE, cells, mixing), z0=[30, 60 + 5j, 45, 70])
    assert_allclose(metric(network, "mode-voltage") - mixing, 0, atol=1e-9)
    assert_allclose(metric(network, "beta"), 2 * np.pi * WIDE[:, None] * [0.5e-9, 0.93e-9])


def test_a_two_dimensional_cell():
    cell = circuit_sweep(SAMPLES / "grid-cell.cir", "0.1GHz:3GHz:30", ports=[*"wnes"])
    total = 2 - (2 * np.pi * cell.frequency_hz) ** 2 * 5e-9 * 2e-12  # cos kx + cos ky
    assert total[9] == pytest.approx(1.605216, abs=1e-6)
    for ports, degrees in (((2, 4), 0), ((2, 4), 30), ((1, 3), 180)):
        chain = convert(cell, join=(*ports, degrees))
        gamma = metric(chain, "alpha") + 1j * metric(chain, "beta")
        assert_allclose(np.cosh(gamma) + np.cos(np.radians(degrees)), total, atol=1e-9)
        assert gamma.imag.min() > -1e-9
    diagonal = metric(convert(cell, mixed_mode="C1,2 C3,4"), "phase-constant")
    assert_allclose(2 * np.cos(diagonal), total, atol=1e-9)


@pytest.mark.parametrize("right_handed", [0, 1])
@pytest.mark.parametrize("radians", [4, 7, 12])
def test_a_backward_wave_past_its_first_zone(radians, right_handed):
    f = np.linspace(2e9, 3e9, 101)
    beta = radians * (right_handed * f / 3e9 - 3e9 / f)
    assert_allclose(metric(matched(f, 0.02 + 1j * beta), "beta"), beta, atol=1e-9)


@pytest.mark.parametrize("cells", [2, 3, 4, 7])
@pytest.mark.parametrize("band", [(0.3, 6), (1.7, 1.9), (2, 3), (2.7, 8.1), (2.9, 4.35)])
def test_crlh_cells_in_a_row_are_right_or_told(cells, band):
    f = np.linspace(*band, 201) * 1e9
    for size in (0.5, 0.8, 1.1):
        gamma = 2 * cells * np.arcsinh((1j * size * (f / 3e9 - 3e9 / f) + 0.005) / 2)
        right_or_told(matched(f, gamma), gamma.imag)


@pytest.mark.parametrize("cells", [2, 5, 8])
@pytest.mark.parametrize("band", [(0.8, 6), (2, 3)])
def test_an_exact_row_of_crlh_cells_is_counted(cells, band):
    f = np.linspace(*band, 401) * 1e9
    gamma = 2 * cells * np.arcsinh((0.8j * (f / 3e9 - 3e9 / f) + 0.005) / 2)
    assert_allclose(metric(matched(f, gamma), "beta"), gamma.imag, atol=1e-9)


def row_of_tees(x, cells, series, shunt):
    """A row of like tees at x GHz, and its beta. The arms are relative to the reference."""
    one = 2 * np.arcsinh(np.sqrt(series * shunt) / 2)
    return uniform(x * 1e9, cells * one, series / 2 / np.tanh(one / 2)), cells * one.imag


@pytest.mark.parametrize(
    ("x", "cells", "arm"),
    [
        (np.linspace(0.307, 3.37, 11), 2, lambda s: s + 1 / s),  # beta falls into the band
        (np.linspace(0.42, 3.79, 9), 4, lambda s: 1 / s),  # alpha falls by over pi
        (np.geomspace(0.1, 3.07, 9), 4, lambda s: s),  # the last step in the band is steep
        (np.geomspace(0.1, 2.94, 11), 1, lambda s: 25 * (s + 1 / s)),  # no point in the band
    ],
)
def test_a_step_that_loses_a_turn_at_a_band_edge_is_told(x, cells, arm):
    own = arm(x * (1j + 1e-3))
    with pytest.warns(TwoportWarning) as said:
        metric(row_of_tees(x, cells, own, own)[0], "beta")
    assert any("cannot be followed" in str(one.message) for one in said)


@pytest.mark.parametrize(("cells", "top"), [(2, 1.12), (2, 2.2), (3, 2.2)])
def test_a_backward_wave_below_a_gap_is_not_taken_for_a_forward_one(cells, top):
    x = np.linspace(0.7, top, 201)
    s = x * (1j + 1e-4)
    network, expected = row_of_tees(x, cells, 1 / s, 3 * (s + 1 / s))
    with warnings.catch_warnings(action="ignore"):
        assert_allclose(metric(network, "beta"), expected, atol=1e-6)


def test_one_wide_step_is_told():
    f = np.array([1e7, 3.5e9])
    with pytest.warns(TwoportWarning, match="cannot be followed"):
        metric(matched(f, 2j * np.pi * f * 0.33e-9), "beta")


@pytest.mark.parametrize("width", [1.03, 1.1])
def test_a_narrow_noisy_left_handed_sweep_is_right_or_told(width):
    f = np.linspace(2e9, 2e9 * width, 101)
    for radians in np.arange(1, 12, 0.5):
        gamma = 0.02 - 1j * radians * 2e9 / f
        network = side_by_side(f, [matched(f, gamma).matrix], np.eye(1), 2e-3)
        right_or_told(network, gamma.imag, 0.5)


def test_a_mode_that_sinks_into_the_noise_between_its_bands_is_told():
    gamma = 2j * np.pi * WIDE * 0.2e-9 + 9 * np.exp(-(((WIDE - 2.5e9) / 90e6) ** 2))
    hidden = pytest.warns(TwoportWarning, match="no value at 50 MHz")
    with hidden, pytest.warns(TwoportWarning, match="lost in noise"):
        metric(side_by_side(WIDE, [matched(WIDE, gamma).matrix], np.eye(1), 1e-3), "beta")


@pytest.mark.parametrize("is_symmetrised", [False, True])
@pytest.mark.parametrize("ohms", [50, 15])
def test_a_phase_that_is_lost_in_noise_has_no_value(ohms, is_symmetrised):
    f = np.linspace(0.05e9, 12e9, 240)
    delay = 3e-3 * np.sqrt(3.65) / LIGHT
    noise = 1e-3 * np.random.default_rng(1).normal(size=(240, 2, 4)).view(complex)
    if is_symmetrised:
        noise = (noise + noise.transpose(0, 2, 1)) / 2
    network = Network(f, scattering(cable(f, delay, ohms, 0)) + noise)
    for name, known in (("beta", 2 * np.pi * f * delay / 3e-3), ("eps-eff", 3.65 + 0 * f)):
        with warnings.catch_warnings(action="ignore"):
            found = metric(network, name, length=3e-3)
        shown = np.isfinite(found)
        assert not shown[:4].any()
        assert shown[f > 6e9].all()
        assert_allclose(found[shown], known[shown], rtol=0.04)


def test_beta_has_no_value_where_the_transmission_is_below_the_noise():
    f = np.linspace(0.05e9, 4e9, 41)
    gamma = 7 * (f[0] / f) ** 2 + 1j * f / 1e9
    network = side_by_side(f, [matched(f, gamma).matrix], np.eye(1), 1e-3)
    with pytest.warns(TwoportWarning):
        found = metric(network, "beta")
    assert np.isnan(found[0])
    assert np.isfinite(found[5:]).all()
    for name in ("alpha", "attenuation", "phase-constant"):
        with pytest.warns(TwoportWarning, match=f"could move {name} by .* at 50 MHz"):
            metric(network, name)


@pytest.mark.parametrize("points", [21, 201])
@pytest.mark.parametrize("length", [0.006, 0.012, 0.018])
@pytest.mark.parametrize("width", [0.5e9, 2e9])
@pytest.mark.parametrize("resonance", [7.5e9, 9e9, 10e9, 11e9])
def test_a_slab_with_an_absorption_line_is_right_or_told(resonance, width, length, points):
    f = np.linspace(8e9, 12.4e9, points)
    index = np.sqrt(6 + 0.6 * resonance**2 / (resonance**2 - f**2 + 1j * f * width))
    gamma = 2j * np.pi * f * index * length / LIGHT
    right_or_told(uniform(f, gamma, 1 / index), gamma.imag)


@pytest.mark.parametrize("cells", [2, 3])
@pytest.mark.parametrize("width", [1.05, 1.5, 2.2])
def test_a_row_of_cells_that_is_swept_only_in_its_stop_band_is_told(cells, width):
    x = np.linspace(1.1, 1.1 * width, 21)  # over the cut-off of a low-pass cell
    gamma = cells * (2 * np.arccosh(x) + 1j * np.pi)
    assert not right_or_told(uniform(x * 1e9, gamma, 1j * np.sqrt(x**2 - 1)), gamma.imag)


@pytest.mark.parametrize("nepers", [0.5, 10])
def test_a_guide_that_is_swept_only_below_cut_off_has_no_beta(nepers):
    x = np.linspace(0.6, 0.95, 21)
    assert right_or_told(matched(x * 1e9, nepers * np.sqrt(1 - x**2) + 0j), 0 * x)


@pytest.mark.parametrize("noise", [0, 1e-3])
@pytest.mark.parametrize(("resistance", "tangent"), [(3, 0), (0.5, 0), (0, 0.3)])
def test_a_line_passes_however_lossy_it_is(resistance, tangent, noise):
    x = np.linspace(0.5, 1, 201)
    series, shunt = resistance + 1j * x, (tangent + 1j) * x
    gamma = np.sqrt(series) * np.sqrt(shunt)
    line = uniform(x * 1e9, 4 * gamma / gamma.real.max(), series / gamma)
    assert metric(side_by_side(x * 1e9, [line.matrix], np.eye(1), noise), "pass-band").all()


def test_a_lone_first_point_below_cut_off_does_not_pass():
    f = np.linspace(6e9, 12.4e9, 5)
    gamma = 2 * np.pi / LIGHT * 0.007 * np.sqrt(6.557e9**2 - f**2 + 0j)
    assert metric(matched(f, gamma), "pass-band").tolist() == [0, 1, 1, 1, 1]


def test_rounding_makes_no_stop_bands():
    shunt = scattering(across(2j * np.pi * WIDE * 1e-12))  # its g is 0
    assert metric(Network(WIDE, shunt.round(14)), "pass-band").all()


@pytest.mark.parametrize("is_left_handed", [True, False])
def test_a_first_point_in_the_noise_anchors_no_count(is_left_handed):
    """The cell blocks it, or is a short there within the noise, so its phase is random."""
    f = np.linspace(1e5, 1e9, 31)
    rising = (1j + 0.01) * f / 0.3e9
    arm, shunt = [rising + 1 / rising] * 2 if is_left_handed else (rising / 3, 10 / rising)
    s = scattering(in_series(50 * arm), across(shunt / 50))
    expected = np.arccosh(1 + arm * shunt / 2).imag
    expected[0] = np.nan if is_left_handed else 0
    for seed in range(100):
        noise = 7e-4 * np.random.default_rng(seed).normal(size=(2, *s.shape))
        right_or_told(Network(f, s + noise[0] + 1j * noise[1]), expected, 0.5)
