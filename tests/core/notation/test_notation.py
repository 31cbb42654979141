"""What users type: sets, equations, sides, frequencies and impedances."""

import math

import pytest

from twoport_cli import UsageError
from twoport_cli.core.notation.units import (
    parse_band,
    parse_frequency,
    parse_impedance,
    parse_sweep,
)
from twoport_cli.core.ports.pairs import check_modes, parse_modes
from twoport_cli.core.ports.sides import parse_sides, sides_by_number
from twoport_cli.core.sets import parse_set


@pytest.mark.parametrize(
    ("text", "name"),
    [("F", "g"), ("a", "abcd"), ("Chain", "abcd"), ("T-BA", "t"), (" v1, i1 = v2, -i2", "abcd")],
)
def test_set_names(text, name):
    assert parse_set(text).name == name


def test_a_misspelt_set_gets_a_suggestion():
    with pytest.raises(UsageError, match="Did you mean 'abcd'"):
        parse_set("abdc")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("V1,x2=I1,V2", "   ^^"),
        ("V1,V1=I1,I2", "   ^^"),
        ("V1,I3=I1,V2", "   ^^"),
        ("V1,I1=a1,V2", "      ^^"),
        ("V1,I=I1,V2", "   ^"),
        ("V1=I1", "^^"),
        ("V=I=a", "   ^"),
    ],
)
def test_a_bad_equation_is_pointed_at(text, fault):
    with pytest.raises(UsageError) as caught:
        parse_set(text)
    assert str(caught.value).splitlines()[1:] == [f"  {text}", f"  {fault}"]


@pytest.mark.parametrize(
    ("text", "sides"),
    [
        ("halves", ((1, 2), (3, 4))),
        ("Odd-Even", ((1, 3), (2, 4))),
        ("3,1:2,4", ((3, 1), (2, 4))),
        ("1:4-2", ((1,), (4, 3, 2))),
    ],
)
def test_sides(text, sides):
    assert sides_by_number(parse_sides(text), 4) == sides


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1,2:3", "leaves out port 4"), ("1,2:2,3", "twice"), ("1,2:3,5", "port 5"), ("1,2", "':'")],
)
def test_wrong_sides(text, cause):
    with pytest.raises(UsageError, match=cause):
        sides_by_number(parse_sides(text), 4)


@pytest.mark.parametrize(
    ("text", "hertz"),
    [("2.4GHz", 2.4e9), ("100k", 1e5), ("1e9", 1e9), ("75.35 ghz", 75350000000), ("1.1mhz", 1.1e6)],
)
def test_frequencies(text, hertz):
    assert parse_frequency(text) == hertz


def test_ranges_may_be_open():
    assert parse_band(":2G")[:2] == (0, 2e9)
    assert parse_band("1G:")[:2] == (1e9, math.inf)


@pytest.mark.parametrize(
    ("text", "ohms"), [("30+5j", 30 + 5j), ("30-j5", 30 - 5j), ("1k", 1000), ("75 ohm", 75)]
)
def test_impedances(text, ohms):
    assert parse_impedance(text) == ohms


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        (parse_frequency, "-1GHz"),
        (parse_frequency, "nan"),
        (parse_frequency, "1e999"),
        (parse_band, "2GHz:1"),
        (parse_sweep, "0:1k:10:log"),
        (parse_sweep, "1k:2k:99999999999"),
        (parse_impedance, "inf"),
        (parse_modes, "D1"),
        (lambda text: check_modes(parse_modes(text), 2), "D1,2 S1"),
        (lambda text: check_modes(parse_modes(text), 3), "D1,2 C1,2"),
    ],
)
def test_nonsense_is_refused(parse, text):
    with pytest.raises(UsageError):
        parse(text)
