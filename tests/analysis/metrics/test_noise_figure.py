from dataclasses import replace

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose
from support import noisy
from support.networks import GRID, THRU, complex_references, constant, seeded, series, shunt
from support.paths import SHARED, needs_shared

from twoport_cli import Noise, TwoportWarning, convert, read
from twoport_cli.analysis.metrics.noise_figure import nf, nf_min
from twoport_cli.analysis.metrics.terminated import Terminated
from twoport_cli.errors import NotApplicableError
from twoport_cli.operations.noise.results import with_thermal_noise


@pytest.mark.parametrize("source", noisy.SOURCES)
@pytest.mark.parametrize("wave", ["power", "pseudo", "traveling", "voltage"])
@pytest.mark.parametrize("has_data", [True, False])
def test_figure_against_nodal_analysis(source, wave, has_data):
    rng = seeded("nf", has_data)
    nodal = noisy.amplifier(rng) if has_data else noisy.thermal(rng)
    network = convert(nodal.network(has_data), "s", z0=complex_references(rng, 3, 2), wave=wave)
    assert_allclose(nf(Terminated(network, [source], [13j])), nodal.figure(source), atol=1e-10)
    assert_allclose(nf_min(Terminated(network)), nodal.parameters(GRID).nf_min_db, atol=1e-10)


def test_side_1_is_the_input():
    nodal = noisy.amplifier(seeded("sides"))
    backward = Terminated(nodal.network(sides=((2,), (1,))))
    assert_allclose(nf(backward), noisy.wired((nodal, [1, 0]), keep=[0, 1]).figure(50), atol=1e-10)


@pytest.mark.parametrize(
    ("network", "factor", "least"),
    [
        (constant([[0, 0.5], [0.5, 0]]), 4, 4),
        (series(25), 1.5, 1),
        (shunt(200), 1.25, 1),
        (series(80j), 1, 1),
        (THRU, 1, 1),
    ],
)
def test_simple_passives_also_as_noise_data(network, factor, least):
    for each in (network, with_thermal_noise(network)):
        assert_allclose(nf(Terminated(each)), 10 * np.log10(factor), atol=1e-6)
        assert_allclose(nf_min(Terminated(each)), 10 * np.log10(least), atol=1e-6)


def test_a_cold_attenuator():
    cold = with_thermal_noise(constant([[0, 0.1], [0.1, 0]]), 4)
    assert_allclose(nf(Terminated(cold)), 10 * np.log10(1 + 99 * 4 / 290))


def test_nothing_is_extrapolated_and_between_points_the_factor_is_straight():
    noise = Noise([1.5e9, 3e9], 10 * np.log10([2, 5]), [0, 0], [70, 70])
    found = nf(Terminated(replace(THRU, noise=noise)))
    assert_allclose(found, 10 * np.log10([np.nan, 3, 5]))


def test_a_best_source_that_jumps_is_not_blended_in_silence():
    noise = Noise([1e9, 3e9], [0.5, 0.5], [0.7j, -0.7j], [20, 20])
    with pytest.warns(TwoportWarning, match="too coarse.* at 2 GHz"):
        nf_min(Terminated(replace(THRU, noise=noise)))


@pytest.mark.parametrize("matrix", [[[0, 0], [3, 0]], [[0, 0], [1.05, 0]], [[0, 2], [2, 0]]])
def test_gain_without_noise_data_has_no_figure(matrix):
    with pytest.raises(NotApplicableError, match=r"active.*no noise data"):
        nf(Terminated(constant(matrix)))


@needs_shared
def test_a_measured_transistor_against_scikit_rf():
    path = SHARED / "corpus/measured/BFU520_05V0_010mA_NF_SP.s2p"
    peer = skrf.Network()
    peer.read_touchstone(str(path))
    assert_allclose(nf(Terminated(read(path), [30 + 20j])), 10 * np.log10(peer.nf(30 + 20j)))
    assert_allclose(nf_min(Terminated(read(path))), peer.nfmin_db)
