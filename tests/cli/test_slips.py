"""Typing slips get a message that names the way out."""

import pytest
from support.paths import SAMPLES

FILTER = SAMPLES / "filter.s2p"


@pytest.mark.parametrize("band", ["1-2GHz", "1GHz-2GHz", "1G..2G", "1GHz to 2GHz", "1G:2G,3G:4G"])
def test_a_range_in_another_notation(twoport, band):
    assert "LOW:HIGH" in twoport("check", FILTER, "--limit", f"S21>-1dB@{band}", code=2).err
    assert "LOW:HIGH" in twoport("convert", FILTER, "--freq", band, code=2).err


def test_a_negative_exponent_is_no_range(twoport):
    rows = twoport("convert -f csv --freq 1000e-3GHz", FILTER).out.splitlines()
    assert [row.split(",")[0] for row in rows[1:]] == ["1000000000.0"]


def test_a_spec_file_has_no_shell(twoport, folder):
    (folder / "a.spec").write_text("passive\n! as in Touchstone\n")
    said = twoport("check --spec a.spec", FILTER, code=2).err
    assert "a comment starts with #" in said
    assert "shell" not in said


@pytest.mark.parametrize("command", ["plot", "time"])
def test_a_vertical_range_with_a_dash(twoport, command):
    assert "range" in twoport(command, FILTER, "--ylim", "40-60", code=2).err


@pytest.mark.parametrize(
    ("command", "words", "hint"),
    [
        ("plot", ["S21"], "put -m before it"),
        ("metrics", ["S21", "vswr"], "put -m before it"),
        ("summary", ["S21@1.5GHz"], "put -m before it"),
        ("check", ["vswr<1.6"], "put --limit before it"),
        ("check", [SAMPLES / "lot" / "band-pass.spec"], "after --spec"),
    ],
)
def test_a_word_without_its_option(twoport, command, words, hint):
    assert hint in twoport(command, FILTER, *words, code=1).err


def test_a_missing_file_is_no_quantity(twoport):
    assert "-m" not in twoport("summary", FILTER, "missing.s2p", code=1).err


@pytest.mark.parametrize("limit", ["S21>-1,5dB@1GHz:2GHz", "vswr<1,5"])
def test_a_decimal_comma(twoport, limit):
    assert "decimal point" in twoport("check", FILTER, "--limit", limit, code=2).err


def test_help_as_a_command(twoport):
    assert "twoport -h" in twoport("help plot", code=2).err


def test_the_short_help_lists_every_response(twoport):
    listed = twoport("time -h").out.partition("--response KIND")[2].partition("--rise")[0]
    assert all(name in listed for name in ("impedance", "peeled", "step", "impulse", "envelope"))


@pytest.mark.parametrize(
    "line", ["summary -m max(S11)", "metrics -m vswr", "plot --kind smith", "check --passive"]
)
def test_lost_noise_data_go_unmentioned_if_nothing_needs_them(twoport, line):
    assert not twoport(f"{line} amplifier.s2p --terminate 2=match").err


def test_lost_noise_data_are_mentioned_if_they_matter(twoport):
    assert "dropped" in twoport("metrics amplifier.s2p --enforce passive -m nf").err
    assert "dropped" in twoport("convert amplifier.s2p --terminate 2=match").err
