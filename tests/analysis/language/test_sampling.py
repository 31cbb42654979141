"""Verdicts and figures where the phase wraps, or the sweep has no point at the place."""

from contextlib import nullcontext

import numpy as np
import pytest
from support.networks import two_by_two

from twoport_cli import Network, TwoportWarning, check, metrics, summary

pytestmark = pytest.mark.filterwarnings("error")

EVEN = np.linspace(0.1e9, 4e9, 40)
SEGMENTED = np.r_[np.arange(10, 900, 20), np.arange(900, 1100), np.arange(1100, 4001, 25)] * 1e6


def through(hertz, s21, s12=None):
    return Network(hertz, two_by_two(0, s21 if s12 is None else s12, s21, 0))


def line(hertz, delay=2e-9):
    """It loses 1 dB for each GHz."""
    return 10 ** (-hertz / 20e9) * np.exp(-2j * np.pi * hertz * delay)


RESONATOR = through(EVEN, 1 / (1 + 20j * (EVEN / 1e9 - 1e9 / EVEN)))  # 50 MHz wide


@pytest.mark.parametrize(
    ("limit", "margin"),
    [
        ("phase(S21)>golden(phase(S21))-3deg@1.3GHz", -47),
        ("golden(phase(S21))-60deg<phase(S21)<golden(phase(S21))+60deg", 10),
        ("phase(S21)@1.3GHz>golden(phase(S21)@1.3GHz)", -50),
    ],
)
def test_two_phases_are_compared_across_the_wrap(limit, margin):
    golden = through(EVEN, line(EVEN) * np.exp(1j * np.radians(50)))
    (found,) = check(through(EVEN, line(EVEN)), [limit], golden=golden)
    assert (found.margin, found.passed) == (pytest.approx(margin), margin > 0)


def test_phases_that_start_a_cycle_apart_are_told():
    pair = through(EVEN, line(EVEN) * np.exp(-1.8j), line(EVEN) * np.exp(-1.9j))  # -175, 179 deg
    with pytest.warns(TwoportWarning, match="either side of 180"):
        summary(pair, "max(unwrap(S21)-unwrap(S12))")
    assert summary(pair, "x=max(unwrap(S21/S12))")["x"] == pytest.approx(np.degrees(0.1))


@pytest.mark.parametrize(
    "limit",
    [
        "unwrap(S21)@1.3GHz-unwrap(S12)@1.3GHz<3deg",
        "mean(unwrap(S21))-golden(mean(unwrap(S21)))<3deg",
        "smooth(unwrap(S21),200MHz)-smooth(unwrap(S12),200MHz)<3deg",
        "unwrap(S21)<unwrap(S12)+3deg",
        "unwrap(S21)<golden(unwrap(S21))+3deg",
    ],
)
def test_so_are_their_figures_and_a_limit_between_them(limit):
    def judged(radians):  # S21 leads the other phase by 5.7 deg
        ahead, behind = (line(EVEN) * np.exp(-1j * (radians + more)) for more in (0, 0.1))
        return check(through(EVEN, ahead, behind), [limit], golden=golden(behind))[0]

    def golden(s21):
        return through(EVEN, s21) if "golden" in limit else None

    with pytest.warns(TwoportWarning, match="either side of 180"):
        judged(1.8)
    assert judged(1.0).margin == pytest.approx(3 - np.degrees(0.1))


def test_unwrap_counts_cycles_as_the_delays_do():
    cable = through(SEGMENTED, line(SEGMENTED, 30e-9))
    assert summary(cable, "x=unwrap(S21)@3GHz")["x"] == pytest.approx(-90 * 360)
    with pytest.warns(TwoportWarning, match="rises throughout"):
        summary(through(EVEN, line(EVEN, 7e-9)), "unwrap(S21)@3GHz")


def test_a_zero_costs_phase_delay_nothing():
    cable = through(EVEN, line(EVEN) * (np.arange(40) != 15))
    assert summary(cable, "x=phase-delay@3GHz")["x"] * 1e9 == pytest.approx(2)


@pytest.mark.parametrize(
    ("network", "limit", "message"),
    [
        (RESONATOR, "S21>-3dB@0.91GHz:1.09GHz", "heading to fail"),
        (RESONATOR, "S21>-3dB@1.045GHz", "heading to fail"),
        (through(EVEN, line(EVEN)), "S21>-4.05dB@1GHz:4.09GHz", "heading to fail"),
        (RESONATOR, "ripple(S21)<1dB@0.91GHz:1.09GHz", "only one point"),
        (RESONATOR, "group-delay<3ns", "too coarse"),  # 6.4 ns at the peak
    ],
)
def test_a_pass_that_the_coarse_sweep_gave_is_told(network, limit, message):
    with pytest.warns(TwoportWarning, match=message):
        check(network, [limit])


@pytest.mark.parametrize("limit", ["S21>-3dB@1.01GHz", "S21>-3dB@0.99GHz:1.01GHz", "S21<1e-9dB@0:"])
def test_a_true_pass_between_points_is_quiet(limit):
    assert check(RESONATOR, [limit])[0].passed


@pytest.mark.parametrize("hertz", [EVEN, SEGMENTED, np.geomspace(1e6, 4e9, 201)])
def test_smoothing_leaves_a_slope_alone(hertz):
    found = metrics(through(hertz, line(hertz)), "x=smooth(S21,500MHz)")["x"]
    assert found.ravel() == pytest.approx(-hertz / 1e9, abs=1e-8)


def test_smoothing_does_not_magnify_noise_at_the_ends():
    hertz = np.linspace(1e9, 2e9, 201)
    found = metrics(through(hertz, 10 ** ((-1.0) ** np.arange(201) / 20)), "x=smooth(S21,200MHz)")
    assert np.abs(found["x"]).max() < 1.01 / 21


@pytest.mark.parametrize(
    ("limit", "fails_by_its_ends"),
    [
        ("ripple(S21)<1.1dB@0.91GHz:2.09GHz", True),  # 1 dB at the points, and 1.18 dB in all
        ("ripple(S21)<1.2dB@0.91GHz:2.09GHz", False),
        ("min(S21)@0.91GHz:2.09GHz>-2.05dB", True),
        ("max(S21)@0.91GHz:>-1.05dB", False),
        ("mean(S21)>-1.52dB@1GHz:2.09GHz", True),  # -1.5 dB, and -1.545 dB
        ("ripple(S21)<1.01dB@1GHz:2GHz", False),
    ],
)
def test_a_figure_that_passes_only_for_lack_of_its_ends_is_told(limit, fails_by_its_ends):
    told = pytest.warns(TwoportWarning, match="heading to fail")
    with told if fails_by_its_ends else nullcontext():
        assert check(through(EVEN, line(EVEN)), [limit])[0].passed


@pytest.mark.parametrize("step", [2e6, 5e6, 10e6, 15e6])
def test_the_peak_of_a_group_delay_is_right_or_told(step, recwarn):
    hertz = 1e9 + step * np.arange(-40, 41)
    resonator = through(hertz, 1 / (1 + 20j * (hertz / 1e9 - 1e9 / hertz)))
    error = summary(resonator, "x=max(group-delay)")["x"] / (20 / (np.pi * 1e9)) - 1
    assert [*("too sharply" in str(each.message) for each in recwarn)] == [True] * int(
        error < -0.04
    )
