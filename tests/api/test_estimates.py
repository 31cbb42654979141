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


BIASED = 't\nS1 a b file="block.s2p"\nR1 b c 20\nV1 a 0 portnum 1 z0 50\nV2 c 0 portnum 2 z0 50\n'


def test_a_circuit_keeps_the_marks_of_its_blocks(tmp_path, extended):
    tp.write(extended, tmp_path / "block.s2p")
    (netlist := tmp_path / "biased.cir").write_text(BIASED)
    swept = tp.circuit_sweep(netlist, [0, 5e6, 1e7, 1e9])
    assert swept.known.estimates(swept.frequency_hz).tolist() == [True, True, False, False]
    with pytest.warns(tp.TwoportWarning, match=ESTIMATED):
        tp.summary(swept, "S21@0")
    tp.summary(swept, "S21@1GHz")


@pytest.mark.parametrize(
    "study", [tp.circuit_sensitivity, lambda netlist, f: tp.circuit_spread(netlist, 0.05, f)]
)
def test_a_study_of_a_circuit_warns_of_estimates(tmp_path, extended, study):
    tp.write(extended, tmp_path / "block.s2p")
    (netlist := tmp_path / "biased.cir").write_text(BIASED)
    with pytest.warns(tp.TwoportWarning, match=ESTIMATED):
        study(netlist, [0, 1e9])
    study(netlist, [1e7, 1e9])


@pytest.mark.parametrize("quantity", ["smooth(mag(S21),40MHz)", "group-delay(S21,40MHz)"])
def test_an_aperture_warns_if_it_reaches_an_estimate(extended, quantity):
    for figure in (f"{quantity}@20MHz", f"max({quantity})@10MHz:"):
        with pytest.warns(tp.TwoportWarning, match=ESTIMATED):
            tp.summary(extended, figure)
    tp.summary(extended, f"{quantity}@30MHz,max({quantity})@30MHz:")
