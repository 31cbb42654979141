import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.paths import SAMPLES

import twoport_cli as tp


def test_rlgc_stands_for_four_matrices(twoport):
    line = "metrics coupled-line.s4p rlgc --length 50mm --sides odd-even --freq 1GHz -f csv"
    (row,) = twoport(line).rows
    even, odd = 58 * 0.31e-9 / 0.05, 43 * 0.29e-9 / 0.05
    assert len(row) == 17
    assert float(row["l-line_1_2"]) == pytest.approx((even - odd) / 2, rel=1e-6)


def test_a_range_keeps_the_turns_below_it(twoport):
    result = twoport("metrics 2xthru.s2p beta --length 100mm --freq 4.2GHz -f csv")
    assert float(result.rows[0]["beta"]) == pytest.approx(2 * np.pi * 42)
    assert not result.err


def test_two_lengths_lose_their_connectors():
    line = tp.deembed(tp.read(SAMPLES / "long-line.s2p"), right=tp.read(SAMPLES / "short-line.s2p"))
    beta = tp.metrics(line, "beta", length="100mm")["beta"]
    assert_allclose(beta, 2 * np.pi * line.frequency_hz * np.sqrt(3.3) / 299_792_458, rtol=1e-6)


def test_a_length_makes_the_units_per_metre(twoport):
    table = twoport("metrics 2xthru.s2p alpha,beta --length 100mm --freq 1GHz").out
    assert "Np/m" in table
    assert "rad/m" in table


def test_the_dispersion_plot_has_a_light_line_with_a_length(twoport):
    line = "plot 2xthru.s2p --kind dispersion --metrics beta,alpha"
    assert "light line" not in twoport(line).out
    assert "light line" in twoport(f"{line} --length 200mm").out
