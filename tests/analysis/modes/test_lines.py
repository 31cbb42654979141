import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm
from support.networks import seeded, two_by_two
from support.paths import SAMPLES, SHARED, needs_shared
from support.responses import across, cable, in_series, metric, scattering, side_by_side

from twoport_cli import Network, TwoportError, TwoportWarning, UsageError, convert, deembed, read

pytestmark = pytest.mark.filterwarnings("error")
LIGHT = 299_792_458
SWEEP = np.linspace(0.02e9, 6e9, 120)
LINES = SHARED / "real" / "lines"


def coupled_lines(count, kind, f=SWEEP, length=0.1):
    """The network, and its R, L, G and C."""
    random, one = seeded(count), np.eye(count)

    def matrix(size, sign):
        mutual = random.uniform(0.02, 0.3 / count, (count, count))
        return size * (one + sign * (mutual + mutual.T))

    parts = [matrix(20, 1), matrix(350e-9, 1), matrix(2e-3, -1), matrix(120e-12, -1)]
    if kind == "homogeneous":  # all modes share one gamma
        inverse = np.linalg.inv(parts[1])
        parts = [5e7 * parts[1], parts[1], 1e-9 * inverse, 4e-17 * inverse]
    elif kind == "ring":  # all but one do
        parts = [p[0, 0] * one + p[0, -1] * (1 - one) for p in parts]
    s = 2j * np.pi * f[:, None, None]
    series, shunt = parts[0] + s * parts[1], parts[2] + s * parts[3]
    chain = expm(length * np.block([[0 * series, series / 50], [shunt * 50, 0 * shunt]]))
    scale = np.repeat([1, 1 / 50], count)
    sides = range(1, count + 1), range(count + 1, 2 * count + 1)
    return Network(f, chain * scale[:, None] / scale, set="abcd", sides=sides), parts


@pytest.mark.parametrize("kind", ["general", "homogeneous", "ring"])
@pytest.mark.parametrize("count", range(1, 7))
def test_rlgc_comes_back(count, kind):
    network, parts = coupled_lines(count, kind)
    network = convert(network, "s", z0=np.linspace(40, 60 + 10j, 2 * count))
    for letter, expected in zip("rlgc", parts, strict=True):
        found = metric(network, f"{letter}-line", length=0.1).reshape(-1, count, count)
        assert np.abs(found - expected).max() < 1e-8 * expected.max()


def test_rlgc_of_long_lines_from_a_sweep_that_starts_high():
    network, parts = coupled_lines(3, "general", np.linspace(5e9, 8e9, 150), 0.4)
    assert_allclose(metric(network, "l-line", length=0.4) / parts[1], 1, rtol=1e-8)


def test_modes_that_coincide_have_no_voltages():
    with pytest.raises(TwoportError, match="any mixture"):
        metric(coupled_lines(2, "homogeneous")[0], "mode-voltage")


def test_even_and_odd_impedances():
    pair = read(SAMPLES / "coupled-line.s4p")
    pair = convert(pair, sides="odd-even")
    assert_allclose(metric(pair, "z-even"), 58, rtol=1e-5)
    assert_allclose(metric(pair, "z-odd"), 43, rtol=1e-5)


@pytest.mark.parametrize(("noise", "launch"), [(1e-3, 0), (0, 10e-15)])
def test_half_waves_give_no_spikes(noise, launch):
    f = np.linspace(0.1e9, 3e9, 1000)
    end = across(2j * np.pi * f * launch)
    line = side_by_side(f, [scattering(end, cable(f, 1e-9, 60, 0.003), end)], np.eye(1), noise)
    with pytest.warns(TwoportWarning, match="half waves"):
        henries = metric(line, "l-line", length=0.2)
    assert np.nanmax(np.abs(henries / 300e-9 - 1)) < 0.04
    assert np.isnan(henries).mean() < 0.2


@pytest.mark.parametrize(("noise", "launch"), [(2e-4, 0), (0, 2e-15)])
def test_the_resistance_has_no_spikes_either(noise, launch):
    f = np.linspace(0.1e9, 3e9, 1000)
    end, series, shunt = across(2j * np.pi * f * launch), 2 + 2j * np.pi * f * 60e-9, 1e-10j * f
    gamma, ohms = np.sqrt(series * shunt), np.sqrt(series / shunt)
    chain = two_by_two(np.cosh(gamma), ohms * np.sinh(gamma), np.sinh(gamma) / ohms, np.cosh(gamma))
    line = side_by_side(f, [scattering(end, chain, end)], np.eye(1), noise)
    with pytest.warns(TwoportWarning, match="how the loss divides"):
        found = metric(line, "r-line", length=0.2)
    assert np.nanmax(np.abs(found - 10)) < 4
    assert np.isnan(found).mean() < 0.6


def test_a_lossless_line_has_no_resistance():
    line = Network(SWEEP, scattering(cable(SWEEP, 0.9e-9, 60, 0)))
    assert_allclose(metric(line, "r-line", length=0.2), 0, atol=1e-8)


def test_what_is_no_line_is_told():
    s = 2j * np.pi * SWEEP
    with pytest.raises(TwoportError, match="ends differ"):
        metric(
            Network(SWEEP, scattering(in_series(s * 1e-8), across(s * 4e-12))), "l-line", length=1
        )
    with pytest.raises(TwoportError, match="not reciprocal"):
        metric(read(SAMPLES / "amplifier.s2p"), "permittivity", length=1)
    with pytest.warns(TwoportWarning) as said:
        metric(read(SAMPLES / "filter.s2p"), "l-line", length=0.01)
    assert any("hardly a uniform" in str(each.message) for each in said)
    with pytest.warns(TwoportWarning, match="faster than light"):
        metric(Network(SWEEP, scattering(cable(SWEEP, 1e-9))), "l-line", length=1)


@pytest.mark.parametrize("name", ["eps-eff", "c-line", "permeability"])
def test_a_missing_length_is_asked_for(name):
    with pytest.raises(UsageError, match="--length"):
        metric(read(SAMPLES / "fixture.s2p"), name)


def sample(f, eps, mu, length, cutoff=0.0):
    k, kc = 2 * np.pi * f / LIGHT, 2 * np.pi * cutoff / LIGHT
    gamma = np.sqrt(kc**2 - k**2 * eps * mu + 0j)
    z = mu * np.sqrt(kc**2 - k**2 + 0j) / gamma
    echo, x = (z - 1) / (z + 1), np.exp(-gamma * length)
    s11, s21 = np.array([echo * (1 - x**2), x * (1 - echo**2)]) / (1 - (echo * x) ** 2)
    return two_by_two(s11, s21, s21, s11)


@pytest.mark.parametrize("cutoff", [0, 6.557e9])
@pytest.mark.parametrize("length", [0.002, 0.03])
@pytest.mark.parametrize(("eps", "mu"), [(2.05, 1), (4.3 - 0.08j, 1.01), (12 - 0.5j, 2 - 0.7j)])
def test_a_material_comes_back(eps, mu, length, cutoff):
    f = np.linspace(8.2e9, 12.4e9, 101)
    network = Network(f, sample(f, eps, mu, length, cutoff))
    assert_allclose(metric(network, "permittivity", length=length, cutoff=cutoff), eps, rtol=1e-8)
    assert_allclose(metric(network, "permeability", length=length, cutoff=cutoff), mu, rtol=1e-8)


def test_a_guide_at_its_own_impedance():
    f = np.linspace(8.2e9, 12.4e9, 21)
    ohms = 377 / np.sqrt(1 - (6.557e9 / f[:, None]) ** 2)
    network = Network(f, sample(f, 4 - 0.1j, 1.2 - 0.1j, 0.003, 6.557e9), np.tile(ohms, 2))
    assert_allclose(metric(network, "permittivity", length=0.003, cutoff=6.557e9), 4 - 0.1j)
    with pytest.warns(TwoportWarning, match="give --cutoff"):
        metric(network, "permittivity", length=0.003)


def test_a_slab_with_a_negative_index():
    f = np.linspace(5e9, 15e9, 401)
    eps = 1 - 13e9**2 / (f**2 - 1e8j * f)
    mu = 1 - 0.3 * f**2 / (f**2 - 9e9**2 - 3e8j * f)
    network = Network(f, sample(f, eps, mu, 0.0025))
    assert_allclose(metric(network, "permittivity", length=0.0025), eps, rtol=1e-8)
    assert_allclose(metric(network, "permeability", length=0.0025), mu, rtol=1e-8)
    assert metric(network, "beta")[190] < 0


def test_a_noisy_magnetic_sample_is_not_taken_for_a_dielectric():
    f = np.linspace(0.1e9, 6e9, 500)
    network = side_by_side(f, [sample(f, 3 - 0.003j, 1.03, 0.1)], np.eye(1), 1e-3)
    with pytest.warns(TwoportWarning, match="half waves"):
        mu = metric(network, "permeability", length=0.1)
    assert np.nanmedian(mu.real) == pytest.approx(1.03, abs=0.003)
    assert np.nanmax(np.abs(mu - 1.03)) < 0.04


@needs_shared
@pytest.mark.parametrize(
    ("long", "short", "length", "known"),
    [
        ("MSL200", "MSL100", 0.1, {1e9: 3.327, 3e9: 3.335}),
        ("Cascade_line_5250u", "Cascade_line_0200u", 5.05e-3, {20e9: 5.230, 60e9: 5.205}),
    ],
)
def test_two_real_lines(long, short, length, known):
    line = deembed(read(LINES / f"{long}.s2p"), right=read(LINES / f"{short}.s2p"))
    with pytest.warns(TwoportWarning, match="noise of the data"):
        values = metric(line, "eps-eff", length=length)
    assert np.isfinite(values[len(values) // 500 :]).all()  # only the lowest points are noise
    found = np.interp(list(known), line.frequency_hz, values)
    assert_allclose(found, list(known.values()), rtol=0.005)


@needs_shared
def test_the_loss_and_phase_of_a_real_line():
    line = deembed(read(LINES / "MSL200.s2p"), right=read(LINES / "MSL100.s2p"))
    for name, known in (("alpha", 0.316), ("beta", 38.23)):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*(has no value|than 30%) at 1 MHz")
            both = metric(line, name, length=0.1) + metric(line, f"{name}-rev", length=0.1)
        assert np.interp(1e9, line.frequency_hz, both / 2) == pytest.approx(known, rel=0.005)


@needs_shared
def test_real_rexolite():
    table = np.loadtxt(LINES / "rexolite_PAL.txt", comments="%", encoding="utf-8")
    entries = [table[:, n] * np.exp(1j * np.radians(table[:, n + 2])) for n in (1, 9, 5, 13)]
    network, f = Network(table[:, 0], two_by_two(*entries)), table[:, 0]
    for name, known in (("permittivity", 2.476), ("permeability", 1)):
        with pytest.warns(TwoportWarning):
            found = metric(network, name, length=0.14989)
        assert_allclose(found[(f >= 1e9) & (f <= 5e9)], known, rtol=0.01)


@needs_shared
def test_the_stop_band_of_a_real_filter_does_not_pass():
    network = read(SHARED / "corpus" / "measured" / "LFCN-2352+_Plus25degC.s2p")
    with pytest.warns(TwoportWarning, match=r"passing and stopping at .*\(2 of 2,006 points"):
        passes = metric(network, "pass-band")
    assert not passes[np.abs(network.matrix[:, 1, 0]) < 0.1].any()
    assert passes[(network.frequency_hz > 1e8) & (network.frequency_hz < 9e9)].all()


def test_a_thick_slab_whose_phase_turns_in_its_stop_band():
    f = np.linspace(1e9, 9.5e9, 801)
    eps = 1 - 12e9**2 / (f**2 - 1e8j * f)
    mu = 1 - 0.4 * f**2 / (f**2 - 8e9**2 - 3e8j * f)
    gamma = 2 * np.pi * f / LIGHT * np.sqrt(-eps * mu)
    found = metric(Network(f, sample(f, eps, mu, 0.015)), "beta", length=0.015)
    assert_allclose(found, gamma.imag, rtol=1e-6)


@pytest.mark.parametrize(
    ("steps", "cutoff"),
    [({"z0": 75}, 6.557e9), ({"delay": {1: "-3ps", 2: "-3ps"}}, 6.557e9), ({}, None)],
)
def test_a_wrong_reference_plane_or_cutoff_is_not_taken_for_magnetism(steps, cutoff):
    f = np.linspace(8.2e9, 12.4e9, 51)
    network = convert(Network(f, sample(f, 4.3 - 0.09j, 1, 0.0016, 6.557e9)), **steps)
    with pytest.warns(TwoportWarning, match="hardly any loss"):
        metric(network, "permittivity", length=0.0016, cutoff=cutoff)


def test_a_sample_slightly_off_centre_is_told_so():
    f = np.linspace(8.2e9, 12.4e9, 51)
    network = convert(Network(f, sample(f, 4.3 - 0.09j, 1, 0.0016, 6.557e9)), delay={1: "-1ps"})
    with pytest.raises(TwoportError, match="ends differ"):
        metric(network, "permittivity", length=0.0016, cutoff=6.557e9)


def test_a_pair_with_its_far_ends_exchanged_is_told():
    pair = convert(coupled_lines(2, "ring")[0], "s", sides="1,2:4,3")
    with pytest.warns(TwoportWarning) as said:
        metric(pair, "l-line", length=0.1)
    assert any("out of order" in str(each.message) for each in said)


@pytest.mark.parametrize(("eps", "delay"), [(2.05, "-3ps"), (4.3 - 0.08j, "1ps"), (9.8, "-0.3ps")])
def test_a_thick_dielectric_off_its_planes_is_told(eps, delay):
    f = np.linspace(8.2e9, 12.4e9, 141)
    network = convert(Network(f, sample(f, eps, 1, 0.01, 6.557e9)), delay={1: delay, 2: delay})
    with pytest.warns(TwoportWarning) as said:
        metric(network, "permittivity", length=0.01, cutoff=6.557e9)
    assert any("on its faces" in str(each.message) for each in said)


def test_noise_in_data_that_were_made_reciprocal_gives_no_wrong_permittivity():
    f = np.linspace(0.02e9, 8e9, 201)
    noise = 1e-3 * np.random.default_rng(2).normal(size=(201, 2, 4)).view(complex)
    network = Network(f, sample(f, 3.7, 1, 0.003) + noise + noise.transpose(0, 2, 1))
    with pytest.warns(TwoportWarning):
        found = metric(network, "permittivity", length=0.003)
    assert np.isfinite(found[f > 4e9]).all()
    assert_allclose(found[np.isfinite(found)], 3.7, rtol=0.06)


@pytest.mark.parametrize(
    ("eps", "mu", "length", "gap"),
    [(12 - 0.5j, 2 - 0.7j, 0.002, 0.3), (6.5, 1.4 - 0.5j, 0.0008, 1), (2.05, 1, 0.01, 0.1)],
)
def test_a_sample_off_its_planes_is_told_whatever_its_permeability(eps, mu, length, gap):
    f = np.linspace(8.2e9, 12.4e9, 141)
    network = Network(f, sample(f, eps, mu, length, 6.557e9))
    network = convert(network, delay={1: f"-{gap}mm", 2: f"-{gap}mm"}, cutoff=6.557e9)
    with pytest.warns(TwoportWarning) as said:
        metric(network, "permittivity", length=length, cutoff=6.557e9)
    told = f"{gap} mm further in" if mu != 1 else "on its faces"
    assert any(told in str(each.message) for each in said)


@pytest.mark.parametrize(("low", "high", "cutoff"), [(8.2e9, 12.4e9, 6.557e9), (8e9, 18e9, 0)])
def test_a_thick_lossy_sample_keeps_its_whole_turns(low, high, cutoff):
    f = np.linspace(low, high, 51)
    eps = 3 + 8 / (1 + 1j * f / 5e9)
    network = Network(f, sample(f, eps, 1, 0.03, cutoff))
    assert_allclose(metric(network, "permittivity", length=0.03, cutoff=cutoff), eps, rtol=1e-8)
    with pytest.warns(TwoportWarning, match="whole turns"):
        metric(network, "beta")


def test_one_point_of_a_thick_dielectric_is_enough():
    f = np.array([10e9])
    network = Network(f, sample(f, 4.3 - 0.08j, 1, 0.03))
    assert_allclose(metric(network, "permittivity", length=0.03), 4.3 - 0.08j)


def test_a_dispersive_dielectric_in_a_rounded_file_is_on_its_planes():
    f = np.linspace(8.2e9, 12.4e9, 11)
    eps = 5 + 73 / (1 + 1j * f / 19e9)
    network = Network(f, sample(f, eps, 1, 0.001, 6.557e9).round(7))
    assert_allclose(metric(network, "permittivity", length=0.001, cutoff=6.557e9), eps, rtol=1e-4)


def test_a_sharp_resonance_is_no_noise():
    f = np.linspace(0.1e9, 8e9, 21)
    x = f / 4.05e9
    eps, mu = 2 + 1 / (1.7 - x**2 + 0.2j * x), 1 + 0.3 * x**2 / (1 - x**2 + 0.1j * x)
    with warnings.catch_warnings(action="ignore"):
        found = metric(Network(f, sample(f, eps, mu, 0.005)), "permeability", length=0.005)
    assert_allclose(found, mu, rtol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_water_is_not_taken_for_a_row_of_cells(seed):
    f = np.linspace(8.2e9, 12.4e9, 51)
    noise = 7e-5 * np.random.default_rng(seed).normal(size=(51, 2, 4)).view(complex)
    network = Network(f, sample(f, 5 + 73 / (1 + 1j * f / 19e9), 1, 0.005, 6.557e9) + noise)
    with pytest.warns(TwoportWarning, match="whole turns"):
        metric(network, "beta", length=0.005, cutoff=6.557e9)
