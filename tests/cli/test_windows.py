"""What differs on Windows, by simulation: its shells, its errors and its code pages."""

import builtins
import errno
import os
import shutil
import sys
from pathlib import Path

import pytest

from twoport_cli.cli import main
from twoport_cli.cli.options import parameters

NETLIST = "divider\nR1 in out 10\nR2 out 0 20\n"


@pytest.fixture
def windows(twoport, monkeypatch):
    """A shell that expands nothing, and the errors of Windows for folders and patterns."""
    monkeypatch.setattr(parameters, "SHELL_EXPANDS", False)
    real_open = open

    def windows_open(path, *arguments, **options):
        if isinstance(path, str) and os.path.isdir(path):
            raise PermissionError(errno.EACCES, "Permission denied", path)
        if isinstance(path, str) and set(path) & set("*?"):
            raise OSError(errno.EINVAL, "Invalid argument", path)
        return real_open(path, *arguments, **options)

    monkeypatch.setattr(builtins, "open", windows_open)
    for name in ("dut[1].s1p", "dut1.s1p", "dut2.s1p", "run[1]/a.s1p", "run1/b.s1p"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text("# GHz S RI R 50\n1 0.2 0\n")
    return twoport


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("dut[1].s1p", ["dut[1].s1p"]),
        ("dut[12].s1p", ["dut1.s1p", "dut2.s1p"]),
        ("--freq 1GHz dut?.s1p run1/*", ["dut1.s1p", "dut2.s1p", os.path.join("run1", "b.s1p")]),
        ("-q --freq=1GHz -- dut?.s1p", ["dut1.s1p", "dut2.s1p"]),
        ("run[1]/*.s1p", [os.path.join("run[1]", "a.s1p")]),
    ],
)
def test_files_are_expanded_and_a_name_that_exists_is_no_pattern(windows, typed, meant):
    assert [row["file"] for row in windows(f"info -f csv {typed}").rows] == meant


def test_a_pattern_fills_the_places_of_files(windows):
    assert "same" in windows("compare dut?.s1p").out
    assert windows("combine series dut?.s1p --to z").network.matrix.item() == pytest.approx(150)


def test_an_option_takes_the_one_file_that_matches(windows):
    Path("one.spec").write_text("vswr<1.4\n")
    windows("check dut1.s1p --spec on*.spec", code=3)
    Path("only.spec").write_text("vswr<2\n")
    assert "matches several" in windows("check dut1.s1p --spec on*.spec", code=2).err


def test_an_output_is_no_pattern_but_may_be_in_the_home_folder(windows, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, os.path.abspath("run1"))
    windows("convert dut1.s1p -o dut[2].s1p")
    windows("convert dut1.s1p -o ~/c.s1p")
    assert Path("dut[2].s1p").exists()
    assert Path("run1/c.s1p").exists()


def test_click_expands_nothing_behind_our_back(monkeypatch):
    """It does so on Windows whenever it is left to fetch the arguments itself."""
    given = []
    monkeypatch.setattr(sys, "argv", ["twoport", "circuit", "--of", "R*"])
    monkeypatch.setattr(main.twoport, "main", lambda arguments, *_, **__: given.append(arguments))
    main.main()
    assert given == [["circuit", "--of", "R*"]]


def test_other_values_stay_as_typed(windows):
    Path("divider.cir").write_text(NETLIST)
    Path("README").touch()
    line = "circuit sensitivity divid*.cir -p in -p out --sweep 1k:1k:1 -f csv --of R*"
    assert {"R1", "R2"} <= set(windows(line).out.replace("_", ",").split(","))
    Path("series").touch()
    assert "ser*" in windows("combine ser* dut?.s1p", code=2).err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("info run1", "this is a folder"),
        ("circuit sweep run1 -p a --sweep 1:1:1", "this is a folder"),
        ("info dut1.s1p -o run1", "this is a folder"),
        ("info none*.s2p", "no file matches this pattern"),
    ],
)
def test_errors_name_their_cause(windows, line, cause):
    assert cause in windows(line, code=1).err


@pytest.mark.parametrize("winerror", [5, 32])
def test_an_output_that_excel_holds_open(windows, monkeypatch, winerror):
    def refuse(*_):
        error = PermissionError(errno.EACCES, "Access is denied")
        error.winerror = winerror
        raise error

    Path("lot.csv").write_text("kept")
    monkeypatch.setattr(os, "replace", refuse)
    assert "seems to have it open" in windows("convert dut1.s1p -o lot.csv", code=1).err
    assert Path("lot.csv").read_text() == "kept"
    assert not list(Path().glob(".*.tmp"))


@pytest.mark.parametrize(
    "arrives",
    [
        ["check", "filter.s2p", "--limit", "'S21"],  # cmd.exe has taken >-1dB' for a redirection
        ["check", "filter.s2p", "--limit='S21"],
        ["summary", "filter.s2p", "-m", "'max(S21)'"],
        ["convert", "coupled-line.s4p", "--mixed-mode", "'D1,3", "D2,4'"],
        ["info", "'my", "filter.s2p'"],
    ],
)
def test_single_quotes_that_cmd_passes_on_get_a_hint(twoport, arrives):
    result = twoport("", *arrives, code=None)
    assert result.code in (1, 2)
    assert result.err.count("use double quotes") == 1


def test_other_quotes_get_no_hint(twoport):
    shutil.copy("filter.s2p", "'tis.s2p")
    assert twoport("info", "'tis.s2p").err == ""
    assert "quotes" not in twoport("info", "'tis.s2p", "Bob's.s2p", code=1).err


@pytest.mark.parametrize(
    "line",
    [
        "convert coupled-line.s4p --freq 1GHz -f table --form db",
        "convert filter.s2p --freq 1GHz -f table",
        "metrics filter.s2p vswr",
        "check filter.s2p",
        "sets",
    ],
)
def test_a_table_is_ascii_only_when_redirected(twoport, monkeypatch, line):
    piped = twoport(line).out
    twoport(f"{line} -o table.txt")
    saved = Path("table.txt").read_text("utf-8")
    assert piped.isascii()
    assert "───" in saved
    assert list(map(len, piped.splitlines())) == list(map(len, saved.splitlines()))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("TWOPORT_PAGER", "")
    assert "───" in twoport(line).out
