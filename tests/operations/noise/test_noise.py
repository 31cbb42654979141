import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skrf
from numpy.linalg import inv
from numpy.testing import assert_allclose
from support import noisy
from support.networks import GRID, complex_references, constant, line, seeded, series, two_by_two
from support.noisy import Nodal, amplifier, assert_same_noise, thermal, wired
from support.oracle import WAVES
from support.paths import SHARED, needs_shared

from twoport_cli import (
    Network,
    Noise,
    TwoportWarning,
    cascade,
    combine,
    convert,
    deembed,
    read,
    write,
)
from twoport_cli.operations.noise.results import with_thermal_noise
from twoport_cli.operations.ports.rearranging import flip, renumber

pytestmark = pytest.mark.filterwarnings("error")
TRANSISTOR = SHARED / "corpus/measured/BFU520_05V0_010mA_NF_SP.s2p"


def matched_amplifier(gain_db, nf_db, frequency=GRID):
    ones = np.ones(len(frequency))
    noise = Noise(frequency, nf_db * ones, 0 * ones, 50 * 10 ** (nf_db / 10) * ones)
    return constant([[0, 0], [10 ** (gain_db / 20), 1e-9]], noise=noise)


def attenuator(loss_db):
    return constant(10 ** (-loss_db / 20) * (1 - np.eye(2)))


def disguised(rng, nodal, noise=True, wave="power", **fields):
    z0 = complex_references(rng, 3, nodal.y.shape[1])
    return convert(nodal.network(noise, **fields), "s", z0=z0, wave=wave)


@pytest.mark.parametrize("kelvin", [290, 77, 0])
def test_friis(kelvin):
    stages = [attenuator(3), matched_amplifier(20, 1), attenuator(10), matched_amplifier(15, 6)]
    first, second = (1 + (loss - 1) * kelvin / 290 for loss in (10**0.3, 10))
    factor = first + 10**0.3 * (10**0.1 - 1 + (second - 1 + 10 * (10**0.6 - 1)) / 100)
    found = noisy.figure(cascade(stages, temperature=kelvin).noise, 50)
    assert_allclose(found, 10 * np.log10(factor), atol=1e-7)


@pytest.mark.parametrize("wave", WAVES)
def test_a_mismatched_chain_and_its_undoing(wave):
    rng = seeded("chain", wave)
    left, device, right = thermal(rng, kelvin=400), amplifier(rng), amplifier(rng)
    ends = {"left": disguised(rng, left, False, wave), "right": disguised(rng, right, True, wave)}
    whole = cascade([ends["left"], disguised(rng, device), ends["right"]], temperature=400)
    assert_same_noise(
        whole.noise, wired((left, [0, 1]), (device, [1, 2]), (right, [2, 3]), keep=[0, 3])
    )
    assert_same_noise(deembed(whole, **ends, temperature=400).noise, device, 1e-8)


def test_a_passive_multimode_section_between_two_ports():
    rng = seeded("multimode")
    first, split, pair, join = amplifier(rng), thermal(rng, 3), thermal(rng, 4), thermal(rng, 3)
    networks = [
        disguised(rng, first),
        disguised(rng, split, False, sides=((2,), (1, 3))),
        disguised(rng, pair, False, sides=((1, 3), (2, 4))),
        disguised(rng, join, False, sides=((1, 2), (3,))),
    ]
    placed = (first, [0, 1]), (split, [2, 1, 3]), (pair, [2, 4, 3, 5]), (join, [4, 5, 6])
    assert_same_noise(cascade(networks).noise, wired(*placed, keep=[0, 6]))


def test_noise_data_run_from_port_1_whatever_the_sides():
    rng = seeded("backward")
    first, second = amplifier(rng), amplifier(rng)
    backward = [each.network(sides=((2,), (1,))) for each in (first, second)]
    whole = cascade(backward)
    assert_same_noise(whole.noise, wired((second, [0, 1]), (first, [1, 2]), keep=[0, 2]))
    assert_same_noise(deembed(whole, left=backward[0]).noise, second, 1e-8)


@pytest.mark.filterwarnings("ignore:.*transmits too little")
def test_a_sweep_of_several_blocks():
    rng, frequency = seeded("long"), np.linspace(1e9, 2e9, 9000)
    pad, device = thermal(rng, points=9000), amplifier(rng, 9000)
    left = pad.network(False, frequency)
    whole = cascade([left, device.network(True, frequency)])
    expected = wired((pad, [0, 1]), (device, [1, 2]), keep=[0, 2])
    assert_allclose(convert(whole, "y").matrix, expected.y, atol=1e-11)
    assert_same_noise(whole.noise, expected, 1e-7)
    assert_allclose(convert(deembed(whole, left=left), "y").matrix, device.y, atol=1e-7)


def test_a_noise_figure_alone_with_rn_zero():
    stage = constant([[0, 0], [10, 0.1]], noise=Noise(GRID, [2] * 3, [0] * 3, [0] * 3))
    behind_line = cascade([line(GRID, 1.3e-10), stage])
    assert_allclose(noisy.figure(cascade([attenuator(3), behind_line]).noise, 50), 5, atol=1e-6)


def test_repeated_stages():
    stage = amplifier(seeded("stages"))
    whole = wired(*((stage, [n, n + 1]) for n in range(5)), keep=[0, 5])
    assert_same_noise(cascade([stage.network()], repeat=5).noise, whole)


@pytest.mark.parametrize(
    ("connection", "in_series"),
    [
        ("parallel", [0, 0]),
        ("series", [1, 1]),
        ("series-parallel", [1, 0]),
        ("parallel-series", [0, 1]),
    ],
)
def test_the_sources_of_the_set_that_adds_add(connection, in_series):
    def exchanged(matrix, correlation):
        """Outputs and inputs change places at the ports in series."""
        swap, keep = np.diag(in_series), np.eye(2) - np.diag(in_series)
        gain = inv(keep - matrix @ swap)
        return Nodal(
            gain @ (matrix @ keep - swap), gain @ correlation @ gain.conj().transpose(0, 2, 1)
        )

    rng = seeded(connection)
    parts = [amplifier(rng), thermal(rng, kelvin=100), amplifier(rng)]
    expected = exchanged(*np.sum([exchanged(*part) for part in parts], axis=0))
    networks = [disguised(rng, part, n != 1) for n, part in enumerate(parts)]
    assert_same_noise(combine(connection, networks, temperature=100).noise, expected)


def test_series_resistors_in_series_have_no_z():
    both = combine("series", [with_thermal_noise(series(30), 580), series(20)])
    assert_allclose(noisy.figure(both.noise, 50), 10 * np.log10(1 + (2 * 30 + 20) / 50), atol=1e-6)


@pytest.mark.parametrize("name", ["s", "z", "abcd", "h"])
def test_turned_round(name):
    device = amplifier(seeded("flip"))
    network, backward = (
        convert(device.network(), name, z0=[50, 75]),
        wired((device, [1, 0]), keep=[0, 1]),
    )
    assert_same_noise(flip(network).noise, backward)
    assert_same_noise(renumber(network, [2, 1]).noise, backward)
    assert flip(network).noise.reference_ohm == 75


def test_only_where_all_noise_is_known():
    low, high = (
        matched_amplifier(10, 1, np.array([0.5e9, 2.5e9])),
        matched_amplifier(10, 1, GRID[1:] - 1),
    )
    assert cascade([low, attenuator(1)]).noise.frequency_hz.tolist() == [1e9, 2e9]
    assert cascade([low, high]).noise.frequency_hz.tolist() == [2e9]
    with pytest.warns(TwoportWarning, match="not used"):
        assert cascade([attenuator(1), attenuator(2)], temperature=77).noise is None
    between = cascade([attenuator(2), matched_amplifier(10, 1, np.array([1.5e9]))]).noise
    assert_allclose([between.frequency_hz, noisy.figure(between, 50)], [[1.5e9], [3]])
    with pytest.warns(TwoportWarning, match="no frequency of the sweep lies in the range"):
        assert cascade([matched_amplifier(10, 1, GRID[:1]), high]).noise is None


def test_an_amplifier_without_noise_data_is_not_thermal_even_where_it_has_no_gain():
    rolling_off = Network(GRID, [[[0, 0], [gain, 0.1]] for gain in (5, 0.9, 0.5)])
    with pytest.warns(TwoportWarning, match="network 2 is active.*the noise is unknown"):
        assert cascade([matched_amplifier(10, 1, GRID[1:]), rolling_off]).noise is None


def test_what_has_no_noise_parameters_is_told():
    with pytest.warns(TwoportWarning, match="dropped: nothing passes from port 1 to port 2"):
        assert flip(matched_amplifier(10, 1)).noise is None
    with pytest.warns(TwoportWarning, match="dropped: the noise figure would be below 0 dB"):
        assert deembed(matched_amplifier(10, 1), left=attenuator(3)).noise is None
    blocking = Network(GRID, [[[0, t], [t, 0]] for t in (0, 0.5, 0.5)])
    with pytest.warns(TwoportWarning, match="no noise data at 1 GHz"):
        assert len(cascade([blocking, matched_amplifier(10, 1)]).noise.rn_ohm) == 2


def test_a_filter_between_coarse_noise_points_is_not_interpolated_over(twoport):
    """F = F1 + (F2 - 1) / G1 with F1 = 1 / G1, the filter's available gain."""
    twoport("cascade filter.s2p amplifier.s2p -o chain.s2p")
    (_, _), (s21, s22) = read("filter.s2p").matrix[49]
    source, gain = 50 * (1 + s22) / (1 - s22), abs(s21) ** 2 / (1 - abs(s22) ** 2)
    own = np.mean(10 ** (noisy.figure(read("amplifier.s2p").noise, source)[1:3] / 10))
    noise = read("chain.s2p").noise
    assert_allclose(noisy.figure(noise, 50)[noise.frequency_hz == 2.5e9], 10 * np.log10(own / gain))


def test_one_call_equals_pipes(twoport):
    once = twoport("cascade fixture.s2p amplifier.s2p filter.s2p amplifier.s2p --temperature 200")
    piped = twoport("cascade filter.s2p amplifier.s2p --temperature 200")
    piped = twoport("cascade amplifier.s2p -", stdin=piped.out)
    piped = twoport("cascade fixture.s2p - --temperature 200K", stdin=piped.out)
    assert once.err == piped.err == ""
    for source in noisy.SOURCES:
        assert_allclose(*(noisy.figure(run.network.noise, source) for run in (once, piped)))


@needs_shared
def test_measured_transistors_against_scikit_rf():
    peer = skrf.Network()
    peer.read_touchstone(str(TRANSISTOR))
    expected, ours = peer**peer, cascade([read(TRANSISTOR)] * 2).noise
    assert_allclose(ours.nf_min_db, expected.nfmin_db)
    assert_allclose(ours.gamma_opt, expected.g_opt)
    assert_allclose(ours.rn_ohm, expected.rn)


@needs_shared
def test_a_measured_filter_with_false_gain_is_told():
    low_pass = read(SHARED / "corpus/measured/LFCN-2352+_Plus25degC.s2p")
    with pytest.warns(TwoportWarning, match="network 2 is taken as passive, but has a gain of 0.4"):
        whole = cascade([read(TRANSISTOR), low_pass], interpolate=True)
    assert_allclose(whole.noise.nf_min_db, read(TRANSISTOR).noise.nf_min_db, atol=0.02)


STAGE = "Rg {0} g 6\nCg g 0 1p\nG1 {1} 0 g 0 0.1\nRd {1} 0 120\nRf {0} {1} 400\n"
PAD = "Rp {0} p 12\nLp p {1} 2n\nRq {1} 0 300\nCq {0} 0 0.4p\n"


SOURCES = [(50, 0), (20, 0), (140, 3e-9), (30, -4e-9)]  # ohms and henries
OHMS = np.array([r + 2j * np.pi * GRID * henries for r, henries in SOURCES]).T


def ngspice(cards, commands):
    Path("deck.cir").write_text(
        f"title\n{cards}.options temp=16.85 tnom=16.85\n.control\nset numdgt=15\n"
        f"set wr_singlescale\nset appendwrite\n{commands}.endc\n.end\n"
    )
    Path("out.txt").unlink(missing_ok=True)
    subprocess.run(["ngspice", "-b", "deck.cir"], capture_output=True, timeout=120)
    return np.loadtxt("out.txt")[:, 1:].copy()


def simulated(cards):
    """S, and the noise factor with each source, (3, 4).

    The latter is from noise analyses: the NFmin of ngspice 39's sp changes behind a lossless line.
    """
    ports = "V1 a 0 dc 0 ac 1 portnum 1 z0 50\nV2 b 0 dc 0 ac 0 portnum 2 z0 50\n"
    s = ngspice(ports + cards, "sp lin 3 1G 3G\nwrdata out.txt S_1_1 S_1_2 S_2_1 S_2_2\n")
    runs = "".join(
        f"alter Rs {r}\nalter Ls {henries}\nnoise v(b) Vs lin 3 1G 3G\nsetplot noise{2 * n + 1}\n"
        "wrdata out.txt inoise_spectrum\n"
        for n, (r, henries) in enumerate(SOURCES)
    )
    volts = ngspice("Vs s 0 dc 0 ac 1\nRs s t 1\nLs t a 1n\n" + cards, runs).reshape(4, 3).T
    factors = volts**2 / (4 * 1.380649e-23 * 290 * OHMS.real)
    return Network(GRID, s.view(complex).reshape(3, 2, 2)), factors


def with_fitted_noise(network, factors):
    """(F - 1) Rs = C11 + 2 Re(conj(C12) Zs) + C22 |Zs|^2 is linear in C."""
    terms = np.stack([OHMS**0, 2 * OHMS.real, 2 * OHMS.imag, abs(OHMS) ** 2], axis=2).real
    vv, re, im, ii = np.linalg.solve(terms, ((factors - 1) * OHMS.real)[:, :, None]).T[0]
    c = two_by_two(vv, re + 1j * im, re - 1j * im, ii)
    return replace(network, noise=Noise.from_correlation(GRID, c))


@pytest.mark.skipif(not shutil.which("ngspice"), reason="needs ngspice")
@pytest.mark.parametrize(
    ("command", "cards"),
    [
        ("cascade pad.s2p stage.s2p", PAD.format("a", "m") + STAGE.format("m", "b")),
        ("cascade stage.s2p pad.s2p", STAGE.format("a", "m") + PAD.format("m", "b")),
        ("combine parallel stage.s2p pad.s2p", STAGE.format("a", "b") + PAD.format("a", "b")),
        ("convert stage.s2p --flip", STAGE.format("b", "a")),
        ("convert pad.s2p --temperature 290", PAD.format("a", "b")),
        ("convert stage.s2p --delay 1=-70ps", "T1 a 0 m 0 Z0=50 TD=70p\n" + STAGE.format("m", "b")),
    ],
    ids=lambda text: text.partition("\n")[0],
)
def test_against_ngspice(twoport, command, cards):
    write(with_fitted_noise(*simulated(STAGE.format("a", "b"))), "stage.s2p")
    write(simulated(PAD.format("a", "b"))[0], "pad.s2p")
    found, (expected, factors) = twoport(command).network, simulated(cards)
    assert_allclose(found.matrix, expected.matrix, atol=1e-9)
    for source, factor in zip(OHMS.T, factors.T, strict=True):
        assert_allclose(10 ** (noisy.figure(found.noise, source) / 10), factor, rtol=1e-5)


@pytest.mark.parametrize("steps", [["1,2"], ["1,2,4", "1,2"]])
def test_ports_cut_from_an_amplifier_do_not_pass_for_thermal(steps):
    s = 0.3 * np.ones((4, 4))
    s[2, 0] = 10
    network = constant(s)
    for ports in steps:
        network = convert(network, ports=ports)
    with pytest.warns(TwoportWarning, match="has active parts"):
        cascade([network, matched_amplifier(20, 1)])
