import numpy as np
import pytest
from support.networks import line

from twoport_cli import Network, TwoportError, cascade, convert, write
from twoport_cli.operations.sweep.frequencies import resample, same_grid


def delay(frequency, seconds=10e-9):
    return convert(line(frequency, seconds), "s")


@pytest.mark.parametrize(
    ("band", "kept"),
    [("1GHz:1.1GHz", [1e9, 1.05e9, 1.1e9]), (":60M", [5e7]), ("4.99G:", [5e9]), ("1.02G", [1e9])],
)
def test_freq(twoport, band, kept):
    assert twoport(f"convert filter.s2p --freq {band}").network.frequency_hz.tolist() == kept


def test_an_empty_range_describes_the_sweep(twoport):
    assert "50 MHz to 5 GHz" in twoport("convert filter.s2p --freq 6G:7G", code=1).err


def test_a_long_line_keeps_its_magnitude_and_phase():
    coarse, fine = np.linspace(1e9, 2e9, 31), np.linspace(1e9, 2e9, 401)  # 120 degrees a point
    through = resample(delay(coarse), fine).matrix[:, 1, 0]
    np.testing.assert_allclose(through, np.exp(-2j * np.pi * fine * 10e-9), atol=1e-11)


def test_an_entry_that_passes_through_zero_goes_straight():
    frequency = np.arange(1.0, 7.0)
    network = Network(frequency, (frequency - 3.5).reshape(-1, 1, 1) / 10)
    np.testing.assert_allclose(resample(network, np.array([3.25])).matrix.ravel(), [-0.025])


def test_resample_keeps_measured_points_and_never_extrapolates(twoport):
    original = twoport("convert filter.s2p --freq 1G:2G").network
    result = twoport("convert filter.s2p --resample 1GHz:2GHz:41").network
    np.testing.assert_array_equal(result.matrix[::2], original.matrix)
    assert "extrapolate" in twoport("convert filter.s2p --resample 1GHz:6GHz:41", code=1).err


def test_grids_that_differ_by_printing_are_the_same():
    grid = np.linspace(1e9, 2e9, 301)
    assert same_grid(grid, np.array([float(f"{f:.6g}") for f in grid]))
    assert same_grid(grid, grid.astype(np.float32).astype(float))
    assert not same_grid(grid, grid * 1.0001)


def test_narrow_sweeps_that_are_one_step_apart_differ():
    grid = 1e9 + np.arange(11.0)
    assert not same_grid(grid, grid + 1)


def test_differing_grids_are_both_described(twoport):
    write(delay(np.linspace(1e9, 7e9, 501), 1e-9), "cable.s2p")
    error = twoport("cascade filter.s2p cable.s2p", code=1).err
    assert "filter.s2p: 100 points from 50 MHz to 5 GHz" in error
    assert "cable.s2p: 501 points from 1 GHz to 7 GHz" in error


def test_interpolate_uses_the_overlap(twoport):
    write(delay(np.linspace(1e9, 3e9, 21)), "a.s2p")
    write(delay(np.linspace(2e9, 5e9, 278), 3e-9), "b.s2p")
    result = twoport("cascade a.s2p b.s2p --interpolate").network
    np.testing.assert_allclose(result.frequency_hz, np.linspace(2e9, 3e9, 11))
    expected = np.exp(-2j * np.pi * result.frequency_hz * 13e-9)
    np.testing.assert_allclose(result.matrix[:, 1, 0], expected, atol=1e-11)


def test_sweeps_without_overlap_are_refused():
    with pytest.raises(TwoportError, match="no point"):
        cascade([delay(np.array([1e9, 2e9])), delay(np.array([3e9, 4e9]))], interpolate=True)
