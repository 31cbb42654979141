import numpy as np
import pytest

from twoport_cli.views.tables.grid import Column, frequency_column, table_text
from twoport_cli.views.tables.numerals import as_texts, closed_up, numerals

RANDOM = np.random.default_rng(7)
EDGES = [0, -0.0, np.nan, np.inf, -np.inf, 5e-324, 1.7e308, 0.125, 2.5, 99999.5, 9.99996e-5, -1e-9]
VALUES = np.concatenate(
    [
        EDGES,
        RANDOM.normal(size=2000) * 10.0 ** RANDOM.integers(-12, 12, 2000),
        RANDOM.integers(-(10**6), 10**6, 1000) / 10.0 ** RANDOM.integers(0, 9, 1000),
        *(np.nextafter(10.0 ** np.arange(-105, 105), toward) for toward in (0, np.inf)),
        10.0 ** np.arange(-105, 105),
    ]
)


@pytest.mark.parametrize("digits", [1, 3, 5, 7, 9, 12])
@pytest.mark.parametrize("pattern", ["z.{}g", "+z.{}g", "z.{}f"])
def test_bulk_text_is_what_python_prints(digits, pattern):
    codes = numerals(VALUES, digits, fixed="f" in pattern, signed="+" in pattern)
    expected = [format(value, pattern.format(digits)) for value in VALUES]
    assert as_texts(codes) == expected
    assert codes.shape[1] == max(map(len, expected))


def test_parts_are_joined_without_gaps():
    parts = [numerals(np.array(x), 5, signed=True) for x in ([1, 0.25], [-0.125, 3])]
    assert as_texts(closed_up(np.hstack(parts))) == ["+1-0.125", "+0.25+3"]


def test_close_frequencies_stay_apart():
    assert frequency_column(1e9 + np.arange(3.0), None).texts == ["1", "1.000000001", "1.000000002"]


def test_wide_characters_keep_columns_aligned():
    columns = [Column("file", ["\u8a66\u6599", "abcde"], False), Column("x", ["1", "2"])]
    assert table_text(columns, 80, False).splitlines()[2:] == ["\u8a66\u6599   1", "abcde  2"]
