"""A network says what is known of it, and a result finds out which of that it needs."""

from dataclasses import replace

import numpy as np
import pytest
from support.networks import random_network, seeded
from support.oracle import assert_close

from twoport_cli import Network, TwoportWarning, UsageError, cascade, convert, merge, summary
from twoport_cli.analysis.language.quantities import Quantities
from twoport_cli.analysis.metrics.catalogue import METRICS, Metric, values_of
from twoport_cli.analysis.metrics.terminated import Terminated
from twoport_cli.core.entries import port_labels
from twoport_cli.core.known import EVERYTHING, TRUE_ZEROS, Known
from twoport_cli.errors import NotApplicableError

pytestmark = pytest.mark.filterwarnings("error")
HERTZ = np.arange(1, 41) * 1e8
FULL = Network(HERTZ, np.exp(-1e-9j * HERTZ)[:, None, None] * [[0.2, 0.6], [0.7, 0.1j]])
ONE_PATH = replace(FULL, matrix=FULL.matrix * [1, 0])
UNKNOWN = FULL.knowing(Known(unknown_references=(1, 2)))
REVERSE = frozenset({(0, 1), (1, 1)})
FORWARD_ONLY = FULL.knowing(Known(absent=REVERSE))
SCALAR = FULL.knowing(Known(magnitude_only=frozenset(np.ndindex(2, 2))))


def fresh(function, network):
    return values_of(Terminated(network), Metric("fresh", "", "", function))


def test_a_new_metric_is_told_what_it_needs():
    def forward(t):
        return t.scattering[:, 1, 0] / (1 - t.scattering[:, 0, 0])

    def hidden_by_zeros(t):
        return 1 + 1e-6 * t.scattering[:, 0, 1] * t.scattering[:, 1, 1]

    def is_isolated(t):
        return np.abs(t.scattering[:, 0, 1]) < 1

    for network in (ONE_PATH, UNKNOWN, FORWARD_ONLY):
        assert_close(fresh(forward, network), FULL.matrix[:, 1, 0] / (1 - FULL.matrix[:, 0, 0]))
    for function in (hidden_by_zeros, is_isolated):
        with pytest.warns(TwoportWarning, match="S12 and S22 are zero"):
            fresh(function, ONE_PATH)
        with pytest.raises(NotApplicableError, match=r"needs S12.*hold only S11, S21"):
            fresh(function, FORWARD_ONLY)
    with pytest.warns(TwoportWarning, match="reference impedance, which is unknown"):
        fresh(lambda t: t.ohms[:, 1] / t.ohms[:, 0], UNKNOWN)


def test_a_need_that_each_unknown_hides_of_the_other_is_told():
    """A load of 50 ohm reflects if the reference is another, and S12 then carries that back."""
    with pytest.warns(TwoportWarning) as caught:
        convert(replace(UNKNOWN, matrix=ONE_PATH.matrix), terminate={2: 50})
    assert [str(each.message)[:11] for each in caught] == ["S12 and S22", "this result"]


def test_magnitudes_give_a_loss_but_no_delay():
    assert_close(values_of(Terminated(SCALAR), METRICS["vswr"]), np.full(40, 1.5))
    assert_close(Quantities(SCALAR).over("S21").real("mag")[0], np.full((40, 1), 0.7))
    for name, part in (("group-delay", ""), ("zin", ""), ("Z11", ""), ("S21", "phase")):
        with pytest.raises(NotApplicableError):
            Quantities(SCALAR).over(name).real(part)


def test_a_conversion_knows_the_entries_that_follow_from_known_ones():
    """T = [[-det S, S11], [-S22, 1]] / S21."""
    assert convert(FORWARD_ONLY, "t").known == Known(absent=frozenset({(0, 0), (1, 0)}))
    assert convert(SCALAR, "t").known == Known({(0, 0)}, {(0, 1), (1, 0), (1, 1)})
    with pytest.raises(NotApplicableError, match="needs S12, S22"):
        convert(FORWARD_ONLY, "z")


def test_replace_forgets_what_it_replaces():
    assert UNKNOWN.z0[0].tolist() == [50, 50]
    assert replace(UNKNOWN, comments=("a",), matrix=-FULL.matrix).unknown_references == (1, 2)
    for z0 in (75, 50, FULL.z0):
        assert replace(UNKNOWN, z0=z0).known is EVERYTHING
    for network in (ONE_PATH, FORWARD_ONLY, SCALAR):
        assert replace(network, matrix=FULL.matrix).known is EVERYTHING
    assert replace(FORWARD_ONLY, matrix=FULL.matrix[:, :1, :1], z0=50).known is EVERYTHING
    assert ONE_PATH.known.placeholders == REVERSE
    with pytest.raises(UsageError, match="other ports"):
        replace(FULL, known=Known(unknown_references=(3,)))


@pytest.mark.parametrize("seed", range(12))
def test_what_stays_known_after_a_chain_of_steps_is_true(seed):
    rng = seeded(f"known {seed}")
    truth = random_network(rng, 4, z0=50, sides=((1, 2), (3, 4)))
    absent, scalar = (frozenset({divmod(int(n), 4)}) for n in rng.permutation(16)[:2])
    partial = truth.knowing(Known(absent, scalar))
    for steps in rng.permutation([{"flip": True}, {"delay": {2: 1e-11}}, {"ports": (2, 1, 4, 3)}]):
        truth, partial = (convert(n, **steps, sides="halves") for n in (truth, partial))
        assert (len(partial.known.absent), len(partial.known.magnitude_only)) == (1, 1)
    last = [{"ports": (4, 1)}, {"ports": (1, 2, 3)}, {"mixed_mode": "D1,2 D3,4 C1,2 C3,4"}][
        seed % 3
    ]
    truth, partial = (convert(n, **last) for n in (truth, partial))
    assert len(partial.known.absent) < partial.ports**2
    assert_close(partial.matrix, partial.known.blanked(truth.matrix))
    sides = None if truth.mixed_mode else ((1,), range(2, truth.ports + 1))
    if partial.known.incomplete:  # each entry of H needs all of S
        with pytest.raises(NotApplicableError, match="needs"):
            convert(partial, "h", sides=sides)
    else:
        assert_close(*(convert(n, "h", sides=sides).matrix for n in (partial, truth)))


def test_an_unknown_reference_follows_its_port():
    one = FULL.knowing(Known(unknown_references=(1,)))
    for steps, ports in (({"flip": True}, (2,)), ({"ports": 2}, ()), ({"freq": "1GHz"}, (1,))):
        assert convert(one, **steps).unknown_references == ports
    assert cascade([one, convert(one, flip=True)]).unknown_references == (1, 2)
    with pytest.warns(TwoportWarning, match="unknown"):
        assert cascade([one, one]).unknown_references == (1,)


def test_estimates_follow_their_points():
    extended = convert(UNKNOWN, dc=True)
    finer = convert(extended, resample=[0, 5e7, 1e8, 1.5e8], flip=True)
    for network in (extended, finer, cascade([finer, finer]), merge({(2, 1): finer})):
        estimates = network.known.estimates(network.frequency_hz)
        assert (estimates == (network.frequency_hz < 1e8)).all()
        assert network.unknown_references == (1, 2)


@pytest.mark.parametrize("size", [1e-6, 1, 1e4, 1e7, 1e10])
@pytest.mark.parametrize(("given", "inverse"), ["zy", "yz"])
@pytest.mark.parametrize("lack", ["absent", "phase_only"])
def test_a_missing_coupling_is_needed_at_any_impedance(size, given, inverse, lack):
    """Y11 = 1 / (Z11 - Z12 Z21 / Z22), and Z21 may be as large as Z11."""
    whole = Network(HERTZ, FULL.matrix * size, set=given)
    diagonal = whole.knowing(Known(**{lack: frozenset({(0, 1), (1, 0)})}))
    with pytest.raises(NotApplicableError, match="this result needs"):
        convert(diagonal, to=inverse)
    assert_close(convert(diagonal, flip=True).matrix[:, 1, 1], whole.matrix[:, 0, 0])


@pytest.mark.parametrize(
    ("ohms", "load"), [(1e-5, "short"), (1e-4, "short"), (1e8, "open"), (1e7, "open")]
)
def test_a_missing_reflection_is_needed_at_any_impedance(ohms, load):
    """S11 + S12 S21 G / (1 - S22 G): the path is faint, but S22 G is as close to 1."""
    z, one = (1 + 1e-9j * HERTZ)[:, None, None] * [[3, 2], [2, 4]] * ohms, np.eye(2)
    whole = Network(HERTZ, (z - 50 * one) @ np.linalg.inv(z + 50 * one))
    for lack in ("absent", "magnitude_only"):
        partial = whole.knowing(Known(**{lack: frozenset({(1, 1)})}))
        with pytest.raises(NotApplicableError, match="this result needs"):
            convert(partial, terminate={2: load})
        assert_close(convert(partial, ports=1).matrix, whole.matrix[:, :1, :1])


@pytest.mark.parametrize("ohms", [1e-4, 1e-5])
def test_a_missing_reflection_may_resonate_with_the_load(ohms):
    """Z11 - Z12 Z21 / (Z22 + load) is a third more than Z11 at resonance."""
    z, one = np.array([[3, 2j], [2j, 4]]) * ohms + np.diag([0, 50j]), np.eye(2)
    whole = Network([1e9], [(z - 50 * one) @ np.linalg.inv(z + 50 * one)], comments=[TRUE_ZEROS])
    with pytest.raises(NotApplicableError, match="needs S22"):
        convert(whole.knowing(Known(absent=frozenset({(1, 1)}))), terminate={2: -50j})


def test_the_magnitude_of_a_near_short_is_not_renormalised():
    z = 1e-6 * (2 + 1e-9j * HERTZ)[:, None, None]
    scalar = Network(HERTZ, (z - 50) / (z + 50)).knowing(Known(magnitude_only=frozenset({(0, 0)})))
    with pytest.raises(NotApplicableError, match="needs the phase of S11"):
        convert(scalar, z0=1e-6)


def test_one_point_of_a_faint_trace_is_no_placeholder():
    """A shunt part of 0.5 milliohm has S21 = Z / (Z + 25), which is about -94 dB."""

    def s21(hertz):
        z = 5e-4 + 1e-13j * hertz
        return z / (z + 25)

    shunt = Network(HERTZ, s21(HERTZ)[:, None, None] - np.eye(2)).knowing(Known(absent=REVERSE))
    level = summary(shunt, "level=S21@450MHz")["level"]
    assert level == pytest.approx(20 * np.log10(abs(s21(450e6))), abs=1e-3)
    assert not convert(shunt, freq="1GHz", flip=True).known.placeholders
    filled = replace(shunt, matrix=np.where([[0, 0], [1, 0]], 1e-5, shunt.matrix))
    assert convert(filled, freq="1GHz").known.placeholders == {(1, 0)}


@pytest.mark.parametrize(("filler", "words"), [(0, "zero"), (1e-5, "-100 dB")])
def test_placeholders_are_described_as_they_are(filler, words):
    one_path = replace(FULL, matrix=ONE_PATH.matrix + np.array([0, filler]))
    with pytest.warns(TwoportWarning, match=f"^S12 and S22 are {words} throughout"):
        convert(one_path, to="z")
    single = one_path.knowing(Known(absent=frozenset({(1, 1)})))
    with pytest.warns(TwoportWarning, match=f"^S12 is {words} throughout.*If it is a placeholder"):
        fresh(lambda t: t.scattering[:, 0, 1], single)


def test_a_lone_reflection_completes_a_one_path_sweep():
    output = Network(HERTZ, FULL.matrix[:, 1:, 1:], labels=port_labels([2]))
    merged = merge([ONE_PATH, output])
    assert merged.known.absent == {(0, 1)}
    assert_close(merged.matrix, FULL.matrix * [[1, 0], [1, 1]])
