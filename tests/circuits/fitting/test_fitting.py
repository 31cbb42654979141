import re

import numpy as np
import pytest
from support.lines import stepped_line
from support.networks import gaussian, seeded, two_by_two
from support.ngspice import gaussian_edge, needs_ngspice, simulate
from support.paths import SAMPLES, SHARED, needs_shared

from twoport_cli import Network, TwoportError, TwoportWarning, UsageError, convert, read, write
from twoport_cli.circuits.fitting.diagnostics import stray_first_point, warn_of_dc, warn_of_swings
from twoport_cli.circuits.fitting.passivity import Ceiling, Enforcer, gains, peaks_of_gain
from twoport_cli.circuits.fitting.rational import Fitted, Held, Rational
from twoport_cli.circuits.fitting.subcircuit import fit_subcircuit
from twoport_cli.core.parallel import progress

pytestmark = pytest.mark.filterwarnings("error::twoport_cli.errors.TwoportWarning")
GRID = np.linspace(10e6, 3e9, 150)


def swept(twoport, result, ports, sweep, z0="50"):
    pins = [f"n{port}" for port in range(ports)]
    netlist = f"{result.text}X1 {' '.join(pins)} {result.name}\n"
    wiring = " ".join(f"-p {pin}" for pin in pins)
    return twoport(
        f"circuit sweep - {wiring} --sweep {sweep} --z0 {z0} -f json", stdin=netlist
    ).network


def largest_gain(network):
    return np.linalg.norm(network.matrix, 2, axis=(1, 2)).max()


def one_way(frequency):
    """Passive, not reciprocal, and with unequal references."""
    s = 1j * frequency / 1e9
    matrix = two_by_two(0.2 / (1 + s), 0.05, 0.3 * s / (1 + 0.5 * s + s * s), -0.1)
    return Network(frequency, matrix, [50, 75])


def test_a_rational_network_gets_its_own_order(twoport):
    network = one_way(GRID)
    result = fit_subcircuit(network, 1e-6)
    assert (result.poles, result.passive, result.obstacle) == (3, True, "")
    beyond = swept(twoport, result, 2, "1kHz:30GHz:40:log", "50,75")
    assert np.abs(beyond.matrix - one_way(beyond.frequency_hz).matrix).max() < 1e-6
    assert {card[0] for card in result.text.splitlines()} == set("*.RCG")


def test_a_resistor_needs_no_pole():
    result = fit_subcircuit(Network(GRID, np.full((150, 2, 2), 0.5)))
    assert result.poles == 0 and result.passive and result.error < 1e-5


@pytest.mark.parametrize(
    "network",
    [
        stepped_line(GRID, delay=0.3e-9),
        stepped_line(GRID, delay=0.3e-9, noise=5e-4),
        stepped_line(np.linspace(8e9, 12e9, 150), delay=0.3e-9),
        stepped_line(np.linspace(0, 3e9, 150), delay=0.3e-9),
    ],
    ids=["lossless", "noisy", "band-pass", "from 0 Hz"],
)
def test_the_netlist_is_passive_everywhere_and_has_the_error_stated(twoport, network):
    result = fit_subcircuit(network)
    first, last = network.frequency_hz[[0, -1]]
    error = np.abs(swept(twoport, result, 2, f"{first}:{last}:150").matrix - network.matrix).max()
    assert result.passive and error <= 0.01 and result.error == pytest.approx(error, rel=1e-6)
    assert largest_gain(swept(twoport, result, 2, "1MHz:1THz:1500:log")) <= 1


def test_a_peak_a_millionth_wide_is_found_and_cut():
    model = Rational(np.array([-1e3 + 1e9j]), np.array([0.7, 0, 0.5]).reshape(3, 1, 1))
    ceiling, near = Ceiling(GRID, GRID < 0, 1), 1e9 + np.linspace(-1e4, 1e4, 2001)
    assert 1.2 <= peaks_of_gain(model, ceiling)[1] < 1.21
    mended = Enforcer(Fitted(model, np.eye(3)), ceiling, 0.01, True).enforce()
    assert 0.99 < np.abs(mended.at(near)).max() <= 1


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_on_the_gain_holds_and_is_close(seed):
    rng = np.random.default_rng(seed)
    poles = np.append(1e9 * (1j * rng.uniform(0.1, 3, 6) - 10 ** rng.uniform(-2.5, 0, 6)), -1e8)
    model = Rational(poles, rng.normal(size=(14, 2, 2)))
    highest = gains(model.at(np.append(np.linspace(0, 6e9, 30001), 1e15))).max()
    model = model._replace(residues=model.residues * (1.00001 / highest))
    assert 1.00001 <= peaks_of_gain(model, Ceiling(GRID, GRID < 0, 1))[1] < 1.001


def test_gain_is_kept_and_told_and_the_rest_is_passive(twoport):
    s = 1j * GRID / 1e9
    network = Network(GRID, (1.3 * 0.2 * s / (1 + 0.2 * s + s * s))[:, None, None])
    with pytest.warns(TwoportWarning, match=r"gain, up to 2\.3 dB.*--passive"):
        kept = fit_subcircuit(network)
    assert not kept.passive and kept.error < 1e-4
    forced = fit_subcircuit(network, passive=True)
    assert forced.passive and forced.error > 0.28 and "Passivity costs" in forced.obstacle
    assert largest_gain(swept(twoport, forced, 1, "0.5GHz:2GHz:500")) <= 1


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (0.3 + 0.02 * gaussian(seeded("noise"), 150), "noise"),
        (0.5 * np.exp(2j * np.pi * GRID * 2e-9), "not causal"),
    ],
)
def test_a_miss_exits_3_with_its_cause_and_the_best_model(twoport, folder, values, cause):
    write(Network(GRID, values[:, None, None]), "hard.s1p")
    result = twoport("fit hard.s1p -o hard.cir", code=3)
    assert "exceeds --tol 0.01" in result.err and cause in result.err
    assert "NOT within" in (folder / "hard.cir").read_text()


def test_a_tolerance_below_rounding_is_a_miss(twoport):
    write(one_way(GRID[::5]), "exact.ts")
    assert "rounding" in twoport("fit exact.ts --tol 1e-15", code=3).err
    twoport("fit antenna.s1p --tol 1e-15", code=3)


def test_a_stray_first_point_is_named():
    network = stepped_line(GRID, delay=0.3e-9)
    assert not stray_first_point(network, 0.01)
    matrix = network.matrix.copy()
    matrix[0, 1, 0] -= 0.3
    assert "at 10 MHz, lies 0.3 from" in stray_first_point(Network(GRID, matrix), 0.01)


def test_a_given_order(twoport):
    assert "5 poles" in twoport("fit filter.s2p --poles 5").err
    assert "3 poles" in twoport("fit filter.s2p --poles 3", code=3).err
    assert "at most 66 poles" in twoport("fit filter.s2p --poles 67", code=2).err


def test_a_size_that_would_take_hours_is_refused_before_any_work():
    stages = []
    token = progress.listener.set(lambda stage, *_: stages.append(stage))
    try:
        with pytest.raises(TwoportError, match=r"needs \d,\d+ poles or more.*--delay"):
            fit_subcircuit(stepped_line(np.linspace(1e6, 20e9, 10001), delay=10e-9))
        assert not any("fitting" in stage for stage in stages)
        fit_subcircuit(one_way(GRID))
        assert any("fitting 3 poles" in stage for stage in stages)
    finally:
        progress.listener.reset(token)


def test_a_small_error_in_s_that_is_a_large_one_in_ohms_is_told():
    frequency = np.linspace(0.5e9, 3e9, 100)
    ohms = 0.01 + 0.02 * np.sqrt(2j * frequency / 1e9)
    network = convert(Network(frequency, ohms[:, None, None], set="z"), "s")
    with pytest.warns(TwoportWarning, match="close to a short.*lower --z0"):
        fit_subcircuit(network)
    assert fit_subcircuit(convert(network, z0=0.03)).error < 0.01


def test_a_model_that_strays_where_there_are_no_points_is_told():
    flat = Network(GRID, np.full((150, 1, 1), 0.5))
    slow = Rational(np.array([-1e4 + 0j]), np.array([0.4, 0.5]).reshape(2, 1, 1))
    with pytest.warns(TwoportWarning, match=r"at 0 Hz by 0\.1, so it leaks"):
        warn_of_dc(slow, Held(np.eye(1), np.zeros((1, 1)), np.zeros((1, 1))))
    between = -1e4 + 1j * GRID[70:72].mean(keepdims=True)
    with pytest.warns(TwoportWarning, match=r"swings by 0\.4"):
        warn_of_swings(Rational(between, np.array([0.4, 0, 0.5]).reshape(3, 1, 1)), flat, 1e-3)


def test_mixed_mode_data_give_single_ended_pins(twoport):
    twoport("convert coupled-line.s4p --mixed-mode 'D1,3 D2,4 C1,3 C2,4' -o modes.ts")
    with pytest.warns(TwoportWarning, match="single-ended"):
        result = fit_subcircuit(read("modes.ts"))
    found = swept(twoport, result, 4, "50MHz:5GHz:100")
    assert np.abs(found.matrix - read(SAMPLES / "coupled-line.s4p").matrix).max() <= 0.01


def test_names_stay_text(twoport, folder):
    labelled = Network(GRID, one_way(GRID).matrix, labels=("in\n.control", "out"))
    text = fit_subcircuit(labelled, source="a\nshell rm x\r.s2p").text
    assert re.findall(r"^[^*RCG].*", text, re.M) == [".subckt model p1 p2", ".ends model"]
    twoport("fit antenna.s1p -o '2 x.cir'")
    assert ".subckt model_2_x p1" in (folder / "2 x.cir").read_text()
    twoport("fit antenna.s1p --name 'a b'", code=2)
    twoport("fit antenna.s1p -o model.s1p", code=2)
    twoport("fit antenna.s1p -o x.mat", code=2)
    twoport("fit antenna.s1p --name GND", code=2)
    assert not (folder / "x.mat").exists()
    (folder / "antenna.s1p").rename("antenna")
    twoport("fit antenna -o antenna", code=2)


def test_wrong_requests():
    with pytest.raises(UsageError):
        fit_subcircuit(one_way(GRID), 0)
    with pytest.raises(TwoportError, match="at least 3 frequencies"):
        fit_subcircuit(one_way(GRID[:2]))


@needs_ngspice
def test_ngspice_finds_the_same_waves(folder):
    network = one_way(GRID)
    (folder / "model.cir").write_text(fit_subcircuit(network, 1e-6).text)
    cards = ".include model.cir\nX1 a b model\nV1 s 0 dc 0 ac 2\nR1 s a 50\nR2 b 0 75"
    _, volts = simulate(cards, "ac lin 150 10meg 3g", "ab")
    waves = (volts - [1, 0]) * [1, np.sqrt(50 / 75)]
    assert np.abs(waves - network.matrix[:, :, 0]).max() < 1e-6


@needs_ngspice
def test_a_transient_follows_the_lines_themselves_even_with_a_reactive_load(folder):
    network = stepped_line(np.linspace(10e6, 6e9, 300), delay=0.3e-9)
    (folder / "model.cir").write_text(fit_subcircuit(network, 0.002).text)
    lines = "T1 a 0 m 0 Z0=50 TD=.3n\nT2 m 0 n 0 Z0=75 TD=.3n\nT3 n 0 b 0 Z0=50 TD=.3n"
    bench = f"\n{gaussian_edge('a', 300e-12, 1e-9, 25)}C1 b 0 2p"
    times, expected = simulate(lines + bench, "tran 5p 15n 0 5p", "b")
    own, found = simulate(".include model.cir\nX1 a b model" + bench, "tran 5p 15n 0 5p", "b")
    assert np.abs(np.interp(times, own, found[:, 0]) - expected[:, 0]).max() < 0.02


@needs_ngspice
def test_ngspice_can_call_a_model_in_a_file_named_gnd(twoport, folder):
    write(Network(GRID, np.full((150, 1, 1), 0.5)), "load.s1p")
    twoport("fit load.s1p -o gnd.cir")
    _, volts = simulate(
        ".include gnd.cir\nX1 a model_gnd\nI1 0 a dc 0 ac 1m", "ac lin 3 1meg 3meg", "a"
    )
    assert volts == pytest.approx(0.15, rel=1e-3)


@needs_shared
def test_a_backplane_meets_the_default_tolerance():
    result = fit_subcircuit(read(SHARED / "real/channels/example2_THRU.s4p"))
    assert result.passive and result.error <= 0.01 and result.poles < 560


@needs_shared
def test_a_measured_four_port():
    result = fit_subcircuit(read(SHARED / "corpus/measured/RS_ZNB8.s4p"))
    assert result.passive and result.error <= 0.01 and result.poles < 30


def test_an_unknown_reference_is_told(twoport, folder):
    text = "! Data is not renormalized\n" + (folder / "antenna.s1p").read_text()
    assert "only a placeholder" in twoport("fit -", stdin=text).err
