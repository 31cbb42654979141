import re
from dataclasses import replace

import numpy as np
import pytest
from support import lossy
from support.lines import SWEEPS, series_capacitor, stepped_line
from support.specimens import noisy

from twoport_cli import Network, TwoportError, TwoportWarning, convert
from twoport_cli.operations.sweep.dc import extend_to_dc
from twoport_cli.operations.sweep.dc_circuit import BLOCKED, CONDUCTS, SHUNTED, circuit_at_dc

pytestmark = pytest.mark.filterwarnings("error::twoport_cli.errors.TwoportWarning")


def extended(network, saying=None):
    if saying is None:
        return extend_to_dc(network)
    with pytest.warns(TwoportWarning, match=saying):
        return extend_to_dc(network)


@pytest.mark.parametrize("sweep", SWEEPS)
@pytest.mark.parametrize(("noise", "allowed"), [(0, 1e-4), (1e-3, 1e-2)])
def test_new_points_follow_the_closed_form_and_the_given_ones_stay(sweep, noise, allowed):
    given = stepped_line(SWEEPS[sweep], noise=noise)
    result = extended(given)
    added = result.take(slice(result.points - given.points))
    assert added.frequency_hz[0] == 0 and not added.matrix[0].imag.any()
    assert np.array_equal(result.matrix[added.points :], given.matrix)
    assert np.array_equal(result.frequency_hz[added.points :], given.frequency_hz)
    assert np.abs(added.matrix - stepped_line(added.frequency_hz).matrix).max() < allowed
    assert np.linalg.norm(added.matrix, 2, axis=(1, 2)).max() < 1 + 1e-14


def test_a_harmonic_sweep_becomes_uniform_though_the_phase_turns_across_the_gap():
    result = extended(stepped_line(np.arange(10, 1001) * 5e6, delay=4e-9))
    assert np.array_equal(result.frequency_hz, np.arange(1001) * 5e6)
    assert np.abs(result.matrix - stepped_line(result.frequency_hz, delay=4e-9).matrix).max() < 5e-3


def test_any_other_sweep_keeps_its_step():
    result = extended(stepped_line(33e6 + np.arange(300) * 10e6))
    assert result.frequency_hz[:4] == pytest.approx([0, 13e6, 23e6, 33e6])


def test_a_capacitor_that_the_sweep_shows_is_open_at_0_hz():
    result = extended(series_capacitor(SWEEPS["harmonic"], 10e-12))
    assert result.matrix[0] == pytest.approx(np.eye(2), abs=1e-4)


def test_gain_and_direction_are_kept():
    frequency = SWEEPS["harmonic"]
    matrix = np.zeros((len(frequency), 2, 2), complex)
    matrix[:, 1, 0], matrix[:, 1, 1] = -10 / (1 + 1j * frequency / 1e9), 0.2
    result = extended(Network(frequency, matrix))
    assert result.matrix[0] == pytest.approx(np.array([[0, 0], [-10, 0.2]]), abs=1e-3)


def test_a_complex_reference_describes_the_same_resistor():
    frequency = SWEEPS["harmonic"]
    ohms = 20 + 2j * np.pi * frequency * 1e-9
    given = convert(Network(frequency, ohms[:, None, None], set="z"), "s", z0=30 + 40j)
    result = extended(given)
    assert result.z0[:2, 0] == pytest.approx([50, 30 + 40j])
    assert convert(result, "z").matrix[0, 0, 0] == pytest.approx(20, rel=1e-4)


def test_an_estimate_that_fails_its_test_is_called_unreliable():
    extended(stepped_line(np.linspace(200e6, 10e9, 2001), delay=15e-9), "unreliable")
    extended(stepped_line(np.arange(1, 101) * 50e6, delay=5e-9), "unreliable: the phase turns")


def test_a_loss_without_its_phase_vanishes_at_0_hz(twoport):
    result = twoport("convert fixture.s2p --dc")
    assert "estimate" in result.err and "unreliable" not in result.err
    assert result.network.matrix[0] == pytest.approx(np.array([[0, 1], [1, 0]]), abs=3e-3)


@pytest.mark.parametrize("frequency", [np.linspace(8e9, 12e9, 201), np.array([1e6, 1e8, 1e9])])
def test_data_that_say_nothing_of_0_hz_are_refused(frequency):
    with pytest.raises(TwoportError, match="too little about 0 Hz"):
        extend_to_dc(stepped_line(frequency))


def test_a_sweep_from_0_hz_is_left_alone():
    given = replace(stepped_line(np.arange(10) * 1e8), comments=("kept",))
    assert extend_to_dc(given) is given
    extended(replace(given, matrix=given.matrix * 1j), "it is not real")


def measured(part, frequency):
    return Network(frequency, noisy(np.random.default_rng(1), part(frequency)))


def on_a_board(part):
    return lossy.chain(lossy.line(0.3e-9, 52), part, lossy.line(0.5e-9, 49))


@pytest.mark.parametrize(
    ("part", "state", "corner_hz"),
    [
        (lossy.via(1e-13, 1e-10, 2e-12), CONDUCTS, 0),
        (lossy.series(lossy.capacitor(10e-9)), BLOCKED, 1 / (2 * np.pi * 100 * 10e-9)),
        (lossy.shunt(lossy.coil(2e-6, 0.1)), SHUNTED, 25 / (2 * np.pi * 2e-6)),
    ],
)
def test_the_circuit_at_0_hz_is_decided_and_imposed(part, state, corner_hz):
    given = measured(on_a_board(part), SWEEPS["harmonic"])
    (path,) = circuit_at_dc(given.frequency_hz, given.matrix).paths
    assert path[:2] == ((0, 1), state)
    assert path.corner_hz == pytest.approx(corner_hz, rel=0.15)
    saying = "may be off by 0.0[2-9]" if state == SHUNTED else None  # the short's resistance
    assert extended(given, saying).matrix[0] == pytest.approx(
        on_a_board(part)(np.zeros(1))[0], abs=0.02
    )


def test_a_path_whose_corner_lies_inside_the_sweep_is_not_said_to_conduct():
    board = on_a_board(lossy.series(lossy.capacitor(400e-12)))
    given = measured(board, np.geomspace(200e3, 5e9, 401))
    assert circuit_at_dc(given.frequency_hz, given.matrix).paths[0].state != CONDUCTS
    assert extended(given).matrix[0] == pytest.approx(np.eye(2), abs=0.005)


def test_each_line_of_a_bus_has_its_own_state():
    frequency = SWEEPS["harmonic"]
    matrix = np.zeros((len(frequency), 4, 4), complex)
    matrix[:, ::2, ::2] = lossy.line(1e-9)(frequency)
    matrix[:, 1::2, 1::2] = on_a_board(lossy.series(lossy.capacitor(4.7e-9)))(frequency)
    said = circuit_at_dc(frequency, matrix).describe()
    assert "path 1-3 conducts, and that path 2-4 is blocked" in said


def test_a_capacitor_before_a_load_is_an_open():
    load = lossy.ended(on_a_board(lossy.series(lossy.capacitor(4.7e-9))), 0)
    assert extend_to_dc(measured(load, SWEEPS["harmonic"])).matrix[0] == pytest.approx(1)


def test_one_bad_first_point_is_no_blocking_capacitor():
    given = measured(lossy.line(2e-9), SWEEPS["harmonic"])
    matrix = np.array(given.matrix)
    matrix[0] *= np.exp(0.03j)
    assert circuit_at_dc(given.frequency_hz, matrix).paths[0].state == CONDUCTS


def test_a_first_point_that_is_bad_one_way_makes_no_amplifier_of_a_cable():
    frequency = SWEEPS["harmonic"]
    matrix = np.array(measured(lossy.line(2e-9), frequency).matrix)
    matrix[:, 0, 1] *= np.exp(0.02j * frequency[0] / frequency)  # a drift of one receiver
    matrix[0, 1, 0] *= 0.86 * np.exp(-0.04j)
    assert circuit_at_dc(frequency, matrix).paths[0].state == CONDUCTS


def test_a_long_cable_across_a_wide_gap_is_right_or_told_and_marked(recwarn):
    cable, frequency = lossy.coax(14.5e-9, 52), np.arange(5, 805) * 1e7
    result = extend_to_dc(measured(cable, frequency))
    assert recwarn or np.abs(result.matrix[0] - cable(np.zeros(1))[0]).max() < 0.02
    assert result.known.estimated_hz == ((-np.inf, 50e6),)


def test_the_error_of_a_transistor_counts_against_its_gain():
    frequency = np.arange(6, 66) * 5e6
    x = 1j * frequency / 2e8
    matrix = np.moveaxis([[0.6 - x, 0.03 * x], [-46 + 0 * x, 0.95 + 0.3 * x]] / (1 + x), -1, 0)
    assert extend_to_dc(Network(frequency, matrix)).matrix[0, 1, 0] == pytest.approx(-46, rel=0.01)


def test_far_end_crosstalk_is_no_path():
    frequency = np.linspace(500e6, 10e9, 401)
    pair = lossy.pair(lossy.line(1.26e-9, 45), lossy.line(1.34e-9, 58))
    paths = circuit_at_dc(frequency, pair(frequency)).paths
    assert [path[:2] for path in paths] == [((0, 2), CONDUCTS), ((1, 3), CONDUCTS)]


def test_the_output_of_an_amplifier_is_not_opened_by_a_capacitor_at_its_input():
    stage = lossy.chain(lossy.series(lossy.capacitor(75e-12)), lossy.amplifier(5, 4e9))
    frequency = np.linspace(108e6, 10e9, 801)
    circuit = circuit_at_dc(frequency, measured(on_a_board(stage), frequency).matrix)
    assert circuit.corners[0, 0].level == 1 and (1, 1) not in circuit.corners


@pytest.mark.parametrize(
    "part",
    [lossy.line(1e-12), lossy.series(lambda s: 5 + 0 * s), lossy.shunt(lambda s: 300 + 0 * s)],
)
def test_a_path_is_a_wire_only_if_the_sweep_leads_there(part):
    board = on_a_board(part)
    result = extended(measured(board, np.linspace(100e6, 10e9, 801)))
    assert result.matrix[0] == pytest.approx(board(np.zeros(1))[0], abs=0.015)


def ferrite(s):
    return 0.05 + 1 / (1 / (s * 1e-7) + 1 / 20)


@pytest.mark.parametrize(
    ("part", "first_hz"),
    [
        (lossy.shunt(lossy.coil(1e-6, 2)), 10e6),
        (lossy.shunt(lossy.coil(1e-6, 2)), 100e6),
        (lossy.series(ferrite), 200e6),
        (lossy.chain(lossy.series(lossy.capacitor(1e-9)), lossy.shunt(lossy.coil(2e-6))), 100e6),
    ],
)
def test_the_stated_error_covers_a_circuit_that_the_sweep_cannot_rule_out(part, first_hz):
    board = on_a_board(part)
    with pytest.warns(TwoportWarning, match="S may be") as told:
        result = extend_to_dc(measured(board, np.linspace(first_hz, 10e9, 401)))
    stated = re.search(r"off by ([\d.]+)", str(told[0].message))
    error = np.abs(result.matrix[0] - board(np.zeros(1))[0]).max()
    assert not stated or error < float(stated[1])


@pytest.mark.parametrize(
    ("part", "state", "level"),
    [
        (lossy.series(lossy.capacitor(50e-12)), BLOCKED, 1),
        (lossy.shunt(lossy.coil(200e-9)), SHUNTED, -1),
        (lossy.band_pass(4e9, 0.1, 3), CONDUCTS, -1),
    ],
)
def test_a_port_shows_its_corner_through_a_long_line_on_a_late_sweep(part, state, level, recwarn):
    port = lossy.ended(lossy.chain(lossy.line(1.2e-9, 52), part), 0)
    given = measured(port, np.linspace(160e6, 10e9, 401))
    assert circuit_at_dc(given.frequency_hz, given.matrix).paths[0].state == state
    assert extend_to_dc(given).matrix[0, 0, 0] == pytest.approx(level, abs=0.06)
