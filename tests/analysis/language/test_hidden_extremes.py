"""Figures and verdicts that the points alone would get wrong, and the statistics of a lot."""

import numpy as np
import pytest
from support.networks import two_by_two

from twoport_cli import Network, TwoportWarning, check, check_lot, summary
from twoport_cli.analysis.judging.lots import spread

pytestmark = pytest.mark.filterwarnings("error")

HERTZ = np.linspace(0.5e9, 1.5e9, 101)


def through(s21, hertz=HERTZ):
    return Network(hertz, two_by_two(0, s21, s21, 0))


def resonance(q, centre=1.004e9, hertz=HERTZ):
    return 1 / (1 + 1j * q * (hertz / centre - centre / hertz))


PEAK = through(resonance(300) * np.exp(-2j * np.pi * HERTZ * 5e-9))  # 0 dB; -8.3 dB at the points


@pytest.mark.parametrize(
    ("network", "limit"),
    [
        (PEAK, "S21<-6dB"),
        (PEAK, "S21<0.5"),
        (PEAK, "insertion-loss>6dB"),
        (PEAK, "max(S21)<-6dB"),
        (PEAK, "bandwidth(S21,20dB)>50MHz"),  # 33 MHz
        (through(1 - 0.999 * resonance(5)), "S21>-40dB"),  # -60 dB
        (through(1 - 0.9 * resonance(300)), "ripple(S21)<3dB"),  # 20 dB
    ],
)
def test_a_tip_between_points_is_told(network, limit):
    with pytest.warns(TwoportWarning, match="misses the tip"):
        assert check(network, [limit])[0].passed


def test_a_tip_that_keeps_the_limit_or_was_measured_is_quiet():
    assert check(PEAK, ["S21<0.3dB"])[0].passed
    assert summary(through(resonance(300, 1e9)), "x=max(S21)")["x"] == pytest.approx(0, abs=1e-9)


def test_a_band_that_noise_narrows_is_told():
    hertz = np.linspace(0.5e9, 1.5e9, 2001)
    clean, noise = resonance(5, 1e9, hertz), np.random.default_rng(1).normal(size=2001)
    with pytest.warns(TwoportWarning, match="noise narrows"):
        summary(through(clean + 0.025 * noise, hertz), "bandwidth(S21)")
    for share, figure in ((0.025, "smooth(S21,20MHz)"), (0.001, "S21")):
        found = summary(through(clean + share * noise, hertz), f"x=bandwidth({figure})")
        assert found["x"] == pytest.approx(199.5e6, rel=0.04)


def test_a_figure_far_from_the_ends_of_its_range_is_told():
    hertz = np.linspace(0.1e9, 3e9, 30)
    coarse = through(resonance(5, 1e9, hertz), hertz)
    with pytest.warns(TwoportWarning, match="heading for"):
        summary(coarse, "max(S21)@1.11GHz:2GHz")  # -3.2 dB, and -6.4 dB at the points
    with pytest.warns(TwoportWarning, match="only two points"):
        check(coarse, ["ripple(S21)<6dB@1GHz:1.19GHz"])  # 6.08 dB
    assert summary(coarse, "x=max(S21)-golden(max(S21))@1.11GHz:2GHz", golden=coarse)["x"] == 0


@pytest.mark.parametrize("place", ["@1GHz", "@0.9GHz:1.1GHz"])
def test_cpk_takes_each_bound_by_itself(place):
    levels = np.array([-1.2, -1.1, -1, -0.9, -0.8])
    units = [through(np.full(101, 10 ** (level / 20))) for level in levels]
    (cpk,) = check_lot(units, f"-1.5dB<S21<-0.5dB{place}").cpk.values()
    assert cpk == pytest.approx(0.5 / (3 * levels.std(ddof=1)))


def test_phases_around_180_degrees_keep_their_spread():
    assert spread([178, 180, -178], "deg") == pytest.approx((178, 180, 182, 2))
    assert spread([-100, 0, 100], "deg") == pytest.approx((-100, 0, 100, 100))
