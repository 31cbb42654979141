"""Noise through netlists, against Friis, the noise of lossless feedback, and ngspice."""

import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.oracle import assert_close

from twoport_cli import Network, read, write
from twoport_cli.core.noise import UNKNOWN_NOISE, Noise, noise_factor

HERTZ = np.array([1e9, 2e9, 3e9])
# Matched, with a gain of 20 dB and a noise factor of 2.
AMPLIFIER = Network(
    HERTZ,
    np.tile([[1e-9, 1e-9], [10, 1e-9]], (3, 1, 1)),
    noise=Noise(HERTZ, np.full(3, 10 * np.log10(2)), np.zeros(3), np.full(3, 20.0)),
)
PAD = Network(HERTZ, np.tile([[0, 0.5], [0.5, 0]], (3, 1, 1)))
T_PAD = "R1 a m {50/3} %s\nR2 m 0 {200/3} %s\nR3 m g {50/3} %s"
# ngspice 39 takes the noise temperature from dtemp, and not from temp.
TRANSISTOR = (
    "Rg a g 4\nCgs g s 1p\nRi g s 900 dtemp=60\nG1 b s g s 60m {}\nRd b s 300 dtemp=900\n"
    "Cgd g b 50f\nRs s m 0.5\nRq m n 2 noisy=0\n.temp 16.85\n"
)


@pytest.fixture
def sweep(twoport):
    write(AMPLIFIER, "amp.s2p")
    write(PAD, "pad.s2p")

    def run(body, options="--noise", code=0):
        line = f"circuit sweep - -p a -p b --sweep 1G:3G:3 -f json {options}"
        return twoport(line, stdin=f"Title\n{body}\n", code=code)

    return run


def factor(network, source=50):
    return noise_factor(network.noise.correlation(), np.full(3, source, complex))


@pytest.mark.parametrize(
    ("pad", "kelvin"),
    [
        (T_PAD % (("",) * 3), 290),
        (T_PAD % (("noiseless",) * 3), 0),
        (T_PAD % (("temp=-196.15",) * 3), 77),
        (T_PAD % (("dtemp=10",) * 3) + "\n.temp 100", 383.15),
        ("S0 a g file=pad.s2p", 290),
        ("S0 a g file=pad.s2p temp=-196.15", 77),
    ],
)
def test_friis(sweep, pad, kelvin):
    result = sweep(f"{pad}\nS1 g d file=amp.s2p\nS2 d b file=amp.s2p")
    assert_close(factor(result.network), [1 + 3 * kelvin / 290 + 4 + 4 / 100] * 3, 1e-7)
    assert result.err == ""


@pytest.mark.parametrize("options", ["", "--to z", "--z0 75"])
def test_a_block_alone_keeps_its_noise(twoport, options):
    text = "Title\nS1 a b file=amplifier.s2p\n"
    found = twoport(f"circuit sweep - -p a -p b -f json {options}", stdin=text).network.noise
    own = read("amplifier.s2p").noise
    shared = np.isin(found.frequency_hz, own.frequency_hz)
    assert shared.sum() > 1
    assert_close(found.correlation()[shared], own.correlation(), 1e-9)


def ngspice_factor(body, source):
    control = (
        "set numdgt=15\nnoise v(b) Vs lin 3 1g 3g\nsetplot noise1\nwrdata n.txt inoise_spectrum"
    )
    Path("peer.cir").write_text(
        f"Title\n{body}\nVs src 0 dc 0 ac 1\nRsrc src a {source}\n"
        f".control\n{control}\nquit\n.endc\n.end\n"
    )
    subprocess.run(["ngspice", "-b", "peer.cir"], check=True, capture_output=True, timeout=60)
    return np.loadtxt("n.txt")[:, 1] ** 2 / (4 * 1.380649e-23 * 290 * source)


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
@pytest.mark.parametrize("source", [10, 50, 400])
def test_source_degeneration_against_ngspice(sweep, source):
    around = "Ls n 0 0.4n\nRf a f 700\nCf f b 100\n"
    expected = ngspice_factor(TRANSISTOR.format("") + around, source)
    device = TRANSISTOR.format("noiseless")
    assert_close(factor(sweep(device + around).network, source), expected, 1e-5)
    write(sweep(device + "V0 n 0").network, "device.s2p")
    measured = sweep(f"S1 a b n file=device.s2p\n{around}").network
    assert_close(factor(measured, source), expected, 1e-5)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("R1 a 0 50\nG1 b 0 a 0 1m\nR2 b 0 50", "G1 is a controlled source"),
        ("R1 a 0 50\nB1 b 0 V=V(a)\n.temp 20", "B1 is a controlled source"),
        ("R1 a b 50\nR2 b 0 -500", "R2 is a negative resistor"),
        ("S1 a b file=bare.s2p", "S1"),
        ("S1 a b file=far.json", "range of all noise data"),
        ("R1 a 0 50\nR2 b 0 50", "nothing passes"),
    ],
)
def test_unknown_noise_is_not_given(sweep, body, cause):
    write(replace(AMPLIFIER, noise=None), "bare.s2p")
    write(replace(AMPLIFIER, noise=replace(AMPLIFIER.noise, frequency_hz=HERTZ / 9)), "far.json")
    assert cause in sweep(body, code=1).err
    result = sweep(f"{body}\nR9 b 0 1k noiseless" if "G1" in body else f"{body}\n.temp 20", "")
    assert result.network.noise is None
    assert cause in result.err


@pytest.mark.parametrize("options", ["", "--z0 75", "--to y --touchstone-version 2"])
@pytest.mark.parametrize(
    ("body", "expected"), [("S1 a b file=amp.s2p", 2), ("R1 a b 50\n.temp -196.15", 1 + 77 / 290)]
)
def test_unasked_noise_travels_in_comments(sweep, twoport, body, expected, options):
    line = f"circuit sweep - -p a -p b --sweep 1G:3G:3 {options}"
    first = twoport(line, stdin=f"Title\n{body}\n")
    again = twoport("convert -", stdin=first.out)
    write(Network(HERTZ, np.tile([[0, 1], [1, 0]], (3, 1, 1))), "thru.s2p")
    for result in (first, again, twoport("cascade - thru.s2p", stdin=first.out)):
        assert sum(text[0] not in "!#[" for text in result.out.splitlines()) == 3
        assert_close(factor(result.network), [expected] * 3, 1e-7)
        assert result.err == ""
    assert twoport("convert - -f table", stdin=first.out).err == ""
    # Read back from CSV, a cold resistor would have the noise of one at 290 K.
    assert bool(twoport("convert - -f csv", stdin=first.out).err) == body.startswith("R1")


def test_the_option_writes_the_standard_block(twoport):
    plain, asked = (twoport(f"circuit sweep matched-amplifier.cir {o}") for o in ("", "--noise"))
    assert "noise at" not in asked.out
    assert_close(plain.network.noise.correlation(), asked.network.noise.correlation(), 1e-12)
    assert "nf@2GHz" in twoport("summary - -m nf@2GHz", stdin=plain.out).out


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("noise at 2", "noise at x", "damaged"), ("# Hz", "! Created with skrf\n# Hz", "no longer")],
)
def test_doubtful_noise_comments_are_left_out(twoport, old, new, words):
    text = twoport("circuit sweep matched-amplifier.cir").out.replace(old, new)
    result = twoport("convert -", stdin=text)
    assert result.network.noise is None
    assert result.err.count(words) == 1


@pytest.mark.parametrize(
    ("body", "is_marked"),
    [
        ("R1 a b 50\nG1 b 0 b 0 10m", True),
        ("R1 a m 100\nR2 m b -50", True),
        ("S1 a m file=bare.s2p\nR1 m b 1meg", True),
        ("S1 a m file=pad.s2p\nR1 m b 50", False),
        ("R1 a b 50\nG1 b 0 b 0 10m noiseless", False),
    ],
)
def test_an_active_circuit_that_looks_passive_is_marked(sweep, body, is_marked):
    write(replace(AMPLIFIER, noise=None), "bare.s2p")
    assert (UNKNOWN_NOISE in sweep(body, "").network.comments) == is_marked


def test_the_mark_travels_through_files_to_the_noise_figure(twoport):
    netlist = "Title\nR1 a b 50\nG1 b 0 b 0 10m\n"
    twoport("circuit sweep - -p a -p b --sweep 1G:3G:3 -o active.s2p", stdin=netlist)
    twoport("convert active.s2p --z0 75 -o active.json")
    assert "its circuit has active parts" in twoport("metrics active.json nf").err


@pytest.mark.parametrize("options", ["", "--to abcd", "--entries S11,S21,S12,S22"])
def test_the_mark_travels_through_csv(twoport, options):
    netlist = "Title\nR1 a b 50\nG1 b 0 b 0 10m\n"
    twoport(f"circuit sweep - -p a -p b --sweep 1G:3G:3 {options} -o active.csv", stdin=netlist)
    assert "its circuit has active parts" in twoport("metrics active.csv nf").err


def test_a_hidden_amplifier_has_no_noise_figure_in_a_later_chain(twoport):
    netlist = "Title\nR1 a m 450\nR2 m 0 50\nE1 e 0 m 0 2\nR3 e b 50\n"
    twoport("circuit sweep - -p a -p b --sweep 1G:3G:3 -o active.s2p", stdin=netlist)
    twoport("cascade active.s2p active.s2p -o chain.s2p")
    for name in ("active", "chain"):
        assert "built from active parts" in twoport(f"metrics {name}.s2p nf,vswr").err
