"""circuit formula, poles and sensitivity."""

import re
from pathlib import Path

import numpy as np
import pytest
from support.formulas import equations_in, function_in
from support.netlists import COILS, NETLISTS, SOURCES
from support.oracle import assert_close
from support.running import complex_array

from twoport_cli.analysis.metrics.loaded import LOADED_FUNCTIONS

PORTS = "-p in -p out"
FILTER = f"m-derived-filter.cir {PORTS}"
RC = "Low-pass\nR1 in out 1k\nC1 out 0 1u\n"


def test_the_filters_a_is_the_known_function(twoport):
    entries = equations_in(twoport(f"circuit formula {FILTER} --to abcd --symbols none").out)
    s = 1j * np.geomspace(1e3, 1e6, 9)
    a, b, c, d = (eval(entries[name], {"s": s}) for name in "ABCD")
    assert_close(
        a, (5e-20 * s**4 + 1.425e-9 * s**2 + 1.25) / (3e-20 * s**4 + 1.175e-9 * s**2 + 0.75)
    )
    assert_close(d, a)
    assert_close(a * d - b * c, np.ones(9), 1e-9)


def test_the_filter_fully_symbolic(twoport):
    chain = function_in(twoport(f"circuit formula {FILTER} --to abcd -f python").out)
    expected = [[0.784611953645, -10.1526184392j], [-0.0378605858674j, 0.784611953645]]
    assert chain.__code__.co_argcount == 9
    np.testing.assert_allclose(chain(2j * np.pi * 6e3), expected, rtol=1e-11)


@pytest.mark.parametrize(
    ("symbols", "text"),
    [("all", "1/(C1*R1*s + 1)"), ("c1", "1/(1000*C1*s + 1)"), ("none", "1/(0.001*s + 1)")],
)
def test_all_some_or_no_symbols(twoport, symbols, text):
    found = twoport(f"circuit formula - {PORTS} --symbols {symbols}", stdin=RC).out
    assert equations_in(found) == {"av": text}


@pytest.mark.parametrize("name", NETLISTS)
@pytest.mark.parametrize("target", ["s", "z"])
def test_formulas_agree_with_sweeps(twoport, name, target):
    options, text = f"- {PORTS} --to {target} --z0 50,75", NETLISTS[name]
    network = twoport(f"circuit sweep {options} --sweep 1M:81M:5 -f json", stdin=text).network
    function = function_in(twoport(f"circuit formula {options} -f python", stdin=text).out)
    assert_close(function(2j * np.pi * network.frequency_hz), network.matrix, 1e-10)


@pytest.mark.parametrize(("name", "function"), LOADED_FUNCTIONS.items())
def test_transfer_functions_agree_with_metrics(twoport, name, function):
    end = "--load 80" if function.drive.side == 1 else "--source 20"
    twoport(f"circuit sweep - {PORTS} --sweep 3M:3M:1 -o c.s2p", stdin=COILS)
    expected = complex_array(twoport(f"metrics c.s2p {name} {end} -f json").json[name])
    code = twoport(f"circuit formula - {PORTS} --transfer {name} {end} -f python", stdin=COILS).out
    assert_close(function_in(code)([6e6j * np.pi]), expected, 1e-11)


def test_too_large_a_formula_is_refused_with_advice(twoport, monkeypatch):
    mesh = (f"C{a}_{b} n{a} n{b} 1n\n" for a in range(12) for b in range(a))
    monkeypatch.setattr("twoport_cli.symbolic.determinants.MAX_PRODUCTS", 20_000)
    result = twoport("circuit formula - -p n0 -p n9,n1", stdin="Mesh\n" + "".join(mesh), code=1)
    assert "--symbols" in result.err


def test_the_filters_poles_and_zeros(twoport):
    document = twoport(f"circuit poles {FILTER} -f json").json
    for kind, sizes in (("zeros", [25476.533, 196259.05]), ("poles", [30099.732, 166114.44])):
        expected = np.outer(sizes, [1j, -1j]).ravel()
        assert_close(complex_array(document[kind]), expected, 5e-8)
        assert_close(complex_array(document[f"{kind}_hz"]), expected / (2 * np.pi), 5e-8)


def test_repeated_poles_are_exact(twoport):
    text = "Two stages\nR1 in a 1k\nC1 a 0 1u\nE1 b 0 a 0 1\nR2 b out 1k\nC2 out 0 1u\n"
    document = twoport(f"circuit poles - {PORTS} -f json", stdin=text).json
    assert complex_array(document["poles"]).tolist() == [-1000, -1000]


def test_poles_as_a_table_and_a_picture(twoport):
    assert "30099.73" in twoport(f"circuit poles {FILTER}").out
    twoport(f"circuit poles {FILTER} -o p.png")
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


def test_a_line_has_no_finite_list_of_poles(twoport):
    assert "transmission line" in twoport(f"circuit poles - {PORTS}", stdin=SOURCES, code=1).err


def test_the_sensitivity_of_a_low_pass(twoport):
    line = f"circuit sensitivity - {PORTS} --sweep 10:1k:5 -f json"
    document = twoport(line, stdin=RC).json
    x = 2e-3j * np.pi * np.array(document["frequency_hz"])
    for name in ("R1", "C1"):
        assert_close(complex_array(document["sensitivity"][name]), -x / (1 + x))


@pytest.mark.parametrize("text", [COILS, SOURCES])
def test_sensitivities_against_finite_differences(twoport, text):
    options, step = f"- {PORTS} --sweep 1M:81M:5 -f json", 1e-6

    def through(name, factor):
        element, _, setting = name.partition("_")
        pattern = rf"(?m)^({element} .*{setting}=)(\S+)" if setting else rf"(?m)^({name} .* )(\S+)$"
        changed = re.sub(pattern, rf"\1{{\2*{factor}}}", text)
        return twoport(f"circuit sweep {options}", stdin=changed).network.matrix[:, 1, 0]

    found = twoport(f"circuit sensitivity {options} --transfer S21", stdin=text).json["sensitivity"]
    assert len(found) == text.count("\n") - 1
    for name, values in found.items():
        slope = np.log(through(name, 1 + step) / through(name, 1 - step)) / (2 * step)
        np.testing.assert_allclose(complex_array(values), slope, rtol=1e-6, atol=1e-8)
    peaks = [np.abs(complex_array(values)).max().round(9) for values in found.values()]
    assert peaks == sorted(peaks, reverse=True)
