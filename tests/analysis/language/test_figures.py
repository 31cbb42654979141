"""Figures against the closed forms of resonators and lines."""

import math

import numpy as np
import pytest
from support.networks import constant, line, seeded, two_by_two

from twoport_cli import Network, TwoportWarning, UsageError, convert, summary, write
from twoport_cli.analysis.judging.lots import spread
from twoport_cli.analysis.language.setup import Setup
from twoport_cli.analysis.metrics.tabulation import summarise

pytestmark = pytest.mark.filterwarnings("error::twoport_cli.TwoportWarning")
FINE = np.linspace(400e6, 700e6, 1201)
F0, Q, PEAK = 550e6, 10, 0.8


def s21(hertz, q=Q):
    return PEAK / (1 + 1j * q * (hertz / F0 - F0 / hertz))


def resonator(frequency=FINE, q=Q):
    """A series RLC between the ports."""
    t = s21(frequency, q)
    return Network(frequency, two_by_two(1 - t, t, t, 1 - t))


def transmission(frequency, decibels):
    t = 10 ** (np.asarray(decibels) / 20)
    return Network(frequency, two_by_two(0.1, t, t, 0.1))


def one_port(frequency, ohms):
    return convert(Network(frequency, ohms[:, None, None], set="z"), "s")


def value(network, figure, **ends):
    return summarise(network, [figure], Setup(**ends))[0].value


def db(ratio):
    return 20 * np.log10(np.abs(ratio))


@pytest.mark.parametrize(("typed", "level"), [("S21", 3), ("S21,1dB", 1), ("mag(s21), -6", 6)])
def test_the_band_of_a_resonator(typed, level):
    half = math.sqrt(10 ** (level / 10) - 1) / (2 * Q)
    middle = F0 * math.hypot(1, half)
    expected = {
        "low-edge": middle - F0 * half,
        "high-edge": middle + F0 * half,
        "centre": middle,
        "center": middle,
        "bandwidth": 2 * F0 * half,
        "loaded-q": middle / (2 * F0 * half),
    }
    found = {name: value(resonator(), f"{name}({typed})") for name in expected}
    assert found == pytest.approx(expected, rel=3e-5)


@pytest.mark.parametrize(
    ("figure", "expected"),
    [
        ("max(S21)", db(PEAK)),
        ("fmax(S21)", F0),
        ("fmin(insertion-loss)", F0),
        ("min(S21)@500MHz:600MHz", db(s21(500e6))),
        ("ripple(S21)@550MHz:600MHz", db(PEAK / s21(600e6))),
        ("S21@561.1MHz", db(s21(561.1e6))),
        ("insertion_loss@561.1MHz", -db(s21(561.1e6))),
        ("phase(S21)@400.1MHz", np.angle(s21(400.1e6), deg=True)),
        ("mag(S11)@550MHz", 1 - PEAK),
        ("vswr@550MHz", 1.5),
        ("re(zin)@699.9MHz", 75),
        ("B@550MHz", 25),
        ("T22@550MHz", -db(PEAK)),
    ],
)
def test_values_of_a_resonator(figure, expected):
    assert value(resonator(), figure) == pytest.approx(expected, rel=1e-9)


def test_a_coarse_sweep_is_interpolated_as_a_network():
    coarse = resonator(np.linspace(400e6, 700e6, 16))
    assert value(coarse, "S21@551MHz") == pytest.approx(db(s21(551e6)), abs=1e-3)


def test_an_aliased_delay_is_not_interpolated_quietly():
    aliased = convert(line(np.arange(1, 61) * 1e9, 0.98e-9), "s")
    with pytest.warns(TwoportWarning, match="too coarse"):
        value(aliased, "phase(S21)@10.5GHz")


def test_the_mean_of_a_logarithmic_sweep_does_not_favour_its_last_point():
    frequency = np.geomspace(1e6, 10e9, 81)
    line = transmission(frequency, -frequency / 1e9)
    assert value(line, "mean(S21)") == pytest.approx(-5.0005, 1e-4)


def test_the_mean_does_not_favour_a_dense_segment():
    frequency = np.concatenate([np.linspace(1e9, 1.1e9, 500), np.linspace(1.11e9, 2e9, 90)])
    assert value(transmission(frequency, -frequency / 1e9), "mean(S21)") == pytest.approx(
        -1.5, 3e-3
    )


def test_a_slope_at_one_frequency_uses_its_neighbours(twoport):
    delay = 2 * Q / (2 * np.pi * F0)
    assert value(resonator(), "group-delay@550MHz") == pytest.approx(delay, rel=1e-4)
    write(resonator(), "in.s2p")
    (row,) = twoport("metrics in.s2p group-delay,vswr --freq 550MHz -f csv").rows
    assert [float(x) for x in row.values()] == pytest.approx([F0, delay, 1.5], rel=1e-4)
    assert twoport("metrics in.s2p group-delay --freq 550MHz").out.split()[-4] == "ns"


def test_a_slope_in_a_coarse_segment_is_known_from_the_fine_one():
    frequency = np.concatenate([np.arange(1, 101) * 1e7, 1e9 + np.arange(1, 41) * 8e7])
    cable = convert(line(frequency, 10e-9), "s")
    assert value(cable, "mean(group-delay)@3GHz:4GHz") == pytest.approx(10e-9)


@pytest.mark.parametrize("parallel", [False, True])
def test_resonance_is_exact_on_a_coarse_sweep(parallel):
    frequency = np.geomspace(1e6, 1e10, 9)
    branch = 1 + 30j * (frequency / 77e6 - 77e6 / frequency)
    ohms = 500 / branch if parallel else 2 * branch
    assert value(one_port(frequency, ohms), "resonance") == pytest.approx(77e6, rel=1e-9)


def test_noise_on_a_resistor_is_no_trusted_resonance():
    with pytest.warns(TwoportWarning, match="may be noise"):
        value(one_port(FINE, 50 + 0.01j * seeded().normal(size=FINE.size)), "resonance")


@pytest.mark.parametrize(
    ("figure", "why"),
    [
        ("bandwidth(S21)@540MHz:", "runs off the sweep or range at 540 MHz, so it has no low edge"),
        ("centre(S21,20dB)", "runs off"),
        ("resonance@600MHz:", "does not change sign"),
        ("S21@1GHz", "outside"),
        ("max(S21)@1GHz:2GHz", "covers no point"),
    ],
)
def test_a_figure_without_a_value_says_why_and_spares_the_others(figure, why):
    with pytest.warns(TwoportWarning, match=why):
        missing, peak = summarise(resonator(), [figure, "fmax(S21)"])
    assert math.isnan(missing.value)
    assert peak.value == F0


@pytest.mark.parametrize(
    ("network", "figure", "doubt"),
    [
        (resonator(q=2000), "bandwidth(S21)", "too coarse"),
        (transmission(FINE, 2 * np.cos(FINE / 2e7)), "high-edge(S21)@420MHz:620MHz", "comes back"),
        (resonator(FINE[(FINE < 570e6) | (FINE > 680e6)]), "bandwidth(S21)", "is a guess"),
        (resonator(FINE[(FINE < 570e6) | (FINE > 680e6)]), "min(S21)@:600MHz", "skips 569.75 MHz"),
        (resonator(FINE[(FINE < 570e6) | (FINE > 680e6)]), "mean(S21)", "skips 569.75 MHz"),
        (resonator(FINE[(FINE < 570e6) | (FINE > 680e6)]), "S21@600MHz", "skips 569.75 MHz"),
        (resonator(np.r_[FINE[FINE < 570e6], 1e9, 1.5e9]), "bandwidth(vswr<9)", "is a guess"),
        (resonator(), "min(S21)@500MHz:5GHz", "holds only for"),
        (convert(line(FINE, 5e-9), "s"), "ripple(phase(S21))", "wraps"),
        (constant([[0.1, 0], [0.5, 0]]), "max(mag(S22))", "placeholders"),
    ],
)
def test_a_doubtful_figure_is_told(network, figure, doubt):
    with pytest.warns(TwoportWarning, match=doubt):
        value(network, figure)


@pytest.mark.parametrize(
    ("figure", "hint"),
    [
        ("S21", "S21@1GHz"),
        ("bandwith(S21)", "Did you mean 'bandwidth'"),
        ("max(vsrw)", "Did you mean 'vswr'"),
        ("max(S21@1GHz:2GHz)", "a range goes after"),
        ("max(S21)@1GHz", "needs a range"),
        ("bandwidth(vswr)", "in dB"),
        ("max(re(vswr))", "real number"),
        ("max(S21,1dB)", "no level"),
    ],
)
def test_a_malformed_figure(figure, hint):
    with pytest.raises(UsageError, match=hint):
        value(resonator(), figure)


def test_a_metric_of_several_modes_needs_its_column():
    network = constant(np.kron([[0, 1], [1, 0]], np.diag([0.5, 0.1])))
    assert value(network, "max(insertion-loss_2_2)") == pytest.approx(20)
    with pytest.raises(UsageError, match="insertion-loss_1_1"):
        value(network, "max(insertion-loss)")


def test_the_load_reaches_metrics():
    assert value(resonator(), "zin@550MHz", load=[10]) == pytest.approx(35)


def test_mixed_mode_and_single_ended_names_side_by_side():
    lines = constant(np.kron([[1, 0.2], [0.2, 1]], [[0, 0.7], [0.7, 0]]))  # 1 to 2, and 3 to 4
    with pytest.warns(TwoportWarning, match="other end"):  # its only crosstalk is at the far end
        found = summarise(lines, ["mag(Sdd21)@1GHz", "mag(S21)@1GHz", "mag(Scc21)@1.5GHz"])
    assert [each.value for each in found] == pytest.approx([0.56, 0.7, 0.84])


def test_the_spread_leaves_out_what_has_no_value():
    assert spread([1, 2, math.nan, 6]) == pytest.approx((1, 3, 6, math.sqrt(7)))
    assert spread([0.1] * 3).deviation == 0


def test_one_metric_without_a_value_does_not_abort_the_others(twoport):
    write(constant([[0.8, 0.2], [3, 0.7]]), "in.s2p")
    result = twoport("metrics in.s2p optimal-load,vswr -f csv")
    assert list(result.rows[0].values())[1:3] == ["nan", "nan"]
    assert float(result.rows[0]["vswr"]) == pytest.approx(9)
    assert "optimal-load has no value" in result.err
    assert "k does not apply" in twoport("metrics antenna.s1p k,vswr").err
    twoport("metrics in.s2p optimal-load,max-efficiency", code=1)


def test_an_extreme_at_the_end_of_the_sweep_is_told():
    with pytest.warns(TwoportWarning, match="500 MHz, so the true extreme may lie beyond"):
        summarise(resonator(FINE[:401]), ["fmax(S21)"])


def test_the_band_of_a_loss_says_where_its_edges_lie():
    """The best match is |S11| = 0.2."""
    with pytest.warns(TwoportWarning, match="13.98 dB, so its edges lie at 3.979 dB"):
        summarise(resonator(), ["bandwidth(return-loss,10dB)"])


def test_the_api_takes_figures_as_the_command_does():
    found = summary(resonator(), "fmax(S21), bandwidth(S21,3.0103dB)")
    assert found == pytest.approx({"fmax(S21)": F0, "bandwidth(S21,3.0103dB)": F0 / Q}, rel=1e-4)


def test_noise_near_an_open_is_no_trusted_resonance():
    ohms = 500 * (1 + 1000j * (FINE / F0 - F0 / FINE))
    reflection = (ohms - 50) / (ohms + 50) + 1e-3j * (-1) ** np.arange(FINE.size)
    with pytest.warns(TwoportWarning, match="may be noise"):
        value(one_port(FINE, 50 * (1 + reflection) / (1 - reflection)), "resonance")
