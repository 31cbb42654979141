"""The fast and the lenient parser give the bits that Python's float does."""

import io

import numpy as np
import pytest
from support.networks import seeded

from twoport_cli import ReadError
from twoport_cli.core.arrays import sparse_flagged
from twoport_cli.formats.options import ReadOptions
from twoport_cli.formats.text.parsing import NumberReader, parse_fast
from twoport_cli.formats.text.printing import print_records, round_digits
from twoport_cli.formats.text.source import Source

HARD = [
    *("-0", "+0", "-0.0", "-0e0", "0e-0", "5e-324", "2.4703282292062327e-324", "-1e-999"),
    *("1.7976931348623157e308", "9007199254740993", "18446744073709551615", "1" * 40),
    *("-9223372036854775809", "0.1" + "0" * 400 + "1", "2.2250738585072011e-308", "1E+000"),
    "1.00000000000000011102230246251565404236316680908203125",
]


def leniently(chunk):
    return NumberReader(Source(io.BytesIO(chunk), "x", ReadOptions()), 1).parse_leniently(chunk)


def random_number(rng):
    value = rng.normal() * 10.0 ** (rng.uniform(-10, 10) * rng.choice([1, 1, 30]))
    if rng.random() < 0.1:
        return HARD[rng.integers(len(HARD))]
    return format(value, rng.choice(["", "+.9E", ".17g", ".25e", ".6f", "+.0f", ".3g"]))


@pytest.mark.parametrize("seed", range(40))
def test_both_paths_give_identical_bits_and_lines(seed):
    rng = seeded(seed)
    tidy, end = seed % 2, rng.choice(["\n", "\r\n"])
    rows = [[random_number(rng) for _ in range(rng.integers(tidy, 9))] for _ in range(200)]
    gaps = [" "] if tidy else [" ", "\t", "   "]
    text = "".join(
        rng.choice(["", *gaps]) + rng.choice(gaps).join(row) + rng.choice(["", *gaps[1:]]) + end
        for row in rows
    )
    expected = np.array([float(word) for row in rows for word in row]).tobytes()
    for values, counts in (parse_fast(text.encode()), leniently(text.encode())):
        assert values == expected
        assert counts.tolist() == [len(row) for row in rows]


def test_whatever_the_fast_path_accepts_the_lenient_one_reads_alike():
    rng, accepted = seeded(), 0
    pieces = [*"0011559..eE+-- \t\n", "\r\n", " ", " ", *',[]"{_\0', "null", "true"]
    for _ in range(30_000):
        chunk = ("".join(pieces[n] for n in rng.integers(len(pieces), size=5)) + "\n").encode()
        if fast := parse_fast(chunk):
            accepted += 1
            values, counts = leniently(chunk)
            assert (fast[0], fast[1].tolist()) == (values, counts.tolist()), chunk
    assert accepted > 500


@pytest.mark.parametrize("word", ["+-1", "1_0", "0x10", "1e", "--1", "null", "[1]", "1.2.3"])
def test_neither_path_takes_what_is_no_number(word):
    assert parse_fast(f"1 {word}\n".encode()) is None
    with pytest.raises(ReadError):
        leniently(f"1 {word}\n".encode())


@pytest.mark.parametrize("digits", range(1, 17))
def test_rounding_to_digits(digits):
    values = seeded(digits).normal(size=500) * 10.0 ** seeded().integers(-40, 40, 500)
    found = round_digits(values, digits)
    assert found.tolist() == [float(f"{value:.{digits - 1}e}") for value in found]
    np.testing.assert_allclose(found, values, rtol=0.501 * 10.0 ** (1 - digits) + 3e-16)


def test_values_that_json_lacks_are_printed_in_their_places():
    records = np.array([[1.5, np.inf, np.nan], [-np.inf, 2, np.inf]])
    assert print_records(records, b",,\n") == b"1.5,inf,nan\n-inf,2.0,inf\n"


@pytest.mark.parametrize("gap", [3, 8, 19])
def test_separators_are_found_eight_bytes_at_a_time(gap):
    flags = np.arange(100_003) % gap == 2
    np.testing.assert_array_equal(sparse_flagged(flags), np.arange(2, 100_003, gap))
