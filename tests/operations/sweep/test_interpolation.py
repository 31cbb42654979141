import numpy as np
import pytest
from support.networks import gaussian, line, seeded, two_by_two
from support.paths import SHARED, needs_shared
from support.responses import RESPONSES, cable, detuning, errors_beside_the_cubic, scattering
from support.running import spawn

from twoport_cli import Network, TwoportWarning, convert, read
from twoport_cli.operations.sweep.frequencies import resample

pytestmark = pytest.mark.filterwarnings("error")
TOO_COARSE = "75 ohm line, 144 degrees a step"


def one_port(frequency, values):
    return Network(frequency, np.reshape(values, (-1, 1, 1)))


@pytest.mark.parametrize("points", [101, 601])
@pytest.mark.parametrize("name", sorted(set(RESPONSES) - {TOO_COARSE}))
def test_at_least_as_accurate_as_the_cubic(name, points):
    ours, cubic = errors_beside_the_cubic(name, points)
    assert np.linalg.norm(ours) <= np.linalg.norm(cubic)
    assert "noise" in name or np.abs(ours).max() <= np.abs(cubic).max()


def test_too_coarse_a_sweep_is_told():
    with pytest.warns(TwoportWarning, match="too coarse"):
        ours, _ = errors_beside_the_cubic(TOO_COARSE)
    assert np.abs(ours).max() > 0.01


def test_a_gap_in_the_sweep_is_told():
    f = np.r_[np.linspace(0.1e9, 1e9, 50), np.linspace(4e9, 5e9, 50)]
    with pytest.warns(TwoportWarning, match="too coarse"):
        resample(Network(f, RESPONSES["75 ohm line, 2 ns"](f)), np.array([2.5e9]))


def test_an_aliased_delay_is_told():
    with pytest.warns(TwoportWarning, match="phase rises.*too coarse"):
        resample(line(np.arange(1, 22) * 2e8, 3e-9), np.array([1.1e9]))


def test_fine_steps_carry_a_delay_over_wide_ones():
    f, at = 1e9 + 1e6 * np.array([0, 1, 2, 80, 160, 240]), np.linspace(1e9, 1.24e9, 50)
    found = resample(line(f, 10e-9), at).matrix[:, 1, 0]
    np.testing.assert_allclose(found, np.exp(-2j * np.pi * at * 10e-9), atol=1e-10)


def test_a_coarse_resonator_stays_passive():
    def resonator(f):
        t = 0.98 / (1 + 100 * detuning(f, 1.013e9))
        return two_by_two(1 - t, t, t, 1 - t)

    f, at = np.linspace(0.99e9, 1.04e9, 6), np.linspace(0.99e9, 1.04e9, 51)
    found = resample(Network(f, resonator(f).round(6)), at).matrix
    np.testing.assert_allclose(found, resonator(at), atol=1e-4)


def test_a_lossless_filter_gains_nothing():
    f, name = np.linspace(0.1e9, 5e9, 101), "band-pass filter, 10 steps wide"
    found = resample(Network(f, RESPONSES[name](f)), np.linspace(2e9, 3e9, 500)).matrix
    assert np.linalg.norm(found, 2, axis=(1, 2)).max() < 1 + 2e-6


def test_a_clear_gain_from_passive_data_is_told():
    f = np.arange(1.0, 21)
    peak = 1.1 / (1 + 1j * (f - 10.5)) + 1e-4 * gaussian(seeded(), 20)
    with pytest.warns(TwoportWarning, match="passive.*gain of 1.[01]"):
        resample(one_port(f, peak), np.array([10.5]))


def test_a_resonance_is_found_among_noise():
    f, at = np.linspace(0.1e9, 5e9, 1001), np.linspace(0.1e9, 5e9, 3001)
    exact = [0.9 / (1 + 600 * detuning(hertz, 2.513e9)) for hertz in (f, at)]
    found = resample(one_port(f, exact[0] + 1e-5 * gaussian(seeded(), 1001)), at)
    np.testing.assert_allclose(found.matrix.ravel(), exact[1], atol=1e-3)


@pytest.mark.parametrize(
    "f", [np.linspace(1, 2, 300), np.r_[np.linspace(1, 1.001, 100), np.linspace(1.1, 2, 10)]]
)
def test_noise_is_not_magnified(f):
    noise = 1e-3 * gaussian(seeded(), len(f))
    found = resample(one_port(f, 0.5 + noise), np.linspace(1, 2, 3000)).matrix
    assert np.abs(found - 0.5).max() < 1.1 * np.abs(noise).max()


def test_a_band_switch_does_not_ring():
    f = np.arange(1.0, 21)
    found = resample(one_port(f, 0.5 + 0.01 * (f > 10)), np.linspace(1, 20, 500)).matrix
    assert np.abs(found - 0.505).max() < 0.005 + 0.05 * 0.01


@pytest.mark.parametrize("points", range(2, 10))
def test_short_sweeps(points):
    f, at = np.linspace(1e9, 1.02e9, points), np.linspace(1e9, 1.02e9, 41)
    found = resample(Network(f, scattering(cable(f, 1e-9, 60))), at).matrix
    np.testing.assert_allclose(found, scattering(cable(at, 1e-9, 60)), atol=0.02 / points**2)


def waveguide(f, kind):
    k = 2 * np.pi * f / 299_792_458
    gamma = np.sqrt((np.pi / 22.86e-3) ** 2 - k**2 + 0j)
    z0, t = 377 * (1j * k / gamma) ** (1 if kind == "TE" else -1), np.exp(-gamma * 0.02)
    return Network(f, two_by_two(0, t, t, 0), z0[:, None], wave="traveling")


@pytest.mark.parametrize("kind", ["TE", "TM"])
def test_a_reference_is_not_interpolated_across_cut_off(kind):
    known, at = waveguide(np.linspace(6e9, 7e9, 11), kind), np.linspace(6.01e9, 6.99e9, 50)
    with pytest.warns(TwoportWarning, match="cut-off between 6.5 GHz and 6.6 GHz"):
        found = resample(known, at)
    exact, across = waveguide(at, kind), (at > 6.5e9) & (at < 6.6e9)
    chains = [convert(each, "abcd").matrix for each in (found, exact)]
    np.testing.assert_allclose(*chains, rtol=1e-4, atol=1e-8)
    np.testing.assert_allclose(found.z0[~across], exact.z0[~across], rtol=1e-6)
    assert set(found.z0[across].flat) == set(known.z0[5:7].flat)


@needs_shared
@pytest.mark.parametrize("name", ["fet.s2p", "ring slot measured.s1p", "RS_ZNB8.s4p"])
def test_sound_measurements_are_quiet(name):
    network = read(SHARED / "corpus" / "measured" / name)
    f, s = network.frequency_hz, network.matrix
    found = resample(network, (f[1:] + f[:-1]) / 2).matrix
    np.testing.assert_allclose(found, (s[1:] + s[:-1]) / 2, atol=0.02)


def test_a_plain_conversion_does_not_load_it(folder, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    imports = spawn("convert", "filter.s2p", "--freq", "1G:2G", "--to", "z").stderr
    assert b"operations.sweep.frequencies" in imports
    assert b"operations.sweep.interpola" not in imports


@pytest.mark.parametrize("noise", [0, 1e-3])
@pytest.mark.parametrize(
    "frequency", [np.r_[1:101, 200:10_001:100] * 1e6, np.geomspace(1e6, 1e10, 401)]
)
def test_wide_steps_of_about_a_whole_cycle_do_not_pass_for_a_short_delay(frequency, noise):
    def delayed(hertz):
        return np.exp(-2j * np.pi * hertz * 10.1e-9)

    noisy = delayed(frequency) * 0.9 + noise * gaussian(np.random.default_rng(0), len(frequency))
    at = np.linspace(1e7, 1e10, 777)
    found = resample(one_port(frequency, noisy), at).matrix[:, 0, 0]
    assert np.abs(found - 0.9 * delayed(at)).max() < 1e-6 + 5 * noise


@pytest.mark.parametrize(
    "frequency",
    [np.r_[1:100:4, 200:10_001:400] * 1e6, np.r_[1:101, 200:10_001:100] * 1e6],
    ids=["with a lone step between the segments", "without"],
)
def test_the_delay_of_a_fading_cable_is_followed_over_wide_steps(frequency):
    def faded(hertz):
        return np.exp(-np.sqrt(hertz / 1e9) - 2j * np.pi * hertz * 10.5e-9)

    at = np.linspace(2e9, 9e9, 77)
    found = resample(one_port(frequency, faded(frequency)), at).matrix[:, 0, 0]
    assert np.abs(found - faded(at)).max() < 1e-3


def test_a_fine_segment_that_ends_inside_a_pass_band_is_told():
    frequency = np.r_[97:998:100, 997.1:1003:0.1, 1100:2001:100] * 1e6
    s = detuning(frequency, 1e9) * 100
    butterworth = 1 / ((s + 1) * (s * s + 0.618 * s + 1) * (s * s + 1.618 * s + 1))
    with pytest.warns(TwoportWarning, match="still changes fast where the fine steps end"):
        resample(one_port(frequency, butterworth), np.array([1.004e9]))


def test_the_aliased_phase_of_a_weak_path_is_told():
    f = np.linspace(10e6, 6e9, 201)
    path = 0.08 * np.exp(-2j * np.pi * f * 24e-9)
    with pytest.warns(TwoportWarning, match="phase rises"):
        resample(Network(f, two_by_two(0.01, path, path, 0)), np.linspace(10e6, 6e9, 401))


def test_the_stated_error_covers_an_aliased_echo():
    def mismatched(f):
        return scattering(cable(f, 6e-9, 56))

    f, at = np.arange(1, 102) * 50e6, np.arange(1.5, 101) * 50e6
    with pytest.warns(TwoportWarning, match="off by up to") as told:
        found = resample(Network(f, mismatched(f)), at).matrix
    stated = float(str(told[0].message).split("up to ")[1].split(",")[0])
    assert 0.02 < np.abs(found - mismatched(at)).max() < stated
