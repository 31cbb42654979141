import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support.netlists import NETLISTS
from support.oracle import States, assert_close

PORTS = "-p in -p out"


@pytest.fixture
def sweep(twoport):
    def run(body, options=PORTS, code=0):
        line = f"circuit sweep - --sweep 1MHz:1MHz:1 -f json {options}"
        result = twoport(line, stdin=f"Title\n{body}\n", code=code)
        return result.err if code else result.network.matrix[0]

    return run


def ngspice_z(netlist):
    """Z at five frequencies, a column for each run with 1 A into one port."""
    columns = []
    for port in ("in", "out"):
        control = "set numdgt=15\nac lin 5 1meg 81meg\nwrdata z.txt v(in) v(out)\nquit"
        drive = f"Idrive 0 {port} dc 0 ac 1\n.options noopac\n.control\n{control}\n.endc\n.end\n"
        Path("peer.cir").write_text(netlist + drive)
        subprocess.run(["ngspice", "-b", "peer.cir"], check=True, capture_output=True, timeout=60)
        table = np.loadtxt("z.txt")
        columns.append(table[:, [1, 4]] + 1j * table[:, [2, 5]])
    return np.stack(columns, axis=2)


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
@pytest.mark.parametrize("name", NETLISTS)
def test_against_ngspice(twoport, name):
    line = f"circuit sweep - {PORTS} --sweep 1MHz:81MHz:5 --to z -f json"
    found = twoport(line, stdin=NETLISTS[name]).network.matrix
    assert_close(found, ngspice_z(NETLISTS[name]), 1e-9)


def test_the_m_derived_filter_at_6_khz(twoport):
    line = f"circuit sweep m-derived-filter.cir {PORTS} --sweep 6k:6k:1 --to abcd"
    expected = [[0.784611953645, -10.1526184392j], [-0.0378605858674j, 0.784611953645]]
    np.testing.assert_allclose(twoport(line).network.matrix[0], expected, rtol=1e-11)


def test_circuits_without_z_or_y(sweep):
    assert_close(sweep("R1 in out 100"), [[0.5, 0.5], [0.5, 0.5]])
    assert_close(sweep("R1 in 0 25", "-p in -p in"), [[-0.5, 0.5], [0.5, -0.5]])
    assert "do exist" in sweep("R1 in out 100", f"{PORTS} --to z", code=1)


def test_an_ideal_transformer_with_an_isolated_secondary(sweep):
    body = "E1 p x in 0 3\nV1 x n 0\nF1 in 0 V1 -3"
    np.testing.assert_allclose(
        sweep(body, "-p in -p p,n --to abcd"), np.diag([1 / 3, 3]), atol=1e-15
    )


def test_a_half_wave_line(sweep):
    found = sweep("T1 in 0 out 0 Z0=75 F=1meg NL=0.5")
    np.testing.assert_allclose(found, [[0, -1], [-1, 0]], atol=1e-15)


def test_any_number_of_ports_set_and_reference(sweep):
    z = np.diag([10, 20, 30]) + 40
    found = sweep(
        "R1 a m 10\nR2 b m 20\nR3 c m 30\nR4 m 0 40",
        "-p a -p b -p c -s 2:3,1 --to 'V1,b2=-I1,a2' --z0 50,30+5j,20-9j --wave pseudo",
    )
    expected = States.of(z, "z").matrix(
        "V1,b2=-I1,a2", [50, 30 + 5j, 20 - 9j], "pseudo", ((2,), (3, 1))
    )
    assert_close(found, expected)


def test_a_node_between_capacitors_at_0_hz(twoport):
    text = "Title\nC1 in m 1p\nC2 m out 1p\n"
    network = twoport(f"circuit sweep - {PORTS} --sweep 0:1k:2", stdin=text).network
    np.testing.assert_allclose(network.matrix[0], np.eye(2), atol=1e-15)


def test_like_takes_a_measurements_grid_and_pipes_into_compare(twoport):
    model = "Antenna\nR1 in a 42\nL1 a b 12nH\nC1 b 0 0.37pF\n"
    text = twoport("circuit sweep - -p in --like antenna.s1p", stdin=model).out
    assert "same" in twoport("compare antenna.s1p - --tol 1e-9", stdin=text).out


@pytest.mark.parametrize(
    ("body", "ohms"),
    [
        ("R1 in 0 2MEG", 2e6),
        ("r1 IN gnd 2M", 2e-3),
        ("R1 in 0 4.7kOhm ; remark", 4700),
        ("R1 in 0 1e3k $ remark", 1e6),
        ("R1 in\n* between\n+ 0 1000mil", 0.0254),
        ("R1 in 0 {b*2}\n.param b={sqrt(a)+1} a=9", 8),
        ("R1 in 0 '-2**2+10/4*2'", 1),
        ("R1 in 0 5\n.ac dec 10 1 1k\n.end\nR2 in 0 5", 5),
        (".subckt two a b r=1\nR1 a m {r}\nR2 m b {r}\n.ends\nX1 in m two r=3\nX2 m 0 two", 8),
    ],
)
def test_netlist_syntax(sweep, body, ohms):
    assert_close(sweep(body, "-p in --to z"), [[ohms]])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("R1 in 0 1\nQ1 c b e npn", "line 3: the element 'Q1'"),
        ("R1 in 0 1\nR2 a b 1", "'a' is floating"),
        ("R1 inn 0 1", "unknown node 'in'"),
        ("R1 in 0 1\nR1 in 0 2", "two elements"),
        ("R1 in 0 4x7", "4.7k"),
        ("R1 in 0 {__import__('os').getcwd()}", "line 2"),
        ("R1 in 0 {9**9**9**9}", "no finite"),
        (".param a={b} b={a}\nR1 in 0 {a}", "depends on itself"),
        (".subckt loop a\nX1 a loop\n.ends\nX1 in loop", "nest"),
        (".step param r 1 2 1\nR1 in 0 1", "not supported"),
        ("L1 in 0 1u\nK1 L1 L9 0.5", "not an inductor"),
    ],
)
def test_netlist_faults(sweep, body, cause):
    assert cause in sweep(body, "-p in", code=1)


def test_subcircuits_that_multiply_are_refused(sweep):
    levels = (f".subckt s{n} a\nX1 a s{n + 1}\nX2 a s{n + 1}\n.ends\n" for n in range(18))
    body = "".join(levels) + ".subckt s18 a\nR1 a 0 1\n.ends\nX1 in s0"
    assert "more than 200,000" in sweep(body, "-p in", code=1)


def test_the_zeros_of_an_ideal_amplifier_are_data(twoport):
    text = "Title\nR1 in 0 75\nG1 out 0 in 0 0.1\nR2 out 0 50\n"
    result = twoport(f"circuit sweep - {PORTS} --sweep 1M:3M:3", stdin=text)
    np.testing.assert_allclose(result.network.matrix[0], [[0.2, 0], [-3, 0]], atol=1e-14)
    assert not result.network.known.placeholders
