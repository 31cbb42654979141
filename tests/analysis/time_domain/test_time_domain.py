import numpy as np
import pytest
import skrf
from scipy.special import erfc
from support import lossy
from support.lines import SWEEPS, series_capacitor, stepped_line
from support.networks import line, two_by_two
from support.ngspice import gaussian_edge, needs_ngspice, simulate
from support.paths import SHARED, needs_shared

from twoport_cli import Network, TwoportError, TwoportWarning, UsageError, convert, read, write
from twoport_cli.analysis.time_domain.responses import time_response

pytestmark = pytest.mark.filterwarnings("error::twoport_cli.errors.TwoportWarning")
EVEN = SWEEPS["harmonic"]
THIRD_PLATEAU = 50 * 1.008 / 0.992  # 0.2 - 1.2 * 0.2 * 0.8 is reflected by then


def at(result, nanoseconds, trace=0):
    return np.interp(np.array(nanoseconds) * 1e-9, result.time_s, result.traces[trace].values)


def echoes(frequency, *pairs):
    values = sum(size * np.exp(-2j * np.pi * frequency * ns * 1e-9) for size, ns in pairs)
    return Network(frequency, values[:, None, None])


@pytest.mark.parametrize("sweep", SWEEPS)
@pytest.mark.parametrize(("noise", "allowed"), [(0, 5e-4), (2e-3, 1e-2)])
def test_a_stepped_line(sweep, noise, allowed):
    result = time_response(stepped_line(SWEEPS[sweep], noise=noise), "S11,S21")
    assert [trace.response for trace in result.traces] == ["impedance", "step"]
    assert at(result, [1, 3, 5]) == pytest.approx([50, 75, THIRD_PLATEAU], rel=allowed)
    assert at(result, [2, 4, 6], 1) == pytest.approx([0, 0.96, 0.96 * 1.04], abs=allowed)
    assert 6e-9 < result.time_s[-1] < 15e-9


@pytest.mark.parametrize("sweep", ["harmonic", "from 300 kHz", "from 10 MHz"])
def test_a_late_echo_keeps_its_height_off_the_harmonic_grid(sweep):
    result = time_response(echoes(SWEEPS[sweep], (0.3, 1), (-0.2, 35)), response="step")
    assert at(result, [0.5, 30, 36]) == pytest.approx([0, 0.3, 0.1], abs=1e-3)


@pytest.mark.parametrize("sweep", ["harmonic", "from 300 kHz", "fine"])
def test_the_slow_tail_of_the_skin_effect(sweep):
    frequency, k = SWEEPS[sweep], 3e-6  # exp(-k sqrt(s)) has the step erfc(k / (2 sqrt(t)))
    s = 2j * np.pi * frequency
    cable = Network(frequency, np.exp(-s * 5e-9 - k * np.sqrt(s))[:, None, None])
    times = np.array([1, 5, 25])
    found = at(time_response(cable, response="step", until="31ns"), times + 5)
    assert found == pytest.approx(erfc(k / 2 / np.sqrt(times * 1e-9)), abs=1e-3)


def test_a_large_blocking_capacitor_with_its_true_value_at_0_hz():
    with pytest.warns(TwoportWarning, match="not settled"):
        result = time_response(series_capacitor(np.arange(1001) * 1e7, 1e-7), "S21", until="20ns")
    assert at(result, [1, 20]) == pytest.approx(np.exp(-np.array([1, 20]) / 1e4), abs=1e-3)


@pytest.mark.parametrize("window", ["kaiser", "hann", "hamming", "rectangular"])
@pytest.mark.parametrize("rise", [None, 300e-12])
def test_the_stated_rise_is_that_of_the_edge(window, rise):
    result = time_response(echoes(EVEN, (1, 2)), response="step", window=window, rise=rise)
    step = result.traces[0].values
    rising = slice(np.flatnonzero(step < 0.1)[-1], np.argmax(step > 0.9) + 1)
    low, middle, high = np.interp([0.1, 0.5, 0.9], step[rising], result.time_s[rising])
    assert (high - low) / result.rise_s == pytest.approx(1, abs=0.02)
    assert result.rise_s * 1e12 == pytest.approx((rise or result.rise_s) * 1e12)
    assert middle * 1e9 == pytest.approx(2, abs=0.002)


def test_a_rise_near_the_limit_rings_and_one_past_it_is_refused():
    with pytest.warns(TwoportWarning, match="rings by"):
        assert time_response(echoes(EVEN, (0.5, 2)), rise="50ps").rise_s * 1e12 == pytest.approx(
            50, rel=0.01
        )
    with pytest.raises(TwoportError, match=r"the shortest is 44\.\d ps"):
        time_response(echoes(EVEN, (0.5, 2)), rise="30ps")


@pytest.mark.parametrize("sweep", ["harmonic", "from 10 MHz"])
def test_an_impulse_has_the_height_and_sign_of_its_echo(sweep):
    result = time_response(echoes(SWEEPS[sweep], (0.3, 1), (-0.2, 4)), response="impulse")
    assert at(result, [1, 2.5, 4]) == pytest.approx([0.3, 0, -0.2], abs=1e-3)


def test_a_band_far_from_0_hz_gives_only_an_envelope():
    network = echoes(np.linspace(8e9, 12e9, 401), (0.3, 2), (-0.2, 7))
    for response in (None, "step", "impedance"):
        with pytest.raises(TwoportError, match="--response envelope"):
            time_response(network, response=response)
    with pytest.warns(TwoportWarning, match="this is its envelope"):
        offered = time_response(network, response="impulse")
    for result in (offered, time_response(network, response="envelope")):
        assert at(result, [2, 4.5, 7]) == pytest.approx([0.3, 0, 0.2], abs=2e-3)


@pytest.mark.parametrize(
    ("network", "entry", "saying"),
    [
        (echoes(EVEN, (0.3, 2), (0.2, 80)), "S11", "not settled by 100 ns"),
        (echoes(EVEN, (0.3, -2)), "S11", "before time 0"),
        (stepped_line(np.arange(1, 101) * 50e6, delay=5e-9), "S11", "through and back takes 30 ns"),
        (stepped_line(SWEEPS["logarithmic"][::2], delay=2e-9), "S11", "aliases past 9.65 ns"),
        (echoes(EVEN, (1.5, 2)), "S11", "no impedance profile"),
    ],
)
def test_what_the_method_assumes_is_tested(network, entry, saying):
    with pytest.warns(TwoportWarning) as caught:
        time_response(network, entry)
    assert saying in " ".join(str(each.message) for each in caught)


def test_a_gap_that_hides_the_response_is_told_or_refused():
    with pytest.warns(TwoportWarning, match="estimating what lies below"):
        time_response(stepped_line(np.linspace(500e6, 10e9, 1901), delay=5e-9))
    with pytest.raises(TwoportError, match="estimating what lies below"):
        time_response(stepped_line(np.linspace(590e6, 10e9, 9411), (30, 90, 40), delay=25e-9))


def test_time_stops_short_of_the_alias(twoport):
    write(stepped_line(EVEN), "line.s2p")
    result = twoport("time line.s2p --until 1us -f json")
    assert result.json["time_s"][-1] == pytest.approx(90e-9)
    assert "aliases past 100 ns, 1 / the step" in result.err


def test_an_open_is_infinite_and_a_short_zero():
    assert at(time_response(echoes(EVEN, (1, 2))), [1]) == pytest.approx(50, rel=1e-3)
    assert np.isposinf(time_response(echoes(EVEN, (1, 2))).traces[0].values[-20:]).all()
    assert at(time_response(echoes(EVEN, (-1, 2))), [2.8]) == pytest.approx(0, abs=0.02)


def test_any_set_and_reference_give_the_same_line():
    chain = line(EVEN, 1e-9, 60.0)
    assert at(time_response(chain), [1]) == pytest.approx(60, rel=1e-3)
    unequal = time_response(convert(chain, "s", z0=[75, 40], wave="voltage"), "S22")
    assert at(unequal, [-0.2, 1]) == pytest.approx([40, 60], rel=1e-3)
    with pytest.warns(TwoportWarning, match="against 50 ohm"):
        result = time_response(convert(chain, "s", z0=40 + 30j))
    assert at(result, [1]) == pytest.approx(60, rel=1e-3)


def test_a_pair_shows_twice_its_odd_and_half_its_even_impedance():
    odd, even = (convert(line(EVEN, 1e-9, ohms), "s").matrix for ohms in (42.0, 64.0))
    matrix = np.kron(even, np.ones((2, 2)) / 2) + np.kron(odd, np.array([[1, -1], [-1, 1]]) / 2)
    result = time_response(Network(EVEN, matrix, sides=((1, 2), (3, 4))), "Sdd11,Scc11,Sdc11")
    assert [at(result, 1, n) for n in range(3)] == pytest.approx([84, 32, 0], abs=0.03)


def test_direction_and_gain_of_an_amplifier():
    gain = -5 * np.exp(-2j * np.pi * EVEN * 1e-9)
    result = time_response(Network(EVEN, two_by_two(0.1, 0.01, gain, 0.2)), "S21,S12")
    assert [at(result, 1.8, n) for n in range(2)] == pytest.approx([-5, 0.01], rel=1e-3)


@pytest.mark.parametrize(
    "asked",
    [
        {"entries": "S21", "response": "impedance"},
        {"entries": "Z11"},
        {"rise": "-1ps"},
        {"until": "2GHz"},
        {"window": "square"},
        {"response": "ramp"},
        {"entries": "S21", "response": "peeled"},
        {"entries": "S11,S21", "velocity": 0.66},
        {"velocity": 66},
        {"velocity": [0.66]},
        {"markers": "2GHz"},
        {"markers": {"at": 1}},
    ],
)
def test_wrong_requests(asked):
    with pytest.raises(UsageError):
        time_response(stepped_line(EVEN), **asked)


def test_against_scikit_rf():
    network = stepped_line(np.arange(1001) * 1e7)
    peer = skrf.Network(f=network.frequency_hz, s=network.matrix[:, 0, 0], f_unit="Hz")
    times, expected = peer.step_response(window="hamming", pad=9000)
    result = time_response(network, response="step", window="hamming")
    assert np.abs(result.traces[0].values - np.interp(result.time_s, times, expected)).max() < 3e-3


@needs_ngspice
def test_against_a_transient_analysis(twoport):
    cards = "T1 in 0 a 0 Z0=50 TD=0.5n\nC1 a 0 1p\nT2 a 0 b 0 Z0=75 TD=0.7n\nL1 b out 3n\n"
    sweep = "circuit sweep - -p in -p out --sweep 300kHz:20GHz:1601"
    network = twoport(sweep, stdin=f"line\n{cards}").network
    result = time_response(network, "S11,S21", "step", rise="100ps", until="5ns")
    driven = cards + gaussian_edge("in", 100e-12, 1e-9) + "RL out 0 50"
    times, volts = simulate(driven, "tran 2p 6.1n 0 2p", ["in", "out", "edge"])
    for trace, expected in zip(result.traces, (volts @ [1, 0, -0.5], volts[:, 1]), strict=True):
        # The window's edge is nearly, but not quite, a Gaussian one.
        assert trace.values == pytest.approx(
            np.interp(result.time_s + 1e-9, times, expected), abs=1e-2
        )


def test_the_command_overlays_files_at_the_slower_rise(twoport):
    write(stepped_line(EVEN), "=a.s2p")
    write(stepped_line(np.linspace(300e3, 5e9, 401), (50, 60)), "b,1.s2p")
    result = twoport("time =a.s2p b,1.s2p --until 4ns -f csv")
    assert list(result.rows[0]) == ["time_s", "'=a.s2p S11", "b,1.s2p S11"]
    row = next(row for row in result.rows if float(row["time_s"]) == 3e-9)
    assert list(map(float, row.values()))[1:] == pytest.approx([75, 60], rel=1e-3)
    assert result.err.count("rise time 19") == 2 and "warning" not in result.err
    assert "Kaiser" in result.err and "aliases past 80 ns" in result.err


def test_the_command_takes_steps_and_writes_every_form(twoport, folder):
    write(stepped_line(SWEEPS["from 10 MHz"], (60, 40)), "line.s2p")
    document = twoport("time line.s2p --ports 2,1 -f json").json
    assert np.interp(1e-9, document["time_s"], document["S11"]) == pytest.approx(40, rel=1e-3)
    assert document["units"] == {"S11": "ohm"} and document["files"][0]["rise_s"] < 1e-10
    assert "Impedance (ohm)" in twoport("time line.s2p").out
    assert "500┤" in twoport("time line.s2p --ylim 0:500").out
    twoport("time line.s2p --ylim 60:40", code=2)
    assert "60.0" in twoport("time line.s2p -f table --until 1ns --digits 4").out
    twoport("time line.s2p --entries S11,S21 -o tdr.svg")
    assert "Step response" in (folder / "tdr.svg").read_text()
    twoport("time line.s2p -f csv -o tdr.png", code=2)
    twoport("time line.s2p -f csv -o line.s2p", code=2)


@needs_shared
def test_a_measured_band_pass_sweep_is_refused_and_its_envelope_quiet():
    network = read(SHARED / "corpus/measured/load_se.s4p")
    with pytest.raises(TwoportError, match="too far above 0 Hz"):
        time_response(network)
    peak = time_response(network, response="envelope").traces[0].values.max()
    assert 0 < peak <= np.abs(network.matrix[:, 0, 0]).max()


def test_only_an_impedance_needs_the_reference(twoport, folder):
    text = "! Data is not renormalized\n" + (folder / "fixture.s2p").read_text()
    assert "only a placeholder" in twoport("time - -f csv", stdin=text).err
    assert "only a placeholder" not in twoport("time - -f csv --response step", stdin=text).err


@pytest.mark.parametrize(("wave", "height"), [("power", 0.8), ("voltage", 1.6)])
@pytest.mark.parametrize("response", ["step", "impulse", "envelope"])
def test_a_junction_passes_the_waves_that_were_asked_for(wave, height, response):
    """From 50 to 200 ohms the voltage is 2 * 200 / 250, and the power wave half of that."""
    junction = convert(line(EVEN, 1e-9), z0=[50, 200], wave=wave)
    found = time_response(junction, "S21", response).traces[0].values
    assert found.max() == pytest.approx(height, rel=0.01)


def test_a_mismatched_cable_with_an_open_end_is_sound():
    """After the first round trip in 75 ohms the step is 0.2 + (1 - 0.2^2)."""
    far = np.exp(-2j * np.pi * EVEN * 2e-9)
    reflection = np.exp(-2j * np.pi * EVEN * 1e-9) * (0.2 + far) / (1 + 0.2 * far)
    network = Network(EVEN, reflection[:, None, None])
    assert at(time_response(network, response="step"), [4]) == pytest.approx([1.16], abs=0.005)
    assert at(time_response(network), [2]) == pytest.approx([75], rel=0.005)


@pytest.mark.parametrize("response", ["step", "envelope"])
@pytest.mark.parametrize(
    "frequency", [np.geomspace(1e5, 1e10, 1001), np.r_[1:101, 200:10_001:100] * 1e6]
)
def test_an_arrival_that_only_the_fine_steps_show_is_told(frequency, response):
    with pytest.warns(TwoportWarning) as told:
        time_response(line(frequency, 25e-9), "S21", response)
    assert any("S21 arrives at 25 ns" in str(each.message) for each in told)


@pytest.mark.parametrize("frequency", [np.arange(1, 601) * 1e7, np.linspace(4e6, 6e9, 601)])
@pytest.mark.parametrize("farads", [22e-9, 1e-9])
def test_a_blocking_capacitor_droops_at_its_own_pace(frequency, farads):
    result = time_response(series_capacitor(frequency, farads), "S21", until="80ns")
    assert at(result, [2, 79]) == pytest.approx(np.exp(-np.r_[2, 79] * 1e-11 / farads), abs=2e-3)


def test_a_logarithmic_sweep_from_1_hz():
    result = time_response(echoes(np.geomspace(1, 1e9, 451), (0.2, 0)), until="10ns")
    assert at(result, [3, 9]) == pytest.approx(75, rel=1e-3)


def test_the_resistance_of_a_line_below_the_sweep_is_told():
    frequency = np.linspace(300e6, 6e9, 801)
    with pytest.warns(TwoportWarning, match="estimating what lies below"):
        time_response(Network(frequency, lossy.line(10e-9, 46, 0.02, 0.004)(frequency)))


def test_an_aliased_echo_is_told_by_its_loss():
    frequency = np.linspace(1e6, 300e6, 101)
    cable = lossy.ended(lossy.line(1.008e-6, 50, 0.002, 1e-5, 0.002), 1)
    with pytest.warns(TwoportWarning) as told:
        result = time_response(Network(frequency, cable(frequency)), response="impulse")
    assert any("loss of a far longer cable" in str(each.message) for each in told)
    assert "a range of 33.1 m" in result.describe()


@pytest.mark.parametrize("sweep", SWEEPS)
def test_peeling_takes_out_multiple_reflections(sweep):
    result = time_response(stepped_line(SWEEPS[sweep]), response="peeled")
    assert at(result, [1, 3, 5, 7]) == pytest.approx([50, 75, 50, 50], rel=2e-3)


@pytest.mark.parametrize(("end", "ohms"), [(1, np.inf), (-1, 0)])
def test_peeling_stops_at_an_open_or_a_short(end, ohms):
    part = lossy.ended(lambda f: stepped_line(f, (40, 70, 45)).matrix, end)
    result = time_response(Network(EVEN, part(EVEN)), response="peeled", until="12ns")
    assert at(result, [1, 3, 5]) == pytest.approx([40, 70, 45], rel=5e-3)
    assert result.traces[0].values[-100:] == pytest.approx(ohms, abs=0.1)


@pytest.mark.parametrize("ports", [1, 2])
def test_peeling_is_told_where_loss_defeats_it(ports):
    board = lossy.chain(*(lossy.line(1e-9, ohms) for ohms in (50, 75, 50)))(EVEN)
    with pytest.warns(TwoportWarning, match="drifts, as loss"):
        result = time_response(Network(EVEN, board[:, :ports, :ports]), response="peeled")
    assert at(result, 5) > 51


def test_a_velocity_gives_distances_and_markers_read_the_trace(twoport):
    write(stepped_line(EVEN), "line.s2p")
    rows = twoport("time line.s2p --velocity 0.5 -f csv").rows
    assert list(rows[0]) == ["time_s", "S11", "distance_m"]
    assert float(rows[-1]["distance_m"]) == pytest.approx(float(rows[-1]["time_s"]) * 74948114.5)
    document = twoport("time line.s2p --velocity 0.5 --marker 1ns,3ns --marker 40ns -f json").json
    assert [m["S11"] for m in document["markers"]] == pytest.approx([50, 75, 50], rel=1e-3)
    drawn = twoport("time line.s2p --velocity 0.5 --marker 3ns").out
    assert "Distance (m" in drawn and "1: 3 ns, 0.2248 m" in drawn
    assert drawn.splitlines()[-1].split()[:2] == ["S11", "75"]
    assert "left out" in twoport("time line.s2p --marker 1us -f table").err
    through = time_response(stepped_line(EVEN), "S21", velocity=1, markers=4e-9)
    assert through.markers[0].distance_m == pytest.approx(1.19917)
    assert through.markers[0].values == pytest.approx([0.96], abs=1e-3)
