"""Parameters, references and terminations as symbols; and formulas that come in steps."""

import numpy as np
import pytest
import sympy
from support.formulas import equations_in, function_in
from support.netlists import COILS, NETLISTS
from support.oracle import assert_close
from support.running import complex_array

PORTS = "-p in -p out"
RC = "Low-pass\nR1 in out 1k\nC1 out 0 1u\n"


def ladder(elements):
    lines = [f"L{n} n{n} n{n + 1} {n + 1}u\nC{n} n{n + 1} 0 1n\n" for n in range(elements // 2)]
    return "".join(["Ladder\n", *lines, f"R1 n{elements // 2} 0 50\n"])


def test_the_m_derived_filter_in_m(twoport):
    """A = 1 + Z1 / (2 Z2) of the T section, from its prototype's arms."""
    text = twoport(f"circuit formula m-derived-filter.cir {PORTS} --to abcd --symbols params").out
    m, ls, cs, lp, cp, s = sympy.symbols("m ls cs lp cp s")
    series, shunt = s * ls + 1 / (s * cs), 1 / (s * cp + 1 / (s * lp))
    expected = 1 + m * series / (2 * (shunt / m + (1 - m**2) / (4 * m) * series))
    assert sympy.cancel(sympy.sympify(equations_in(text)["A"]) - expected) == 0


def test_parameters_through_roots_delays_and_laplace_gains(twoport):
    text = (
        "Title\n.param A={} s=2 lambda=3\nL1 in m {{A*1u}}\nL2 m 0 {{sqrt(A)*s*1u}}\n"
        "K1 L1 L2 {{atan(A)/lambda}}\nT1 m 0 out 0 Z0={{50/A}} TD={{A*1n}}\n"
        "G1 out 0 in 0 Laplace=1m/(1+s*A*1n)\n"
    )
    code = twoport(
        f"circuit formula - {PORTS} --to s --symbols a,s,lambda -f python", stdin=text.format(2)
    )
    swept = twoport(
        f"circuit sweep - {PORTS} --sweep 1M:9M:3 -f json", stdin=text.format(3)
    ).network
    assert_close(function_in(code.out)(2j * np.pi * swept.frequency_hz, A=3), swept.matrix, 1e-11)


def test_a_symbol_inside_a_choice_is_told(twoport):
    result = twoport("circuit formula - -p a --symbols r", stdin="T\n.param r=2\nR1 a 0 {max(r,1)}")
    assert equations_in(result.out) == {"zin": "r"}
    assert "only near" in result.err


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--load RL", "RL/(RL + R1 + s*C1*R1*RL)"),
        ("--transfer zout --source ZS", "(ZS + R1)/(1 + s*C1*(ZS + R1))"),
        ("--transfer S21 --z0 R0", "2*R0/(2*R0 + R1 + s*C1*R0*(R0 + R1))"),
    ],
)
def test_symbolic_ohms(twoport, options, expected):
    (found,) = equations_in(twoport(f"circuit formula - {PORTS} {options}", stdin=RC).out).values()
    assert sympy.cancel(sympy.sympify(found) - sympy.sympify(expected)) == 0


@pytest.mark.parametrize("wave", ["power", "pseudo", "traveling"])
def test_complex_symbolic_references(twoport, wave):
    options = f"- {PORTS} --to s --wave {wave}"
    code = twoport(
        f"circuit formula {options} --z0 Za,Rb --symbols none -f python", stdin=COILS
    ).out
    line = f"circuit sweep {options} --z0 30+9j,70 --sweep 3M:3M:1 -f json"
    expected = twoport(line, stdin=COILS).network.matrix
    assert_close(function_in(code)([6e6j * np.pi], Za=30 + 9j, Rb=70), expected, 1e-11)


def test_symbols_that_cannot_be(twoport):
    assert "another name" in twoport(f"circuit formula - {PORTS} --load R1", stdin=RC, code=2).err
    assert "give ohms" in twoport(f"circuit poles - {PORTS} --load RL", stdin=RC, code=2).err


def test_the_poles_of_a_laplace_source(twoport):
    text = "Title\nR1 in 0 1\nE1 out 0 in 0 Laplace={}\n"
    found = twoport(f"circuit poles - {PORTS} -f json", stdin=text.format("(s+2)/(s+5)")).json
    assert [complex_array(found[kind]).tolist() for kind in ("poles", "zeros")] == [[-5], [-2]]
    assert (
        "no ratio" in twoport(f"circuit poles - {PORTS}", stdin=text.format("sqrt(s)"), code=1).err
    )


@pytest.mark.parametrize("elements", [21, 81])
def test_a_fully_symbolic_ladder(twoport, elements):
    line = f"circuit formula - -p n0 -p n{elements // 2} -f python"
    code = twoport(line, stdin=ladder(elements)).out
    s, voltage, current = 1j * np.geomspace(1e5, 1e7, 5), 1, 1 / 75
    for n in reversed(range(elements // 2)):
        current = current + s * 1e-9 * voltage
        voltage = voltage + s * (n + 1) * 1e-6 * current
    assert function_in(code).__code__.co_argcount == elements + 1
    assert code.count("\n") < 2 * elements
    np.testing.assert_allclose(function_in(code)(s, R1=75), 1 / voltage, rtol=1e-11)


@pytest.mark.parametrize("symbols", ["all", "none"])
@pytest.mark.parametrize("name", NETLISTS)
def test_steps_agree_with_sweeps(twoport, monkeypatch, name, symbols):
    monkeypatch.setattr("twoport_cli.symbolic.transfer.system.MAX_TERMS", 1)
    options, text = f"- {PORTS} --to s --z0 50,75", NETLISTS[name]
    network = twoport(f"circuit sweep {options} --sweep 1M:81M:5 -f json", stdin=text).network
    code = twoport(f"circuit formula {options} --symbols {symbols} -f python", stdin=text).out
    assert "in steps" in code
    assert_close(function_in(code)(2j * np.pi * network.frequency_hz), network.matrix, 1e-10)


def test_steps_know_what_does_not_exist(twoport, monkeypatch):
    monkeypatch.setattr("twoport_cli.symbolic.transfer.system.MAX_TERMS", 0)
    text = "Title\nL1 in 0 1u\nL2 out 0 3u\nK1 L1 L2 1\n"
    line = f"circuit formula - {PORTS} --to y --symbols L*"
    assert "does not exist" in twoport(line, stdin=text, code=1).err
