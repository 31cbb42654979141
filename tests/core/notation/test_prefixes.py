import math

import pytest

from twoport_cli import UsageError
from twoport_cli.core.notation.prefixes import format_value, parse_value


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("120ps", "s", 120e-12),
        ("-1.5 NS", "s", -1.5e-9),
        ("120p", "s", 120e-12),
        ("1e-9", "s", 1e-9),
        ("10\u00b5H", "H", 10e-6),
        ("4.7pf", "F", 4.7e-12),
        ("2f", "F", 2e-15),
        ("2fF", "F", 2e-15),
        ("2F", "F", 2),
        ("5mohm", "ohm", 5e-3),
        ("5Mohm", "ohm", 5e6),
        ("2k\u03a9", "ohm", 2e3),
        ("20mS", "S", 0.02),
        ("50mhz", "Hz", 50e6),
        ("\N{MINUS SIGN}3db", "dB", -3),
        ("90%", "", 0.9),
        ("10k", "", 1e4),
    ],
)
def test_values_as_typed(text, unit, value):
    assert parse_value(text, unit) == value


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("3nH", "s"),
        ("3F", "H"),
        ("3ns", "Hz"),
        ("3mdB", "dB"),
        ("3dB", ""),
        ("1e999", "s"),
        ("", "s"),
    ],
)
def test_another_unit_is_refused(text, unit):
    with pytest.raises(UsageError, match="write it like"):
        parse_value(text, unit)


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (3.2e-9, "s", "3.2 ns"),
        (-1e-6, "H", "-1 uH"),
        (999.9999e6, "Hz", "1 GHz"),
        (0.002, "dB", "0.002 dB"),
        (0.5, "Hz", "0.5 Hz"),
        (0.0, "s", "0 s"),
        (math.inf, "ohm", "inf ohm"),
        (1234.5, "", "1234.5"),
    ],
)
def test_values_as_printed(value, unit, text):
    assert format_value(value, unit) == text
