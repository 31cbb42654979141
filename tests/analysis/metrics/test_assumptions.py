"""Gains, stability and quality figures, on data past the limits of their formulas."""

import warnings

import numpy as np
import pytest
from skrf.calibration.deembedding import IEEEP370_FD_QM
from support.networks import constant, gaussian, line, random_network, seeded, series
from support.paths import SHARED, needs_shared
from support.responses import metric

from twoport_cli import Network, TwoportError, TwoportWarning, convert, read, to_skrf
from twoport_cli.analysis.judging.properties import CHECKS
from twoport_cli.analysis.judging.quality import quality
from twoport_cli.analysis.metrics.catalogue import METRICS, evaluate
from twoport_cli.analysis.metrics.terminated import Terminated
from twoport_cli.core.ports.pairs import parse_modes
from twoport_cli.core.power import power_gains

pytestmark = pytest.mark.filterwarnings("error")
K_ABOVE_ONE = constant([[0.75, 0.3], [6, 0.5]] * np.exp(1j * np.radians([[-60, 70], [90, 60]])))


def test_k_above_one_is_not_yet_stability():
    assert metric(K_ABOVE_ONE, "max-gain") == pytest.approx(10 * np.log10(6 / 0.3))
    for name in ("max-efficiency", "optimal-load"):
        with pytest.raises(TwoportError, match="no value"):
            metric(K_ABOVE_ONE, name)
    with pytest.warns(TwoportWarning, match="can oscillate"):
        assert (metric(K_ABOVE_ONE, "k") > 1).all()


def test_a_metric_that_is_not_required_keeps_its_shape():
    with pytest.warns(TwoportWarning, match="no value at any frequency"):
        found = evaluate(Terminated(K_ABOVE_ONE), METRICS["optimal-load"], required=False)
    assert (found.shape, found.dtype, np.isnan(found).all()) == ((3,), complex, True)


@pytest.mark.parametrize(
    ("matrix", "name", "told"),
    [
        ([[1.3, 0.1], [2, 0.2]], "transducer-gain", "may oscillate"),
        ([[0.9999, 0.02j], [0.02j, 0.9999]], "efficiency", "error of the data"),
        ([[1.001, 0.001], [0.001, 0.9]], "max-gain", "error of the data"),
        ([[1.001j]], "q", "resistance is negative"),
    ],
)
def test_doubtful_values_are_told(matrix, name, told):
    with pytest.warns(TwoportWarning, match=told):
        metric(constant(matrix), name)


def test_a_part_in_a_fixture_is_not_taken_for_the_part():
    with pytest.warns(TwoportWarning, match="--part series"):
        assert metric(series(2 + 30j), "q") == pytest.approx(30 / 52)
    assert metric(series(2 + 30j), "q", load=[0]) == pytest.approx(15)


def two_mode_amplifier(common):
    matrix = np.zeros((4, 4))
    matrix[1, 0], matrix[0, 1], matrix[2, 3], matrix[3, 2] = 10, 0.01, common, common
    return matrix


@pytest.mark.parametrize(
    "layout",
    [
        {"mixed_mode": parse_modes("D1,3 D2,4 C1,3 C2,4"), "z0": [100, 100, 25, 25]},
        {"labels": ("In:1", "Out:1", "In:2", "Out:2")},
    ],
)
def test_one_load_can_couple_the_modes_of_its_connector(layout):
    """Loads that exchange the modes close a loop of gain 10 * common."""
    for common, stable in ((0.3, False), (0.05, True)):
        verdict = CHECKS["stable"](constant(two_mode_amplifier(common), **layout), 0.01)
        assert verdict.passed is stable
        assert verdict.worst == pytest.approx(np.sqrt(10 * common), rel=0.01)
    assert CHECKS["stable"](constant(two_mode_amplifier(0.3)), 0.01).passed


def test_a_lone_pair_is_no_two_port_to_its_load():
    converter = constant([[0, 0.01], [3, 0]], mixed_mode=parse_modes("D1,2 C1,2"), z0=[100, 25])
    assert not CHECKS["stable"](converter, 0.01).passed


@pytest.mark.parametrize("ports", [1, 2, 3, 8])
def test_power_gains_are_squared_singular_values(ports):
    s = gaussian(seeded(ports), 20, ports, ports)
    expected = np.linalg.svd(s, compute_uv=False)[:, [-1, 0]] ** 2
    np.testing.assert_allclose(power_gains(s), expected, atol=1e-12)


def test_quality_agrees_with_scikit_rf_on_bad_data():
    network = random_network(seeded(), 3, z0=50, frequency=np.arange(1.0, 41))
    s = network.matrix + 0.97 * network.matrix.transpose(0, 2, 1)
    network = Network(network.frequency_hz, s * 0.68)
    peer = IEEEP370_FD_QM().check_se_quality(to_skrf(network))
    assert quality(network) == {
        name: (pytest.approx(found["value"]), found["evaluation"]) for name, found in peer.items()
    }


def test_causality_does_not_score_rounding():
    ideal = convert(line(np.linspace(1e8, 1e10, 100), 1e-9), "s")
    noisy = Network(ideal.frequency_hz, ideal.matrix + 5e-16 * gaussian(seeded(), 100, 2, 2))
    assert quality(noisy)["causality"] == (100, "good")
    assert quality(Network(ideal.frequency_hz, ideal.matrix * 0 + 0.3))["causality"][0] == 100


def test_causality_says_when_it_may_be_aliasing():
    with pytest.warns(TwoportWarning, match="too coarse"):
        assert quality(line(np.arange(1, 22) * 2e8, 3e-9))["causality"][0] == 0


@needs_shared
@pytest.mark.parametrize("name", ["LFCN-2352+_Plus25degC.s2p", "resonator_72mm.s2p", "fet.s2p"])
def test_sound_measurements_are_quiet(name):
    network = read(SHARED / "corpus" / "measured" / name)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for wanted in ("group-delay", "k", "max-gain", "transducer-gain", "efficiency", "image-in"):
            metric(network, wanted)
        quality(network)
    assert [str(each.message) for each in caught] == []
