from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import lossy, noisy, oracle
from support.networks import (
    GRID,
    THRU,
    constant,
    evanescent,
    gaussian,
    line,
    random_network,
    seeded,
)
from support.oracle import assert_close
from support.paths import SHARED, needs_shared

from twoport_cli import Network, TwoportError, TwoportWarning, UsageError, convert, read, write
from twoport_cli.operations.ports.delay import estimate_delays, remove_delay
from twoport_cli.operations.ports.mixed_mode import to_mixed_mode

pytestmark = pytest.mark.filterwarnings("error")
SWEEP = np.linspace(1e8, 6e9, 201)
BOTH = {1: "auto", 2: "auto"}


def behind_lines(matrix, seconds, frequency=SWEEP):
    turns = np.exp(-2j * np.pi * frequency[:, None] * seconds)
    return Network(frequency, np.array(matrix) * turns[:, :, None] * turns[:, None, :])


@pytest.mark.parametrize("wave", oracle.WAVES)
def test_the_lines_have_the_reference_impedance(wave):
    device = random_network(seeded("delay", wave), z0=[30 + 20j, 70 - 25j], wave=wave)
    left, right = line(GRID, 120e-12, 30 + 20j), line(GRID, -45e-12, 70 - 25j)
    whole = [oracle.like(oracle.chain([left, device, right], n), device, n) for n in range(3)]
    found = remove_delay(replace(device, matrix=whole), {1: "120ps", 2: -45e-12})
    assert_close(found.matrix, device.matrix, 1e-11)
    assert found.wave == wave


def test_one_path_data_keep_their_placeholders():
    found = remove_delay(behind_lines([[0.1, 0], [0.9, 0]], [1e-10, 0]), {1: 1e-10})
    assert_allclose(found.matrix, np.tile([[0.1, 0], [0.9, 0]], (201, 1, 1)), atol=1e-15)


def test_noise_is_seen_through_the_line():
    device, cable = noisy.amplifier(seeded("noisy delay")), convert(line(GRID, 7e-11), "y")
    lossless = noisy.Nodal(cable.matrix, 0 * cable.matrix)
    longer = noisy.wired((lossless, [0, 1]), (device, [1, 2]), (lossless, [2, 3]), keep=[0, 3])
    noisy.assert_same_noise(remove_delay(device.network(), {1: -7e-11, 2: -7e-11}).noise, longer)
    noisy.assert_same_noise(remove_delay(device.network(), {2: 3e-10}).noise, device)


def test_a_mode_below_cut_off_is_told():
    guide = evanescent(seeded("delay"), 3)
    remove_delay(guide, {1: 1e-11, 3: 1e-11})
    with pytest.warns(TwoportWarning, match="port 2 has a reactive reference"):
        remove_delay(guide, {2: 1e-11})


def test_a_forgotten_unit_or_mode_is_told():
    with pytest.warns(TwoportWarning, match="120 s is millions of cycles"):
        remove_delay(THRU, {1: "120"})
    pair = to_mixed_mode(constant(np.kron([[0, 1], [1, 0]], np.eye(2))), "D1,2 D3,4 C1,2 C3,4")
    remove_delay(pair, {1: 1e-11, 3: 2e-11})
    with pytest.warns(TwoportWarning, match=r"one of the modes D1,2 \(port 1\) and C1,2 \(port 3"):
        remove_delay(pair, {1: 1e-11})


@pytest.mark.parametrize(
    ("matrix", "asked", "picoseconds"),
    [
        ([[1, 0], [0, -1]], {1: "auto", 2: "auto"}, {1: 700, 2: 300}),
        ([[0.9, 0.2], [0.2, -0.9]], {1: "auto", 2: "auto"}, {1: 700, 2: 300}),
        ([[0.15, 0.03], [0.03, 0]], {1: "auto", 2: "auto"}, {1: 500, 2: 500}),
        ([[0, 1], [1, 0]], {1: "auto"}, {1: 1000}),
        ([[0, 1], [1, 0]], {1: "auto", 2: "AUTO"}, {1: 500, 2: 500}),
        ([[0, 1], [1, 0]], {1: "auto", 2: "0.3ns"}, {1: 700, 2: 300}),
        ([[0, 0], [1, 0]], {2: "auto"}, {2: 1000}),
        ([[0, 0.8], [0.8, 0.3]], {1: "auto", 2: "auto"}, {1: 500, 2: 500}),
    ],
)
def test_estimates(matrix, asked, picoseconds):
    found = estimate_delays(behind_lines(matrix, [7e-10, 3e-10]), asked)
    assert {port: 1e12 * delay for port, delay in found.items()} == pytest.approx(picoseconds)


def test_a_path_is_shared_equally_even_where_its_echoes_disagree():
    network = behind_lines([[0.2, 0.7], [0.7, -0.1]], [7e-10, 3e-10])
    with pytest.warns(TwoportWarning, match="700ps from port 1 and 300ps from port 2"):
        found = estimate_delays(network, {1: "auto", 2: "auto"})
    assert [1e12 * found[1], 1e12 * found[2]] == pytest.approx([500, 500])


@pytest.mark.parametrize(
    "frequency",
    [np.geomspace(1e6, 2e10, 101), np.r_[1e6:1e8:1e6, 1e9:9e9:7e8]],
    ids=["log", "segments"],
)
def test_fine_steps_unwrap_the_coarse_ones(frequency):
    short = behind_lines([[-1]], [5e-9], frequency)
    rough = replace(
        short, matrix=short.matrix + 0.003 * gaussian(seeded("rough"), len(frequency), 1, 1)
    )
    assert estimate_delays(rough, {1: "auto"})[1] == pytest.approx(5e-9, rel=1e-4)


def test_doubtful_estimates_are_told():
    with pytest.warns(TwoportWarning, match="too coarse"):
        estimate_delays(behind_lines([[1]], [12e-9]), {1: "auto"})
    detuning = 20j * (SWEEP / 3e9 - 3e9 / SWEEP)
    resonator = Network(SWEEP, ((detuning - 1) / (detuning + 1))[:, None, None])
    with pytest.warns(TwoportWarning, match="holds some of the device"):
        estimate_delays(resonator, {1: "auto"})


@needs_shared
def test_an_added_line_is_found_again_on_measured_data():
    measured = read(SHARED / "corpus/measured/resonator_72mm.s2p")
    before = estimate_delays(measured, {1: "auto"})[1]
    after = estimate_delays(remove_delay(measured, {1: "-2ns"}), {1: "auto"})[1]
    assert after - before == pytest.approx(2e-9)


@pytest.mark.parametrize("launches", [1, 2])
def test_a_launch_does_not_pass_for_the_line(launches):
    launch, frequency = lossy.launch(1e-12, 0.15e-12), np.linspace(5e7, 2e10, 400)
    parts = [launch, lossy.line(7e-10, 50, 0.08, 0.02), lossy.flipped(launch)][: 1 + launches]
    found = estimate_delays(Network(frequency, lossy.chain(*parts)(frequency)), BOTH)
    assert found == pytest.approx({1: 3.5e-10, 2: 3.5e-10}, rel=0.03)


@needs_shared
@pytest.mark.parametrize(("name", "seconds"), [("thru", 380e-12), ("one-launch", 345e-12)])
def test_thrus_with_strong_launches(name, seconds):
    found = estimate_delays(read(SHARED / f"faults/estimates/delay-{name}.s2p"), BOTH)
    assert found == pytest.approx({1: seconds, 2: seconds}, rel=0.03)


@needs_shared
@pytest.mark.parametrize(
    ("names", "metres", "permittivity"),
    [
        (("MSL100", "MSL200"), 0.1, 3.335),
        (("Cascade_line_0200u", "Cascade_line_5250u"), 5.05e-3, 5.205),
    ],
)
def test_measured_lines_differ_by_their_length(names, metres, permittivity):
    short, long = (estimate_delays(read(SHARED / f"real/lines/{n}.s2p"), BOTH) for n in names)
    assert 2 * (long[1] - short[1]) == pytest.approx(metres * permittivity**0.5 / 2.998e8, rel=0.03)


def test_requests_that_cannot_be_met():
    with pytest.raises(UsageError, match="names port 3"):
        remove_delay(THRU, {3: 1e-9})
    with pytest.raises(UsageError, match="like 120ps"):
        remove_delay(THRU, {1: "3pF"})
    with pytest.raises(TwoportError, match="one frequency"):
        remove_delay(THRU.take(slice(1)), {1: "auto"})
    with pytest.raises(TwoportError, match="shows no delay"):
        remove_delay(constant([[0]]), {1: "auto"})


def test_an_estimate_from_a_resonant_reflection_is_told(twoport):
    frequency = np.linspace(0.99e9, 1.01e9, 101)
    z = 40 + 5000j * (frequency / 1e9 - 1e9 / frequency)
    behind_a_cable = (z - 50) / (z + 50) * np.exp(-4j * np.pi * frequency * 12e-9)
    write(Network(frequency, behind_a_cable[:, None, None]), "resonant.s1p")
    assert "from an open" in twoport("convert resonant.s1p --delay 1=auto").err


@pytest.mark.parametrize(
    "device", [(1 - np.eye(3)) / 2, np.roll(np.eye(3), 1, 0)], ids=["divider", "circulator"]
)
@pytest.mark.parametrize("seconds", [[1e-10, 2e-10, 3e-10], [4e-10, 2e-10, 2e-10]])
def test_paths_that_meet_at_a_port_agree_on_its_delay(device, seconds):
    found = remove_delay(behind_lines(device, seconds), {**BOTH, 3: "auto"})
    assert_allclose(found.matrix, np.broadcast_to(device, found.matrix.shape), atol=1e-9)


def test_cycles_lost_between_the_points_show_in_the_phase_that_is_left():
    sweep = np.linspace(1.03e9, 10.93e9, 100)
    with pytest.warns(TwoportWarning, match="too coarse"):
        remove_delay(behind_lines([[0.98]], [5.3e-9], sweep), {1: "auto"})
