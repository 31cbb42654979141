"""A result that rests on an estimated point says so."""

import numpy as np
import pytest
from support.networks import two_by_two

import twoport_cli as tp

pytestmark = pytest.mark.filterwarnings("error")

# 100 nF in series. It does not show above 10 MHz, so S21 at 0 Hz is estimated as 1, and is 0.
F = np.arange(101) * 1e7
ADMITTANCE = 100 * 2j * np.pi * F * 100e-9
S21 = ADMITTANCE / (1 + ADMITTANCE)
TRUE = tp.Network(F, two_by_two(1 - S21, S21, S21, 1 - S21))
ESTIMATED = "estimated, not measured, at 0 Hz"


@pytest.fixture
def extended():
    return tp.convert(TRUE, freq="10MHz:", dc=True)


def test_a_comparison_warns_unless_both_have_the_same_estimates(extended):
    for pair in ((TRUE, extended), (extended, TRUE)):
        with pytest.warns(tp.TwoportWarning, match=ESTIMATED):
            assert tp.compare(*pair).frequency_hz == 0
    assert tp.compare(extended, extended).largest == 0
    assert tp.compare(*(tp.convert(n, freq="10MHz:") for n in (TRUE, extended))).largest < 1e-12


def test_a_marker_warns_only_on_an_estimate(twoport, extended):
    tp.write(extended, "block.s2p")
    assert twoport("plot block.s2p --marker 0").err.count(ESTIMATED) == 1
    assert not twoport("plot block.s2p --marker 10MHz").err


def test_scikit_rf_loses_the_marks_with_a_warning(extended):
    with pytest.warns(tp.TwoportWarning, match="at 0 Hz .* will count as measured"):
        tp.to_skrf(extended)
    tp.to_skrf(tp.convert(extended, freq="10MHz:"))


@pytest.mark.parametrize("limit", ["golden(S21)<1dB", "golden(S21)@0<1dB", "max(golden(S21))<1dB"])
def test_the_golden_unit_warns_of_its_own_estimates(extended, limit):
    with pytest.warns(tp.TwoportWarning, match=ESTIMATED):
        tp.check(TRUE, limit, golden=extended)
    tp.check(TRUE, "golden(S21)<1dB@10MHz:", golden=extended)


def test_a_property_warns_if_its_worst_point_is_an_estimate(extended):
    matrix = extended.matrix.copy()
    matrix[0] *= 0.9
    lossy = tp.Network(F, matrix).knowing(extended.known)
    with pytest.warns(tp.TwoportWarning, match=ESTIMATED):
        assert not tp.check(lossy, "lossless")[0].passed
    assert tp.check(lossy, "passive")[0].passed
