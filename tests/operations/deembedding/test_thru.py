import numpy as np
import pytest
from support.responses import across, cable, scattering, side_by_side

from twoport_cli import Network, TwoportError, TwoportWarning, deembed
from twoport_cli.core.units import Band
from twoport_cli.operations.deembedding.thru import split_thru, warn_if_fixtures_differ

pytestmark = pytest.mark.filterwarnings("error")
HARMONICS = np.arange(1, 201) * 100e6


def device(f):
    return cable(f, 0.13e-9, 35, 0.1)


def fixtured(*middle, f=HARMONICS, delay=0.3e-9, ohms=50, farads=0.0):
    half = [cable(f, delay / 10), across(2j * np.pi * f * farads), cable(f, delay * 0.9, ohms)]
    return Network(f, scattering(*half, *middle, *half[::-1]))


def error_of(halves, measured):
    found = deembed(measured, left=halves[0], right=halves[1]).matrix
    return np.abs(found - scattering(device(measured.frequency_hz))).max(axis=(1, 2))


def valid_to(halves):
    return float(halves[0].comments[0].split()[-2]) * 1e9


def test_a_sound_thru_holds_to_the_end():
    thru, measured = fixtured(ohms=53), fixtured(device(HARMONICS), ohms=53)
    halves = split_thru(thru)
    warn_if_fixtures_differ(thru, measured)
    assert valid_to(halves) == 20e9
    error = error_of(halves, measured)
    assert error.max() < 0.05
    assert error[:-10].max() < 0.005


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


@pytest.mark.parametrize(
    ("farads", "cause"), [(0.1e-12, "estimated error"), (0.5e-12, "reflects more than it trans")]
)
def test_the_result_holds_as_far_as_is_said(farads, cause):
    thru = fixtured(farads=farads)
    with pytest.warns(TwoportWarning, match=f"holds up to .* cannot be trusted from .*{cause}"):
        halves = split_thru(thru)
    error = error_of(halves, fixtured(device(HARMONICS), farads=farads))
    assert error[: round(valid_to(halves) / 100e6)].max() < 0.05 < error.max()
    assert split_thru(thru, band=Band(0, 5e9))[0].comments == halves[0].comments


@pytest.mark.parametrize("f", [HARMONICS - 100e6, HARMONICS + 30e6])
def test_the_corrected_split_allows_for_other_fixtures(f):
    thru, measured = fixtured(f=f, delay=0.2e-9), fixtured(device(f), f=f, delay=0.2e-9, ohms=54)
    with pytest.warns(TwoportWarning, match="--impedance-corrected"):
        warn_if_fixtures_differ(thru, measured)
    corrected = split_thru(thru, measured=measured, band=Band(0, 8e9))
    assert error_of(corrected, measured)[:80].max() < 0.03
    assert error_of(split_thru(thru), measured)[:80].max() > 0.08


def test_a_measurement_without_these_fixtures_is_told():
    bare = Network(HARMONICS, scattering(across(2j * np.pi * HARMONICS * 2e-12)))
    with pytest.warns(TwoportWarning, match="belongs to this measurement"):
        warn_if_fixtures_differ(fixtured(), bare)


def test_the_corrected_split_needs_the_whole_sweep():
    with pytest.raises(TwoportError, match="over the 2x-thru's sweep"):
        split_thru(fixtured(), measured=fixtured(f=HARMONICS[50:]))


def test_a_dense_sweep_is_thinned():
    f = np.arange(1, 10_202) * 1e6
    halves = split_thru(fixtured(f=f, ohms=53), band=Band(0, 9e9))
    assert error_of(halves, fixtured(device(f), f=f, ohms=53))[:9000].max() < 0.01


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
    with pytest.warns(TwoportWarning, match=told):
        split_thru(thru, band=Band(0, 1e9))


@pytest.mark.parametrize(
    "part", [across(2j * np.pi * HARMONICS * 0.3e-12), cable(HARMONICS, 0.1e-9, 20)]
)
def test_other_fixtures_do_not_hide_what_a_device_does_to_the_corrected_split(part):
    measured = fixtured(part, delay=0.2e-9, ohms=56)
    with pytest.warns(TwoportWarning, match="cannot be trusted"):
        halves = split_thru(fixtured(delay=0.2e-9), measured=measured)
    found = deembed(measured, left=halves[0], right=halves[1]).matrix
    assert np.abs(found - scattering(part))[valid_to(halves) >= HARMONICS].max() < 0.07


def test_a_failing_corrected_split_of_like_fixtures_points_to_the_plain_one():
    measured = fixtured(across(2j * np.pi * HARMONICS * 0.3e-12), delay=0.2e-9)
    with pytest.warns(TwoportWarning, match="try without --impedance-corrected"):
        split_thru(fixtured(delay=0.2e-9), measured=measured)
