"""Sensitivities as formulas, and the shift of poles and zeros."""

import re
from pathlib import Path

import numpy as np
import pytest
import sympy
from support.formulas import equations_in, function_in
from support.netlists import COILS, SOURCES, TRANSISTOR
from support.oracle import assert_close
from support.running import complex_array

import twoport_cli as tp

PORTS = "-p in -p out"
RC = "Low-pass\nR1 in out 1k\nC1 out 0 1u\n"
STAGES = "Stages\n.param c=1u\nR1 in a 1k\nC1 a 0 {c}\nE1 b 0 a 0 1\nR2 b out 1k\nC2 out 0 {c}\n"


@pytest.mark.parametrize(
    ("symbols", "expected"), [("all", "-s*C1*R1/(1 + s*C1*R1)"), ("R1", "-s*R1/(10**6 + s*R1)")]
)
def test_the_sensitivity_of_a_low_pass(twoport, symbols, expected):
    text = twoport(f"circuit formula - {PORTS} --sensitivity c1 --symbols {symbols}", stdin=RC).out
    found = sympy.sympify(equations_in(text)["sensitivity"], rational=True)
    assert sympy.cancel(found - sympy.sympify(expected)) == 0


@pytest.mark.parametrize("in_steps", [False, True])
@pytest.mark.parametrize("symbols", ["all", "none"])
@pytest.mark.parametrize(
    ("text", "name"),
    [(COILS, "L1"), (COILS, "K1"), (TRANSISTOR, "gm"), (SOURCES, "T1_TD"), (SOURCES, "T1_Z0")],
    ids=lambda word: word[:6],
)
def test_sensitivities_agree_with_the_adjoint(twoport, monkeypatch, text, name, symbols, in_steps):
    if in_steps:
        monkeypatch.setattr("twoport_cli.symbolic.transfer.system.MAX_TERMS", 1)
    options = f"- {PORTS} --transfer S21 --z0 50,75"
    line = f"circuit sensitivity {options} --of {name} --sweep 1M:81M:5 -f json"
    swept = twoport(line, stdin=text).json
    line = f"circuit formula {options} --sensitivity {name} --symbols {symbols} -f python"
    found = function_in(twoport(line, stdin=text).out)(2j * np.pi * np.array(swept["frequency_hz"]))
    assert_close(found, complex_array(swept["sensitivity"][name]), 1e-9)


def test_a_varied_element_still_follows_its_parameter(twoport):
    line = f"circuit formula - {PORTS} --sensitivity C1 --symbols c -f python"
    assert function_in(twoport(line, stdin=STAGES).out)(1e3, c=3e-6) == pytest.approx(-0.75)


def test_a_function_that_does_not_move(twoport):
    line = f"circuit formula - {PORTS} --transfer zin --sensitivity R2"
    assert equations_in(twoport(line, stdin=STAGES).out) == {"sensitivity": "0"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("formula --sensitivity all", "one value"),
        ("formula --sensitivity R1 --to s", "--transfer"),
        ("formula --sensitivity R9", "R9"),
        ("poles --sensitivity none", "names no"),
        ("poles --sensitivity R1 -o p.png", "not drawn"),
    ],
)
def test_what_cannot_be_asked(twoport, line, cause):
    assert cause in twoport(f"circuit {line} - {PORTS}", stdin=RC, code=2).err


@pytest.mark.parametrize(
    ("text", "name"),
    [(COILS, "L1"), (COILS, "K1"), (COILS, "C1"), (TRANSISTOR, "Re")],
    ids=lambda word: word[:6],
)
def test_shifts_against_finite_differences(twoport, text, name):
    line, step = f"circuit poles - {PORTS} --transfer S11 -f json", 1e-6
    up, down = (
        twoport(line, stdin=re.sub(rf"(?m)^({name} .* )(\S+)$", rf"\1{{\2*{by}}}", text)).json
        for by in (1 + step, 1 - step)
    )
    found = twoport(f"{line} --sensitivity {name}", stdin=text).json
    for kind in ("pole", "zero"):
        roots = complex_array(found[f"{kind}s"])
        slope = (complex_array(up[f"{kind}s"]) - complex_array(down[f"{kind}s"])) / (2 * step)
        shifts = complex_array(found[f"{kind}_shifts"][name])
        np.testing.assert_allclose(shifts / roots, slope / roots, atol=1e-8)


def test_all_coils_together_move_the_filters_roots_by_a_half(twoport):
    """Each root of a circuit of coils and capacitors goes as 1/sqrt(L)."""
    twoport("circuit poles m-derived-filter.cir -p in -p out --sensitivity L* -o shifts.csv")
    assert "im_hz,L1_shift_re_rad_s," in Path("shifts.csv").read_text()
    found = tp.circuit_poles("m-derived-filter.cir", ports=["in", "out"], sensitivity="L*")
    assert_close(sum(found.pole_shifts.values()), -found.poles / 2)
    assert_close(sum(found.zero_shifts.values()), -found.zeros / 2)


def test_of_two_equal_poles_one_may_move(twoport):
    found = twoport(f"circuit poles - {PORTS} --sensitivity R1 -f json", stdin=STAGES).json
    assert complex_array(found["pole_shifts"]["R1"]).tolist() == [1000, 0]


def test_a_double_pole_that_splits_has_no_shift(twoport):
    text = "Critically damped\nR1 in a 2\nL1 a out 1\nC1 out 0 1\n"
    result = twoport(f"circuit poles - {PORTS} --sensitivity R1 -f json", stdin=text)
    assert "may split" in result.err
    assert result.json["pole_shifts"]["R1"]["re"] == [None, None]


def test_python_keeps_three_fields_and_refuses_other_types(twoport):
    assert len(tp.circuit_poles("m-derived-filter.cir", ports=["in", "out"])) == 3
    for function in (tp.circuit_poles, tp.circuit_formula):
        with pytest.raises(tp.UsageError, match="sensitivity takes text"):
            function("m-derived-filter.cir", ports=["in", "out"], sensitivity=3)
