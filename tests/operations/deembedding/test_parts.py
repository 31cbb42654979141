from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import oracle
from support.networks import (
    GRID,
    THRU,
    complex_references,
    constant,
    gaussian,
    seeded,
    series,
    shunt,
)
from support.oracle import assert_close
from support.paths import SHARED, needs_shared

from twoport_cli import Network, TwoportError, TwoportWarning, UsageError, convert, read
from twoport_cli.core.known import Known
from twoport_cli.operations.deembedding.parts import extract_part, likely_fixture

pytestmark = pytest.mark.filterwarnings("error")
MOUNTS = {"series": series, "shunt": shunt}


def one_path(network):
    s = convert(network, "s")
    return replace(s, matrix=s.matrix * [1, 0])


@pytest.mark.parametrize(("fixture", "s21", "ohms"), [("series", 0.2, 400), ("shunt", 0.2, 6.25)])
def test_textbook_formulas_from_s21_alone(fixture, s21, ohms):
    zeros = constant([[0, 0], [s21, 0]])
    part = extract_part(zeros.knowing(Known(absent=zeros.known.placeholders)), fixture)
    assert_allclose(convert(part, "z").matrix, ohms)
    with pytest.warns(TwoportWarning, match="S11 is zero throughout"):  # it may be an ideal pad
        assert_allclose(convert(extract_part(zeros, fixture), "z").matrix, ohms)


@pytest.mark.parametrize("fixture", MOUNTS)
def test_the_magnitude_of_s11_tests_a_part_but_fits_either_fixture(fixture):
    known = Known(absent=frozenset({(0, 1), (1, 1)}), magnitude_only=frozenset({(0, 0)}))
    extract_part(constant([[0.9, 0], [0.1, 0]]).knowing(known), fixture)
    with pytest.warns(TwoportWarning, match="S11 is up to 0.85"):
        extract_part(constant([[0.05, 0], [0.1, 0]]).knowing(known), fixture)


@pytest.mark.parametrize("fixture", MOUNTS)
@pytest.mark.parametrize("wave", oracle.WAVES)
@pytest.mark.parametrize("modes", [1, 2, 3])
def test_coupled_parts_at_complex_references(fixture, wave, modes):
    rng = seeded("part", fixture, wave, modes)
    z, one, none = 40 * gaussian(rng, modes, modes), np.eye(modes), np.zeros((modes, modes))
    z = z @ z.conj().T / 40 + 1j * z.real @ z.real.T / 40  # passive, and not reciprocal
    blocks = (
        [[one, z], [none, one]] if fixture == "series" else [[one, none], [np.linalg.inv(z), one]]
    )
    sides = (tuple(range(2, 2 * modes + 1, 2)), tuple(range(1, 2 * modes, 2)))
    states, z0 = (
        oracle.States.of(np.block(blocks), "abcd", sides=sides),
        complex_references(rng, 3, 2 * modes),
    )
    s = np.array([states.matrix("s", row, wave) for row in z0])
    part = extract_part(Network(GRID, s, z0, wave=wave, sides=sides), fixture)
    assert_close(oracle.states(part, 1).matrix("z"), z, 1e-11)
    assert (part.z0 == z0[:, 1::2]).all()


@pytest.mark.parametrize(("fixture", "ohms"), [("shunt", 1e-4 + 2e-4j), ("series", 1e6 - 3e7j)])
def test_extreme_parts_keep_their_digits(fixture, ohms):
    part = extract_part(one_path(MOUNTS[fixture](ohms)), fixture)
    assert_allclose(convert(part, "z").matrix, ohms, rtol=1e-9)


def test_a_thru_is_a_short_in_series_and_an_open_in_shunt():
    assert_allclose(extract_part(THRU, "series").matrix, -1)
    assert_allclose(extract_part(THRU, "shunt").matrix, 1)


@pytest.mark.parametrize(("fixture", "other"), [("series", "shunt"), ("shunt", "series")])
@pytest.mark.parametrize("ohms", [0.1, 3 + 80j, 2000])
def test_the_wrong_fixture_is_told(fixture, other, ohms):
    measured = one_path(MOUNTS[fixture](ohms))
    assert likely_fixture(measured, ((1,), (2,))) == fixture
    if ohms == {"series": 0.1, "shunt": 2000}[fixture]:
        return  # nearly a thru, whose S11 is lost in an analyser's errors
    with pytest.warns(TwoportWarning, match=f"try --part {fixture}"):
        extract_part(measured, other)


def test_lines_around_the_part_are_told():
    s = convert(series(100), "s")
    delayed = replace(s, matrix=s.matrix * np.exp(-1j))
    assert likely_fixture(delayed, ((1,), (2,))) is None
    with pytest.warns(TwoportWarning, match="--delay"):
        extract_part(delayed, "series")


def test_a_slight_delay_that_makes_a_capacitor_active_is_told():
    s = convert(shunt(-3j), "s")
    with pytest.warns(TwoportWarning, match="negative resistance"):
        extract_part(replace(s, matrix=s.matrix * np.exp(-0.15j)), "shunt")


@needs_shared
@pytest.mark.parametrize("fixture", MOUNTS)
def test_a_measured_antenna_as_the_part(fixture):
    antenna = read(SHARED / "corpus/measured/ring slot measured.s1p")
    ohms = 50 * (1 + antenna.matrix) / (1 - antenna.matrix)
    s21 = 100 / (100 + ohms) if fixture == "series" else ohms / (25 + ohms)
    measured = Network(antenna.frequency_hz, s21 * [[0, 0], [1, 0]])
    measured = measured.knowing(Known(absent=measured.known.placeholders))
    assert_close(extract_part(measured, fixture).matrix, antenna.matrix)


def test_what_is_no_through_measurement():
    with pytest.raises(UsageError, match="is the part already"):
        extract_part(constant([[0.5]]), "shunt")
    with pytest.raises(TwoportError, match="only back"):
        extract_part(constant([[0, 0.5], [0, 0.5]]), "series")
    with pytest.raises(UsageError, match="Did you mean 'series'"):
        extract_part(THRU, "serie")


def in_series(frequency_hz, ohms, delay_s):
    s = np.array([[ohms, 100], [100, ohms]]) / (ohms + 100)
    return Network(frequency_hz, s * np.exp(-2j * np.pi * frequency_hz * delay_s)[:, None, None])


@pytest.mark.parametrize(("ohms", "lowest_hz", "delay_s"), [(1, 1e5, 2e-11), (50, 1e2, 1e-10)])
def test_a_short_line_is_told_beside_a_small_part_and_at_the_top_alone(ohms, lowest_hz, delay_s):
    frequency_hz = np.geomspace(lowest_hz, 1e8, 101)
    assert_allclose(
        convert(extract_part(in_series(frequency_hz, ohms, 0), "series"), "z").matrix, ohms
    )
    with pytest.warns(TwoportWarning, match="includes the fixture"):
        extract_part(in_series(frequency_hz, ohms, delay_s), "series")


def test_one_ohm_in_series_is_no_shunt_part():
    with pytest.warns(TwoportWarning, match="try --part series"):
        extract_part(series(1), "shunt")


@pytest.mark.parametrize(
    ("fixture", "s11", "s21"), [("series", 0.99, 0.01), ("shunt", -0.99, 0.01)]
)
def test_a_line_behind_the_part_shows_in_s22(fixture, s11, s21):
    line = np.exp(-0.1j)  # turns the impedance by 10%, and S11 not at all
    with pytest.warns(TwoportWarning, match="S22 is up to 0.2 away"):
        extract_part(constant([[s11, s21 * line], [s21 * line, s11 * line**2]]), fixture)
    extract_part(constant([[s11, s21], [s21, 0]]), fixture)  # an S22 that was not measured
