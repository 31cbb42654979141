"""Many files through `summary` and `check`, and the pager."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.networks import constant
from support.paths import ROOT, SAMPLES
from support.running import COMMAND, ENVIRONMENT

from twoport_cli import read, write

RELEASED_COLUMNS = "file,check,passed,requirement,worst,frequency_hz,entry,tolerance"


@pytest.fixture
def pads(folder):
    """Pads of 1, 2 and 6 dB."""
    for db in (1, 2, 6):
        write(
            constant(np.array([[0, 1], [1, 0]]) * 10 ** (-db / 20) + 0.01 * np.eye(2)), f"{db}.s2p"
        )
    Path("a.spec").write_text("reciprocal\nloss: S21>-3dB\nvswr<2\n")
    return "1.s2p 6.s2p 2.s2p"


def cells(text):
    return [re.split(r"\s{2,}", line.strip()) for line in text.splitlines()]


def test_a_summary_has_a_row_for_each_file_and_the_spread(twoport, pads):
    result = twoport(f"summary {pads} none.s2p -m 'max(S21)' -m 'fmin(mag(S11))'", code=1)
    assert cells(result.out)[2:] == [
        ["1.s2p", "-1.0000 dB", "1.0000 GHz"],
        ["6.s2p", "-6.0000 dB", "1.0000 GHz"],
        ["2.s2p", "-2.0000 dB", "1.0000 GHz"],
        ["none.s2p", "error", "error"],
        [""],
        ["min", "-6.0000 dB", "1.0000 GHz"],
        ["mean", "-3.0000 dB", "1.0000 GHz"],
        ["max", "-1.0000 dB", "1.0000 GHz"],
        ["std dev", f"{7**0.5:.4f} dB", "0.0000 GHz"],
    ]
    assert "none.s2p" in result.err


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_summary_for_programs(twoport, pads, jobs):
    line = f"summary {pads} -j {jobs} -m 'S21@1.5GHz,bandwidth(S21,1dB)' --digits 6"
    assert twoport(f"{line} -f csv").out.splitlines() == [
        'file,S21@1.5GHz,"bandwidth(S21,1dB)"',
        *(f"{db}.s2p,-{db}.0," for db in (1, 6, 2)),
    ]
    assert twoport(f"{line} -f json").json[0] == {
        "file": "1.s2p",
        "S21@1.5GHz": -1,
        "bandwidth(S21,1dB)": None,
    }


def test_a_summary_without_any_value_fails(twoport, pads):
    assert "runs off the sweep" in twoport("summary 1.s2p -m 'centre(S21)'", code=1).err


def test_a_lot_ends_on_its_failures_and_its_yield(twoport, pads):
    rows = cells(twoport(f"check {pads} --spec a.spec", code=3).out)
    assert [row[:2] for row in rows[2:5]] == [
        ["1.s2p", "pass"],
        ["6.s2p", "FAIL"],
        ["2.s2p", "pass"],
    ]
    assert rows[3][2:4] == ["-3 dB", "loss"]
    assert ["loss", "S21>-3dB", "1", "-6 dB", "6.s2p", "0.00"] in rows  # the mean is -3 dB
    assert rows[-1] == ["Yield", "2 of 3 (66.6 %), 1 failed"]


def test_a_bad_file_counts_against_the_yield(twoport, pads):
    text = twoport("check 1.s2p none.s2p --spec a.spec", code=1).out
    assert text.endswith("1 of 2 (50 %), 1 could not be judged\n")


def test_released_columns_and_keys_come_first(twoport, pads):
    line = f"check {pads} --spec a.spec"
    assert twoport(f"{line} -f csv", code=3).out.startswith(RELEASED_COLUMNS + ",")
    document = twoport(f"{line} -f json", code=3).json[1]
    assert list(document) == ["file", "passed", "tolerance", "checks", "ieee370"]
    assert [check["passed"] for check in document["checks"]] == [True, False, True]


@pytest.mark.parametrize("files", ["amplifier.s2p", "amplifier.s2p antenna.s1p"])
def test_properties_that_nobody_required_are_facts(twoport, files):
    words = twoport(f"check {files}").out.split()
    assert "no" in words
    assert not {"FAIL", "pass"} & set(words)


@pytest.mark.parametrize(
    "line", ["summary -m vswr@1GHz", "check --passive", "metrics vswr", "plot"]
)
def test_every_step_is_taken(twoport, line):
    command, *rest = line.split()
    twoport("convert coupled-line.s4p --ports 1,2 --z0 75 -o done.s2p")
    text = twoport(f"{command} coupled-line.s4p --ports 1,2 --z0 75", *rest).out
    expected = twoport(f"{command} done.s2p", *rest).out
    assert re.findall(r"\d\.\d+|\*", text) == re.findall(r"\d\.\d+|\*", expected) != []


def test_the_sample_lot_comes_from_its_script(tmp_path):
    subprocess.run([sys.executable, "-B", SAMPLES / "make_lot.py", tmp_path], check=True)
    for kept in (SAMPLES / "lot").glob("*.s2p"):
        np.testing.assert_allclose(read(kept).matrix, read(tmp_path / kept.name).matrix, 1e-8)


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_a_failed_check_leaves_no_target_that_looks_up_to_date(folder):
    recipes = (ROOT / "docs" / "recipes.md").read_text("utf-8")
    Path("Makefile").write_text(re.search(r"```make\n(.*?)```", recipes, re.S)[1])
    shutil.copytree(SAMPLES / "lot", "lot")
    os.mkdir("out")
    Path("out/lot.passed").touch()
    os.utime("out/lot.passed", (1, 1))
    make = ["make", "out/lot.passed", "UNITS=lot/unit-6.s2p"]
    assert b"Error 3" in subprocess.run(make, env=ENVIRONMENT, capture_output=True).stderr
    assert os.listdir("out") == ["lot.html"]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(
    ("line", "pager", "paged", "code"),
    [
        ("metrics filter.s2p vswr", "cat > paged", True, 0),
        ("metrics filter.s2p vswr --freq 1GHz", "cat > paged", False, 0),
        ("metrics filter.s2p vswr", "no-such-pager", False, 0),
        ("check filter.s2p" + " --limit vswr<1" * 30, "touch paged", True, 3),
    ],
    ids=["long", "short", "missing", "left early"],
)
def test_output_longer_than_the_screen_goes_to_the_pager(folder, line, pager, paged, code):
    ours, theirs = os.openpty()
    env = ENVIRONMENT | {"TWOPORT_PAGER": pager, "LINES": "24", "TERM": "xterm"}
    result = subprocess.run([*COMMAND, *shlex.split(line)], stdout=theirs, env=env, timeout=120)
    os.write(theirs, b".")
    shown = os.read(ours, 1000)
    os.close(ours), os.close(theirs)
    assert (result.returncode, os.path.exists("paged"), b"vswr" in shown) == (
        code,
        paged,
        not paged,
    )


def test_options_that_nothing_uses_say_so(twoport):
    for option, used in (("--cutoff 1MHz", "permittivity"), ("--temperature 77", "nf")):
        idle = f"depends on {option.split()[0]}"
        assert idle in twoport(f"summary slab.s2p -m max(S21) {option}").err
        assert idle not in twoport(f"metrics slab.s2p -m {used} --length 1mm {option}").err


def test_a_folder_is_no_spec(twoport):
    assert "this is a folder" in twoport("check filter.s2p --spec .", code=1).err


def test_no_step_brings_a_placeholder_to_judgement(twoport, folder):
    rows = [f"{n} 0.05 0 {0.9 - n / 100} {-n / 10} 0 0 0 0" for n in (1, 2, 3)]
    (folder / "one-path.s2p").write_text("\n".join(["# GHz S RI R 50", *rows, ""]))
    for step in ("--ports 2", "--to z", "--z0 75"):
        for command in ("check --limit vswr<9", "summary -m max(vswr)"):
            assert "needs the placeholders" in twoport(f"{command} one-path.s2p {step}", code=1).err
    for step in ("--ports 1", "--delay 1=1ps", "--freq 1GHz:2GHz"):
        assert not twoport(f"check one-path.s2p --limit vswr<1.2 {step}").err
