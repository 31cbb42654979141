"""Tables, `info` and `sets`; and users' text, which stays text in all that is written."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from support.networks import THRU, constant, random_network, seeded
from support.oracle import EQUATIONS

from twoport_cli import read, write

HOSTILE = "[bold]x[/] \x1b[2J\x9b\u202e | <b>\n9 9 9\r# GHz Z"


def test_a_table_states_what_it_shows(twoport):
    text = twoport("convert coupled-line.s4p -s odd-even --to abcd --freq 1G -f table").out
    for fact in ("V1,I1 = V2,-I2", "1,3:2,4", "50 ohm", "V/I in ohm", "1 GHz", "-+-", "-I2[4]"):
        assert fact in text


def test_table_values(twoport):
    write(constant([[0.1, 0.5j], [-1, 0.01]], frequency=[2e6]), "a.s2p")
    cells = ["2", "-20.000", "0.0", "-6.021", "90.0", "0.000", "180.0", "-40.000", "0.0"]
    assert twoport("convert a.s2p -f table").out.splitlines()[-1].split() == cells
    assert twoport("convert a.s2p -f markdown").out.splitlines()[-1].split()[1::2] == cells


@pytest.mark.parametrize("width", [60, 80, 160])
@pytest.mark.parametrize(
    "line",
    [
        "convert filter.s2p --to z -f table",
        "convert waveguide.s4p --to t -f table",
        "convert big.ts -f table",
        "metrics waveguide.s4p zin,av",
        "check filter.s2p",
        "info waveguide.s4p",
        "sets",
        "plot filter.s2p",
    ],
)
def test_tables_fit_the_terminal(twoport, monkeypatch, line, width):
    write(random_network(seeded(), 12, z0=50), "big.ts")
    monkeypatch.setenv("COLUMNS", str(width))
    text = twoport(line).out
    assert max(map(len, text.splitlines())) <= width
    assert "\N{HORIZONTAL ELLIPSIS}" not in text


def test_info(twoport):
    document = twoport("info coupled-line.s4p -f json").json
    assert (document["ports"], document["points"], document["stop_hz"]) == (4, 100, 5e9)
    assert document["likely_sides"] == [[1, 3], [2, 4]]
    write(THRU, "thru.s2p")
    rows = twoport("info thru.s2p nothing.s2p amplifier.s2p -f csv", code=1).rows
    assert rows[0]["sets"] == "s h g abcd b t t-ab t-rev u"
    assert rows[1]["noise_points"] == "5"


def test_sets(twoport):
    listed = twoport("sets -f json").json
    assert {row["set"]: row["definition"].replace(" ", "") for row in listed} == EQUATIONS


@pytest.fixture
def hostile(folder):
    write(constant(np.eye(4) / 2, labels=(HOSTILE,) * 4, comments=(HOSTILE,)), "in.json")


@pytest.mark.parametrize(
    "line",
    [
        *(f"convert in.json -f {name}" for name in ("touchstone", "table", "markdown", "json")),
        *(f"info in.json -f {name}" for name in ("table", "markdown", "csv", "json")),
        "plot in.json",
    ],
)
def test_no_escape_reaches_the_terminal(twoport, hostile, line):
    text = twoport(line).out
    assert "bold" in text
    assert not set(text) & set("\x1b\x9b\u202e\r")


def test_markdown_is_escaped(twoport, hostile):
    assert r"\| \<b\>" in twoport("convert in.json -f markdown").out


@pytest.mark.parametrize(
    "comment",
    [
        HOSTILE,
        "Port Impedance 1 2",
        "Port[1] = other",
        "S-parameter uses the voltage definition",
        "> twoport: x",
    ],
)
def test_a_comment_cannot_become_data(folder, comment):
    write(constant([[0.5]], comments=(comment,)), "a.s1p")
    back = read("a.s1p", strict=True)
    assert (back.points, back.z0[0, 0], back.labels, back.wave) == (3, 50, (), "power")
    assert back.comments == (comment,) or comment == HOSTILE


@pytest.mark.parametrize("command", ["info", "check"])
def test_a_file_name_cannot_become_a_formula(twoport, command):
    shutil.copy("antenna.s1p", "=1+1.s1p")
    assert twoport(f"{command} =1+1.s1p -f csv").rows[0]["file"] == "'=1+1.s1p"


def test_errors_show_escapes_as_text(twoport):
    Path("a.s1p").write_text("#\n1 0 \x1b[2J\n")
    assert "\\x1b[2J" in twoport("convert a.s1p", code=1).err
    assert "\x1b" not in twoport("convert", "\x1b[2J.s1p", code=1).err
