"""convert's --gate and --gate-out, on echoes in closed form."""

import numpy as np
import pytest
from support.networks import gaussian, seeded

from twoport_cli import Network, TwoportError, TwoportWarning, UsageError, convert, read, write
from twoport_cli.core.known import Known

F = np.linspace(8e9, 12e9, 81)  # resolves 0.25 ns, and repeats after 20 ns


def echo(size, nanoseconds, f=F):
    return size * np.exp(-2e-9j * np.pi * f * nanoseconds)


FIRST, SECOND, THIRD = echo(0.3, 0.1), echo(0.05j * F / 1e10, 3.03), echo(-0.4, 7.7)
TRACE = FIRST + SECOND + THIRD


def one_port(trace=TRACE, f=F):
    return Network(f, trace[:, None, None])


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ({"gate": "S11=2ns:4.5ns"}, SECOND),
        ({"gate": {"S11": (-1e-9, 1e-9)}}, FIRST),
        ({"gate_out": "s11=-1ns:1ns"}, SECOND + THIRD),
        ({"gate": ["S11=-1ns:1ns", "S11=6ns:15ns"]}, FIRST + THIRD),
        ({"gate": ["S11=2ns:5ns", "S11=2.2ns:9ns"]}, SECOND + THIRD),
        ({"gate": "S11=2ns:9ns", "gate_out": "S11=6ns:10ns"}, SECOND),
    ],
)
def test_echoes_keep_their_level_and_phase_to_the_band_edges(steps, expected):
    np.testing.assert_allclose(convert(one_port(), **steps).matrix[:, 0, 0], expected, atol=2e-4)


def test_times_are_those_after_a_delay_and_the_set_is_kept():
    gated = convert(convert(one_port(), "z"), delay={1: "1.5ns"}, gate="S11=-1ns:1ns")
    s = SECOND * echo(1, -3)
    np.testing.assert_allclose(gated.matrix[:, 0, 0], 50 * (1 + s) / (1 - s), rtol=1e-3)


def test_unreliable_edges_are_told_and_marked_in_the_file(twoport):
    write(one_port(TRACE + 4e-4 * gaussian(seeded("edges"), len(F))), "in.s1p")
    told = twoport("convert in.s1p --gate S11=1.5ns:4.5ns -o out.s1p").err
    gated = read("out.s1p")
    marked = gated.known.estimates(F)
    assert "note" in told
    assert "is unreliable below" in told
    assert marked[[0, -1]].all()
    assert not marked[8:-8].any()
    assert np.abs(gated.matrix[:, 0, 0] - SECOND)[~marked].max() < 0.02 * 0.06
    assert twoport("convert out.s1p -f json").network.known.estimates(F).sum() == marked.sum()


def test_a_gate_through_an_echo_is_told():
    with pytest.warns(TwoportWarning, match="end at 7.7 ns cuts through an echo"):
        assert convert(one_port(), gate="S11=2ns:7.7ns").known.estimates(F).all()


def test_a_lone_trace_is_gated_if_it_has_its_phase():
    matrix, others = np.zeros((len(F), 2, 2), complex), frozenset({(0, 0), (0, 1), (1, 1)})
    matrix[:, 1, 0] = TRACE
    lone = Network(F, matrix, known=Known(absent=others))
    gated = convert(lone, gate="S21=6ns:9ns")
    np.testing.assert_allclose(gated.matrix[:, 1, 0], THIRD, atol=2e-4)
    assert gated.known.absent == others
    with pytest.raises(TwoportError, match="needs S11"):
        convert(lone, gate="S11=6ns:9ns")
    with pytest.raises(TwoportError, match="needs the phase of S21"):
        convert(lone.knowing(Known(others, frozenset({(1, 0)}))), gate="S21=6ns:9ns")


def test_a_mode_is_gated_in_single_ended_and_in_mixed_mode_data():
    def pair(differential):
        odd, even = np.array([[1, -1], [-1, 1]]) / 2, np.ones((2, 2)) / 2
        return differential[:, None, None] * odd + THIRD[:, None, None] * even

    single = convert(Network(F, pair(TRACE)), gate="Sdd11=2ns:5ns")
    np.testing.assert_allclose(single.matrix, pair(SECOND), atol=2e-4)
    mixed = convert(Network(F, pair(TRACE)), mixed_mode="D1,2 C1,2", gate="Sdd11=2ns:5ns")
    np.testing.assert_allclose(mixed.matrix[:, [0, 1], [0, 1]].T, [SECOND, THIRD], atol=2e-4)


@pytest.mark.parametrize("steps", [{"gate": "Sdd11=2ns:5ns"}, {"enforce": "symmetric"}])
def test_unknown_references_stay_unknown(steps):
    matrix = TRACE[:, None, None] * [[1, 0], [0, 1.01]]
    network = Network(F, matrix, known=Known(unknown_references=(1, 2)))
    assert convert(network, **steps).unknown_references == (1, 2)


def test_more_echoes_than_the_fit_holds_still_keep_their_level():
    f, rng = np.linspace(1e9, 11e9, 4001), seeded("many")
    inside, outside = (
        sum(echo(0.01, t, f) for t in rng.uniform(*span, 200)) for span in ((10, 150), (170, 350))
    )
    gated = convert(one_port(inside + outside, f), gate="S11=0:160ns")
    errors = np.abs(gated.matrix[:, 0, 0] - inside)[~gated.known.estimates(f)]
    assert len(errors) > 0.8 * len(f)
    assert errors.max() < 0.02 * np.abs(inside).max()


@pytest.mark.parametrize(
    ("f", "gate", "message"),
    [
        (F, "S11=2ns:21ns", "goes beyond 20 ns"),
        (F, "S11=1:2", "Check the unit"),
        (F, "S11=3ns:3.2ns", "shorter than the 250 ps"),
        (F[:5], "S11=1ns:2ns", "at least 16"),
        (np.geomspace(1e9, 2e9, 50), "S11=1ns:5ns", "--resample 1GHz:2GHz:37"),
    ],
)
def test_gates_that_the_sweep_cannot_give_are_refused(f, gate, message):
    with pytest.raises(TwoportError, match=message):
        convert(one_port(echo(1, 1, f), f), gate=gate)


@pytest.mark.parametrize(
    "gate", ["S11", "1ns:2ns", "S11=1ns:", "S11=2ns:1ns", "Z11=0:1ns", "S21=0:1ns", 3, {"S11": 1}]
)
def test_bad_gates_are_usage_errors(gate):
    with pytest.raises(UsageError):
        convert(one_port(), gate=gate)


def test_gates_that_leave_nothing_are_refused():
    with pytest.raises(TwoportError, match="leave nothing of S11"):
        convert(one_port(), gate="S11=2ns:4ns", gate_out="S11=1ns:5ns")


@pytest.mark.parametrize("cutoff", [1.7e9, 1.8e9, 1.85e9, 1.9e9])
def test_the_marks_cover_the_edge_near_a_waveguides_cutoff(cutoff):
    f = np.linspace(2e9, 6e9, 101)
    near, far = (echo(0.3, t, np.sqrt(f**2 - cutoff**2)) for t in (0.5, 4.5))
    gated = convert(one_port(near + far, f), gate="S11=-1.5ns:2.5ns")
    marked = gated.known.estimates(f)
    assert marked.mean() < 0.2
    assert np.abs(gated.matrix[:, 0, 0] - near)[~marked].max() < 0.025 * 0.3
