from dataclasses import replace

import numpy as np
import pytest
from skrf.calibration.deembedding import IEEEP370_FD_QM
from support.networks import GRID, constant, line, series

from twoport_cli import Network, convert, read, to_skrf, write
from twoport_cli.core.known import TRUE_ZEROS

NETWORKS = {
    "line": line(GRID, 0.13e-9, 35),
    "resistor": series(20),
    "reactive L": constant([[10j, -40j], [-40j, -40j]], "z"),
    "isolator": constant([[0, 0], [1, 0]]),
    "circulator": constant([[0, 0, 1], [1, 0, 0], [0, 1, 0]]),
    "amplifier": constant([[0.1, 0.01], [4, 0.1]]),
    "oscillator": constant([[0.8, 0.2], [3, 0.7]]),
    "no entry above 1": constant([[0.8, 0.8], [0.8, 0.8]]),
    "two amplifiers": constant(np.kron([[0.1, 0.01], [4, 0.1]], np.eye(2))),
    "negative resistor": constant([[-10]], "z"),
}
CHECKS = ("passive", "reciprocal", "symmetric", "lossless", "stable")
PASSES = {
    "line": "passive reciprocal symmetric lossless stable",
    "resistor": "passive reciprocal symmetric stable",
    "reactive L": "passive reciprocal lossless stable",
    "isolator": "passive stable",
    "circulator": "passive lossless stable",
    "amplifier": "stable",
    "oscillator": "",
    "no entry above 1": "reciprocal symmetric",
    "two amplifiers": "stable",
    "negative resistor": "reciprocal",
}


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("wave", [None, "power", "pseudo", "traveling", "voltage"])
def test_verdicts_do_not_depend_on_references_or_waves(twoport, name, wave):
    network = replace(NETWORKS[name], comments=(TRUE_ZEROS,))
    z0 = [30 + 20j, 80 - 35j, 45 + 9j, 60][: network.ports]
    write(convert(network, "s", z0=z0, wave=wave) if wave else network, "in.json")
    checks = twoport("check in.json -f json").json["checks"]
    assert [check["check"] for check in checks if check["passed"]] == PASSES[name].split()


@pytest.mark.parametrize("check", CHECKS)
def test_a_requested_check_sets_the_exit_code(twoport, check):
    for name, code, verdict in (("line", 0, "pass"), ("oscillator", 3, "FAIL")):
        write(NETWORKS[name], "in.json")
        assert verdict in twoport(f"check in.json --{check}", code=code).out


def test_the_worst_value_its_frequency_and_the_tolerance(twoport):
    write(Network(GRID, np.array([0.5, 1.005, 0.9]).reshape(3, 1, 1)), "in.s1p")
    assert "0.01" in twoport("check in.s1p --passive").out
    (row,) = twoport("check in.s1p --passive --tol 0.001 -f csv", code=3).rows
    assert (float(row["worst"]), float(row["frequency_hz"])) == (pytest.approx(1.005), 2e9)


def test_a_mode_below_cut_off(twoport):
    document = twoport("check waveguide.s4p --passive --reciprocal --lossless -f json").json
    assert document["passed"]


def test_quality_figures_are_scikit_rfs(twoport):
    figures = twoport("check amplifier.s2p -f json").json["ieee370"]
    peer = IEEEP370_FD_QM().check_se_quality(to_skrf(read("amplifier.s2p")))
    assert {name: figures[name]["percent"] for name in figures} == pytest.approx(
        {name: peer[name]["value"] for name in peer}
    )


@pytest.fixture
def slope(folder):
    """S21 is 0, -1 and -6 dB; S11 is 0.2."""
    matrix = [[[0.2, 0], [-1j * 10 ** (db / 20), 0.1]] for db in (0, -1, -6)]
    write(Network(GRID, matrix), "in.s2p")


@pytest.mark.parametrize(
    ("limit", "code", "worst", "hertz"),
    [
        ("S21>-2dB@1GHz:2GHz", 0, -1, 2e9),
        ("S21>-2dB", 3, -6, 3e9),
        ("s21 < -3 db @ 2GHz:", 3, -1, 2e9),
        ("S11<=0.2", 0, 0.2, 1e9),
        ("S21<-80deg@3GHz", 0, -90, 3e9),
        ("vswr<1.4", 3, 1.5, 1e9),
        ("Z11>70ohm", 0, 75, 1e9),
    ],
)
def test_limit_lines(twoport, slope, limit, code, worst, hertz):
    (check,) = twoport("check in.s2p -f json --limit", limit, code=code).json["checks"]
    assert (check["worst"], check["frequency_hz"]) == (pytest.approx(worst), hertz)


@pytest.mark.parametrize(
    ("limit", "code", "cause"),
    [
        ("S21>-1dB@1.1GHz:1.2GHz", 1, "covers no point"),
        ("S21>-1dB@9GHz", 1, "covers no point"),
        ("S21>-1", 2, "dB"),
        ("S31>-1dB", 2, "no entry"),
        ("S21", 2, "quote"),
    ],
)
def test_a_limit_that_cannot_be_judged_is_no_pass(twoport, slope, limit, code, cause):
    assert cause in twoport("check in.s2p --limit", limit, code=code).err


def test_one_failing_limit_or_file_fails_the_run(twoport, slope):
    assert "FAIL" in twoport("check in.s2p --limit 'S11<1' --limit 'S11>1'", code=3).out
    assert len(twoport("check filter.s2p amplifier.s2p --passive -f json", code=3).json) == 2
    assert "pass" in twoport("check nothing.s2p filter.s2p --passive", code=1).out
