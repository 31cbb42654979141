from contextlib import nullcontext

import mpmath
import numpy as np
import pytest
from support.networks import constant, line, seeded, two_by_two
from support.responses import across, cable, in_series, metric, scattering, side_by_side

from twoport_cli import Network, TwoportError, TwoportWarning, convert
from twoport_cli.analysis.modes.bloch import bloch_modes
from twoport_cli.analysis.modes.tracking import follow
from twoport_cli.core.ports.pairs import parse_modes

pytestmark = pytest.mark.filterwarnings("error")
SWEEP = np.linspace(0.1e9, 3e9, 291)
SIDES = ((1, 2), (3, 4))


def tee(series, shunt):
    return scattering(in_series(series), across(shunt), in_series(series))


def low_and_high_pass(f):
    s = 2j * np.pi * f
    return [tee(s * 5e-9, s * 4e-12), tee(1 / (s * 8e-12), 1 / (s * 10e-9))]


def coupled_tees(f):
    """The two tees with 1 pF between their middles, and cosh g of their modes."""
    s = 2j * np.pi * f
    z = two_by_two(s * 5e-9, 0, 0, 1 / (s * 8e-12))
    y = two_by_two(s * 5e-12, -s * 1e-12, -s * 1e-12, s * 1e-12 + 1 / (s * 10e-9))
    middle = np.linalg.inv(y)
    matrix = np.block([[z + middle, middle], [middle, z + middle]])
    return Network(f, matrix, set="z", sides=SIDES), np.linalg.eigvals(np.eye(2) + z @ y)


def passing(network):
    return [(b.mode, b.start_hz, b.stop_hz) for b in metric(network, "bands") if b.kind == "pass"]


@pytest.mark.parametrize("mixing", [np.eye(2), None])
def test_each_mode_keeps_its_own_bands(mixing):
    found = passing(side_by_side(SWEEP, low_and_high_pass(SWEEP), mixing))
    low, high = np.sqrt(2 / 20e-21) / (2 * np.pi), 1 / np.sqrt(2 * 80e-21) / (2 * np.pi)
    np.testing.assert_allclose(found, [(1, 0.1e9, low), (2, high, 3e9)], rtol=3e-4)


@pytest.mark.parametrize(("nepers", "noise"), [(0, 0), (0.05, 0), (0.02, 1e-3)])
@pytest.mark.parametrize("delays", [(1e-9, 0.5e-9), (1e-9, 0.5e-9, 0.3e-9), (1e-9, 1e-9, 0.5e-9)])
def test_columns_follow_lines_through_crossings_and_half_waves(delays, nepers, noise):
    f = np.linspace(0, 5e9, 401)
    cells = [scattering(cable(f, delay, 30 + 4e10 * delay, nepers)) for delay in delays]
    network = side_by_side(f, cells, noise=noise)
    expected = np.abs(np.angle(np.exp(2j * np.pi * f[:, None] * sorted(delays))))
    with pytest.warns(TwoportWarning, match="3% at 12.5 MHz") if noise else nullcontext():
        found = metric(network, "phase-constant")
    np.testing.assert_allclose(found, expected, atol=1e-6 + 30 * noise)
    assert metric(network, "pass-band").all()


def test_columns_follow_modes_through_cut_off():
    f = np.linspace(5e9, 16e9, 200)
    k = 2 * np.pi * f[:, None] / 299_792_458
    gamma = np.sqrt((np.array([1, 2]) * np.pi / 22.86e-3) ** 2 - k**2 + 0j)
    through = np.exp(-gamma * 0.03)[:, :, None] * np.eye(2)
    s = np.block([[0 * through, through], [through, 0 * through]])
    guide = Network(f, s, np.tile(377j * k / gamma, 2), wave="traveling", sides=SIDES)
    np.testing.assert_allclose(metric(guide, "attenuation"), gamma.real * 0.03, atol=1e-9)
    folded = np.abs(np.angle(np.exp(gamma * 0.03)))
    np.testing.assert_allclose(metric(guide, "phase-constant"), folded, atol=1e-9)


def test_complex_modes_are_continuous_and_do_not_pass():
    network, cosh = coupled_tees(SWEEP)
    gamma = np.arccosh(cosh)
    alpha = metric(network, "attenuation")
    np.testing.assert_allclose(np.sort(alpha), np.sort(gamma.real), atol=1e-9)
    complex_modes = np.abs(cosh[:, 0].imag) > 1e-6
    assert (np.abs(cosh[complex_modes]) < 1).any()
    assert not metric(network, "pass-band")[complex_modes].any()
    assert np.abs(np.diff(metric(network, "phase-constant"), axis=0)).max() < 0.5


def test_the_two_modes_of_a_complex_pair_keep_their_columns():
    """They share alpha and |beta|, so only their patterns tell them apart."""
    network, _ = coupled_tees(np.linspace(0.5e9, 0.9e9, 401))
    modes = bloch_modes(convert(network, "s").matrix)
    order, unsure = follow(modes.gamma, modes.pattern, np.argsort(modes.gamma.imag), 1e-6)
    signed = np.take_along_axis(modes.gamma, order, axis=1)
    assert not unsure.any()
    assert np.abs(np.diff(signed, axis=0)).max() < 0.1 < np.abs(signed[:, 0] - signed[:, 1]).min()


def test_the_image_impedance_is_that_of_a_long_chain():
    """A trace of loss makes the far end of 2^24 cells invisible."""
    network, _ = coupled_tees(SWEEP[1::10])
    z = network.matrix + 1e-3 * np.eye(4)
    for _ in range(24):
        own, mutual = z[:, :2, :2], z[:, :2, 2:]
        through = mutual @ np.linalg.inv(2 * own) @ mutual
        z = np.block([[own - through, through], [through, own - through]])
    image = metric(network, "image-in")
    np.testing.assert_allclose(image, z[:, :2, :2], atol=0.02, rtol=1e-3)
    assert image[6, 0, 0] == pytest.approx(4.64j, abs=1e-3)  # 710 MHz


def test_a_nearly_reciprocal_cell_has_the_mean_of_its_directions():
    turn = np.exp(-1j * np.radians(1))
    cell = constant([[0, 0.999 * turn], [0.995 * turn, 0]])
    for network in (cell, side_by_side(cell.frequency_hz, [cell.matrix, cell.matrix**2])):
        assert metric(network, "attenuation").flat[0] == pytest.approx(-np.log(0.999 * 0.995) / 2)
        assert metric(network, "phase-constant").flat[0] == pytest.approx(np.radians(1))


def test_a_weak_isolator_is_told():
    with pytest.warns(TwoportWarning, match="mean of its two directions"):
        metric(constant([[0.1, 0.001], [0.04, 0.1]]), "attenuation")


def test_a_very_short_cell_keeps_its_digits():
    beta = metric(line(np.array([1.0]), 1e-9, 75), "phase-constant")
    assert beta == pytest.approx(2 * np.pi * 1e-9, rel=1e-6)


@pytest.mark.parametrize("ohms", [50, 75])
@pytest.mark.parametrize("nepers", [0.002, 0.1, 1.5])
def test_loss_alone_is_no_stop_band(ohms, nepers):
    assert passing(Network(SWEEP, scattering(cable(SWEEP, 1e-9, ohms, nepers)))) == [(1, 1e8, 3e9)]


def test_a_lossy_filter_keeps_its_edge():
    s = 2j * np.pi * SWEEP
    ((_, _, edge),) = passing(Network(SWEEP, tee(s * 5e-9 + 1, s * 4e-12)))
    assert edge == pytest.approx(1.5915e9, rel=2e-3)


def test_a_pass_band_between_two_points_is_told():
    f = np.linspace(0.1e9, 0.9e9, 9)
    cell = scattering(across(2j * np.pi * f * 300e-12), cable(f, 0.93e-9, 50, 0))
    with pytest.warns(TwoportWarning, match="pass band between the points at 500 MHz and 600 MHz"):
        metric(Network(f, cell), "bands")


def scatterer(nepers):
    """Modes that decay by so much on their way through a lossless post that couples them."""
    field = seeded().uniform(0.3, 1, len(nepers))
    through = np.linalg.inv(np.eye(len(nepers)) + 0.3j * np.outer(field, field))
    echo, half = through - np.eye(len(nepers)), np.tile(np.exp(-np.array(nepers) / 2 - 0.4j), 2)
    return np.block([[echo, through], [through, echo]]) * np.outer(half, half)


@pytest.mark.parametrize("nepers", [(0, 15, 80), (60, 13, 45, 30), (0, 11.9, 12.1)])
def test_several_deeply_decaying_modes(nepers):
    s, m = scatterer(nepers), len(nepers)
    with mpmath.workdps(150):
        echo, through = mpmath.matrix(s[:m, :m].tolist()), mpmath.matrix(s[m:, :m].tolist())
        one = mpmath.eye(m)
        cosh = mpmath.eig(((one + echo) * through**-1 * (one - echo) + through) / 2, right=False)
        expected = sorted(float(abs(mpmath.acosh(value).real)) for value in cosh)
    cell = constant(s, sides=(range(1, m + 1), range(m + 1, 2 * m + 1)))
    np.testing.assert_allclose(metric(cell, "attenuation")[0], expected, atol=1e-6)


def test_a_mode_that_rounding_has_buried_is_told():
    f = SWEEP[:1]
    cells = [two_by_two(0, t, t, 0) for t in (np.exp([-0.7j]), np.exp([-60.0]))]
    with pytest.warns(TwoportWarning, match="lost in rounding"):
        metric(side_by_side(f, cells), "attenuation")


def test_a_cut_line_beside_a_whole_one():
    cells = [two_by_two(0, *[np.exp([-0.7j])] * 2, 0), np.eye(2)[None]]
    network = side_by_side(SWEEP[:1], cells, np.eye(2))
    assert metric(network, "pass-band").tolist() == [[1, 0]]
    assert metric(network, "attenuation")[0] == pytest.approx([0, np.inf], abs=1e-9)


def test_a_sweep_from_zero_hz():
    f = np.geomspace(1, 1e9, 91)
    blocked = [two_by_two(0, 1, 1, 0), np.eye(2)[None]]
    cells = [np.concatenate(pair) for pair in zip(blocked, low_and_high_pass(f), strict=True)]
    alpha = metric(side_by_side(np.append(0, f), cells, np.eye(2)), "attenuation")
    expected = np.arccosh(1 - 1 / (80e-21 * (2 * np.pi * f) ** 2) + 0j).real
    np.testing.assert_allclose(alpha[:, 0], 0, atol=1e-7)
    np.testing.assert_allclose(alpha[:, 1], [np.inf, *expected], atol=1e-5)


def test_unlike_modes_cannot_form_a_chain():
    modes = parse_modes("D1,2 C1,2 C3,4 D3,4")
    network = constant(np.kron([[0, 1], [1, 0]], np.eye(2)), mixed_mode=modes, sides=SIDES)
    with pytest.raises(TwoportError, match="C D would meet modes D C"):
        metric(network, "bands")


def test_references_do_not_move_the_modes():
    network, _ = coupled_tees(SWEEP[:50])
    other = convert(network, "s", z0=[20, 90 + 10j, 70, 35], wave="pseudo")
    for name in ("attenuation", "phase-constant", "pass-band"):
        np.testing.assert_allclose(metric(other, name), metric(network, name), atol=1e-9)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("noise", [0, 1e-4])
@pytest.mark.parametrize("modes", [1, 5])
def test_a_mode_that_decays_without_advancing_does_not_pass(modes, noise, sign):
    """A lossy guide at stand-in references, whose ports may have fields of either sign."""
    f, cut_off = np.linspace(4e9, 14e9, 101), np.array([6.55, 8.95, 11.05, 13.15, 16])[:modes] * 1e9
    gamma = 2 * np.pi / 3e8 * np.sqrt(cut_off**2 - f[:, None] ** 2 * (1 - 1e-3j))
    cells = [two_by_two(0, t, t, 0) for t in sign * np.exp(-0.02 * gamma.T)]
    guide = side_by_side(f, cells, np.eye(modes), noise=noise)
    found = metric(guide, "pass-band").reshape(len(f), -1)
    np.testing.assert_array_equal(found, f[:, None] > cut_off)


@pytest.mark.parametrize("nepers", [0, 0.01])
def test_a_bragg_gap_stops(nepers):
    halves = (cable(SWEEP, 0.25e-9, ohms, nepers) for ohms in (30, 90))
    edge = np.arcsin(np.sqrt(0.75)) / (2 * np.pi * 0.25e-9)  # cos^2 - 5/3 sin^2 = -1
    found = passing(Network(SWEEP, scattering(*halves)))
    assert (found[0][2], found[1][1]) == pytest.approx((edge, 2e9 - edge), rel=5e-3)


def test_a_finely_swept_noisy_line_passes_at_its_half_waves():
    f = np.linspace(1e6, 5e9, 5000)
    cell = scattering(cable(f, 1e-9, 52, 0.3))
    assert metric(side_by_side(f, [cell], np.eye(1), noise=2e-3), "pass-band").all()


def test_a_stop_band_between_two_points_is_told():
    f = np.linspace(0.1e9, 1.9e9, 10)
    cell = scattering(*(cable(f, 0.25e-9, ohms, 0) for ohms in (45, 55)))
    with pytest.warns(TwoportWarning, match="stop band between the points at 900 MHz and 1.1 GHz"):
        metric(Network(f, cell), "bands")


def test_an_image_impedance_needs_no_s():
    network = Network([1e9, 2e9], two_by_two(np.array([20, -50]), 0, 0, 30), set="z")
    np.testing.assert_allclose(metric(network, "image-out"), 30)
