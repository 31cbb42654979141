import re
from contextlib import nullcontext

import numpy as np
import pytest
from support import lossy
from support.lossy import chain, flipped
from support.paths import SHARED, needs_shared
from support.responses import across, cable, scattering, side_by_side

from twoport_cli import (
    Network,
    TwoportError,
    TwoportWarning,
    convert,
    deembed,
    read,
    split_thru,
    write,
)

pytestmark = pytest.mark.filterwarnings("error")
HARMONICS = np.arange(1, 201) * 100e6
DEVICE = lossy.line(0.13e-9, 35)


def half(ohms=53, farads=0.1e-12, delay=0.3e-9):
    return chain(lossy.launch(0.1e-9, farads), lossy.line(delay, ohms))


def between(left, *middle, right=None, f=HARMONICS):
    return Network(f, chain(left, *middle, flipped(right or left))(f))


def error_of(found, true=DEVICE):
    return np.abs(found.matrix - true(found.frequency_hz)).max(axis=(1, 2))


def holds(found):
    """Flags for the points at which the comment says that the split holds."""
    number, unit = re.search(r"holds up to (\S+) (.)Hz", found.comments[-1]).groups()
    return found.frequency_hz <= float(number) * {"M": 1e6, "G": 1e9}[unit] * (1 + 1e-9)


def fixtured(*middle, f=HARMONICS, delay=0.3e-9, ohms=50, farads=0.0):
    half = [cable(f, delay / 10), across(2j * np.pi * f * farads), cable(f, delay * 0.9, ohms)]
    return Network(f, scattering(*half, *middle, *half[::-1]))


@pytest.mark.parametrize("shift", [0, -100e6, -70e6, 130e6])
@pytest.mark.parametrize("farads", [0.01e-12, 0.1e-12, 0.3e-12])
def test_a_sound_thru_holds_to_the_end(shift, farads):
    f, fixture = HARMONICS + shift, half(farads=farads)
    found = deembed(between(fixture, DEVICE, f=f), thru=between(fixture, f=f))
    assert holds(found).all()
    assert error_of(found).max() < 0.01


@pytest.mark.parametrize(
    ("thru", "cause"),
    [
        (fixtured(delay=1.3e-9), "94 degrees a step.*step below 96.2 MHz"),
        (fixtured(f=HARMONICS + 400e6), "108 degrees from 0 Hz to the first point"),
        (fixtured(delay=4e-9), "phase rises"),
        (fixtured(-np.eye(2)), "-180 degrees at 0 Hz"),
    ],
)
def test_a_sweep_that_cannot_show_the_delay_is_refused(thru, cause):
    with pytest.raises(TwoportError, match=cause):
        split_thru(thru)


def test_a_network_that_transmits_nothing_is_refused():
    with pytest.raises(TwoportError, match="transmits nothing"):
        split_thru(Network(HARMONICS, np.tile(np.eye(2), (200, 1, 1))))


def test_unequal_halves_are_told_where_the_device_reflects():
    left, right = half(farads=0.04e-12), half(farads=0.15e-12)
    thru = between(left, right=right)
    with pytest.warns(TwoportWarning, match="halves of the 2x-thru reflect differently"):
        found = deembed(between(left, DEVICE, right=right), thru=thru)
    assert error_of(found)[holds(found)].max() < 0.05 < error_of(found).max()
    assert np.abs(found.matrix - DEVICE(HARMONICS))[:, 1, 0].max() < 0.01
    assert holds(deembed(thru, thru=thru)).all()


def test_a_fixture_that_resonates_is_told():
    fixture = chain(half(delay=0.1e-9), lossy.notch(12e9, 30), lossy.line(0.2e-9))
    with pytest.warns(TwoportWarning, match="holds up to"):
        found = deembed(between(fixture, DEVICE), thru=between(fixture))
    assert HARMONICS[holds(found)].max() < 12e9


def test_an_uneven_trace_is_unknown_next_to_the_device():
    profile = np.random.default_rng(0).normal(50, 3, 25)
    rough, even = (chain(*(lossy.line(2e-11, z) for z in ohms)) for ohms in (profile, [50] * 25))
    with pytest.warns(TwoportWarning, match="cannot be seen next to the device"):
        found = deembed(between(rough, DEVICE), thru=between(even), impedance_corrected=True)
    assert error_of(found)[holds(found)].max() < 0.05 < error_of(found).max()


def test_noise_behind_a_lossy_fixture_ends_the_range():
    rng, fixture = np.random.default_rng(0), lossy.line(1e-9, 50, 0.2, 0.05)
    thru = between(fixture).matrix + rng.normal(0, 7e-4, (200, 2, 2, 2)) @ [1, 1j]
    with pytest.warns(TwoportWarning, match="holds up to"):
        found = deembed(between(fixture, DEVICE), thru=Network(HARMONICS, thru))
    assert error_of(found)[holds(found)].max() < 0.06 < error_of(found).max()


@pytest.mark.parametrize("f", [HARMONICS - 100e6, HARMONICS + 30e6])
def test_the_corrected_split_allows_for_other_fixtures(f):
    thru, measured = between(half(50), f=f), between(half(55), DEVICE, f=f)
    with pytest.warns(TwoportWarning, match="--impedance-corrected"):
        assert error_of(deembed(measured, thru=thru)).max() > 0.08
    assert error_of(deembed(measured, thru=thru, impedance_corrected=True)).max() < 0.02


@pytest.mark.parametrize(
    "part", [lossy.shunt(lossy.capacitor(0.3e-12)), lossy.line(0.1e-9, 20), lossy.low_pass(8e9, 5)]
)
def test_the_corrected_split_holds_for_a_reflective_device(part):
    found = deembed(between(half(56), part), thru=between(half(50)), impedance_corrected=True)
    assert error_of(found, part).max() < 0.05


@pytest.mark.parametrize(("ohms", "corrected"), [(53, False), (57, True)])
def test_a_one_port_loses_the_left_half(ohms, corrected):
    measured = Network(HARMONICS, lossy.ended(half(ohms), 0.2)(HARMONICS))
    found = deembed(measured, thru=between(half()), impedance_corrected=corrected)
    assert np.abs(found.matrix - 0.2).max() < 0.01


@pytest.mark.parametrize("sides", ["halves", "odd-even"])
@pytest.mark.parametrize(("scale", "corrected"), [(1, False), (1.06, True)])
def test_a_coupled_pair_comes_off_a_four_port_and_a_load(sides, scale, corrected):
    def pair(odd, even):
        order = [0, 1, 2, 3] if sides == "halves" else [0, 2, 1, 3]
        matrix = lossy.pair(odd, even)(HARMONICS)[:, order][:, :, order]
        return convert(Network(HARMONICS, matrix), sides=sides)

    def modes(scale):
        return half(44 * scale), half(60 * scale, delay=0.33e-9)

    thru = pair(*(chain(each, flipped(each)) for each in modes(1)))
    inner = DEVICE, lossy.line(0.15e-9, 70)
    measured = pair(*(chain(a, b, flipped(a)) for a, b in zip(modes(scale), inner, strict=True)))
    found = deembed(measured, thru=thru, impedance_corrected=corrected)
    assert np.abs(found.matrix - pair(*inner).matrix).max() < 0.01
    load = Network(HARMONICS, lossy.pair(*map(lossy.ended, modes(scale), (0.1, 0.5)))(HARMONICS))
    found = deembed(load, thru=thru, impedance_corrected=corrected)
    assert np.abs(found.matrix - [[0.3, 0.2], [0.2, 0.3]]).max() < 0.01


def test_a_measurement_without_these_fixtures_is_told():
    bare = Network(HARMONICS, scattering(across(2j * np.pi * HARMONICS * 2e-12)))
    with pytest.warns(TwoportWarning) as told:
        deembed(bare, thru=fixtured())
    assert "belongs to this measurement" in str(told[0].message)


def test_the_corrected_split_needs_the_whole_sweep():
    with pytest.raises(TwoportError, match="over the 2x-thru's sweep"):
        split_thru(fixtured(), measured=fixtured(f=HARMONICS[50:]))


def test_a_dense_sweep_is_thinned_and_serves_other_points():
    thru = between(half(), f=np.arange(1, 20_002) * 1e6)
    assert error_of(deembed(between(half(), DEVICE), thru=thru, interpolate=True)).max() < 0.01


@pytest.mark.parametrize(
    ("thru", "told"),
    [
        (fixtured(delay=0.02e-9, ohms=55), "wavelengths long"),
        (Network(HARMONICS, fixtured().matrix * [[1, 0.9], [1, 1]]), "S12 and S21 differ"),
        (
            side_by_side(
                HARMONICS, [fixtured().matrix, fixtured(delay=0.301e-9).matrix], np.eye(2)
            ),
            "differential and common",
        ),
    ],
)
def test_a_thru_of_the_wrong_build_is_told(thru, told):
    with pytest.warns(TwoportWarning) as caught:
        split_thru(thru)
    assert told in str(caught[0].message)


@pytest.mark.parametrize(("ohms", "option"), [(53, ""), (56, "--impedance-corrected")])
def test_the_halves_are_written(twoport, ohms, option):
    write(between(half()), "thru.s2p")
    write(between(half(ohms), DEVICE), "in.s2p")
    found = twoport(f"deembed in.s2p --thru thru.s2p --halves l.s2p,r.json {option}").network
    assert error_of(read("l.s2p"), half(ohms)).max() < 0.01
    assert error_of(read("r.json"), flipped(half(ohms))).max() < 0.01
    again = twoport("deembed in.s2p --left l.s2p --right r.json").network
    np.testing.assert_allclose(again.matrix, found.matrix, atol=1e-12)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--left thru.s2p --halves a.s2p,b.s2p", "needs --thru"),
        ("--thru thru.s2p --halves a.s2p", "two file names"),
        ("--thru thru.s2p --halves a.s2p,./a.s2p", "of their own"),
        ("--thru thru.s2p --halves a.s2p,b.s2p -o b.s2p", "of their own"),
        ("--thru thru.s2p --halves a.s2p,thru.s2p", "also an input"),
        ("thru.s2p -d out --thru thru.s2p --halves a.s2p,b.s2p --impedance-corrected", "one file"),
    ],
)
def test_halves_that_cannot_be_written(twoport, options, cause):
    write(fixtured(), "thru.s2p")
    assert cause in twoport(f"deembed thru.s2p {options}", code=2).err


@needs_shared
@pytest.mark.parametrize(("name", "limit"), [("edge", 0.005), ("neck", 0.03), ("zc", 0.03)])
def test_fixtures_with_launches_and_necks(name, limit):
    measured, thru, true = (
        read(SHARED / f"faults/estimates/{name}-{part}.s2p") for part in ("meas", "thru", "true")
    )
    with (
        pytest.warns(match="too near the fixture's inner end") if name == "neck" else nullcontext()
    ):
        found = deembed(measured, thru=thru, impedance_corrected=name == "zc")
    assert np.abs(found.matrix - true.matrix).max() < limit


@needs_shared
def test_a_load_behind_a_simulated_fixture():
    names = ("one-port-behind-fixture.s1p", "thru2x.s2p")
    measured, thru = (read(SHARED / "faults/estimates" / name) for name in names)
    assert np.abs(deembed(measured, thru=thru).matrix - 0.2).max() < 0.003


@needs_shared
def test_the_published_differential_example():
    measured, thru, true = (
        read(SHARED / f"real/fixtures/diff_{part}.s4p") for part in ("fdf", "2xthru", "dut")
    )
    found = deembed(measured, thru=thru, impedance_corrected=True)
    # Its fixtures also differ from the thru's in delay, by 0.5%, and that stays.
    error = np.abs(found.matrix - true.matrix).max(axis=(1, 2))
    assert (error < 0.012 + 0.12 * found.frequency_hz / 1e10).all()


@needs_shared
@pytest.mark.parametrize("corrected", [False, True])
def test_a_measured_line_less_a_shorter_one_is_plain_microstrip(corrected):
    short, long = (read(SHARED / f"real/lines/MSL{mm}.s2p") for mm in (100, 200))
    found = deembed(long, thru=short, impedance_corrected=corrected)
    through = found.matrix[found.frequency_hz <= 1e9, 1, 0]
    assert -np.unwrap(np.angle(through))[-1] / 0.1 == pytest.approx(38.23, rel=0.005)
    assert abs(through[-1]) == pytest.approx(np.exp(-0.316 * 0.1), abs=0.003)
    assert np.abs(found.matrix[:, 0, 0]).max() < 0.08
