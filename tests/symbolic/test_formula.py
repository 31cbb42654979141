"""Derived rules, run as code against the numeric engine and the published tables."""

from itertools import product

import numpy as np
import pytest
import sympy
from support.closed_forms import RULES, closed_form
from support.formulas import equations_in, function_in
from support.networks import gaussian, random_network, seeded
from support.oracle import EQUATIONS, WAVES, assert_close

from twoport_cli import convert

NAMES = [*EQUATIONS, "V1,b2=-I1,a2"]


def assert_rule_holds(twoport, source, target, wave, modes):
    rng = seeded(source, target)
    network = convert(random_network(rng, 2 * (modes or 1), wave=wave), source)
    options = f"--wave {wave} -f python" + (f" --modes {modes}" if modes else "")
    rule = function_in(twoport(f"formula {options} --", source, target).out)
    references = np.split(network.z0, 2, axis=1) if modes else network.z0.T
    found = rule(network.matrix, *list(references)[: rule.__code__.co_argcount - 1])
    assert_close(found, convert(network, target).matrix, 1e-11)


@pytest.mark.parametrize("modes", [None, 2])
@pytest.mark.parametrize(("source", "target"), list(product(NAMES, repeat=2)))
def test_every_pair_against_the_engine(twoport, source, target, modes):
    assert_rule_holds(twoport, source, target, seeded(source, target).choice(WAVES), modes)


@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.parametrize("pair", [("s", "z"), ("abcd", "s")])
def test_every_wave(twoport, wave, pair):
    assert_rule_holds(twoport, *pair, wave, None)


@pytest.mark.parametrize(("source", "target"), RULES)
def test_the_text_against_the_published_tables(twoport, source, target):
    matrix = gaussian(seeded(), 1, 2, 2)
    cells = ("11", "12", "21", "22")
    names = "ABCD" if source == "abcd" else [source.upper() + cell for cell in cells]
    values = dict(zip(names, matrix.ravel(), strict=True))
    texts = equations_in(twoport(f"formula {source} {target}").out).values()
    found = np.reshape([eval(text, values) for text in texts], (1, 2, 2))
    assert_close(found, closed_form(source, target, matrix))


def test_entries_are_simplified_and_come_with_their_condition(twoport):
    text = twoport("formula z abcd").out
    assert "# exists where Z21 != 0" in text
    assert equations_in(text) == {
        "A": "Z11/Z21",
        "B": "(Z11*Z22 - Z12*Z21)/Z21",
        "C": "1/Z21",
        "D": "Z22/Z21",
    }


def test_the_block_form_is_the_papers(twoport):
    text = " ".join(twoport("formula s t-ab --modes 3").out.split())
    assert "upper = [[1, 0], [S11, S12]] lower = [[S21, S22], [0, 1]]" in text


def test_numeric_references_by_side(twoport):
    text = equations_in(twoport("formula s z --z0 25,100").out)["Z21"]
    assert sympy.sympify(text).subs({"S11": 0, "S22": 0, "S12": 0, "S21": 1}) == 100


def test_latex(twoport):
    assert r"A &= \frac{Z_{11}}{Z_{21}}" in twoport("formula z abcd -f latex").out


def test_schmids_reversed_chain_matrix(twoport):
    expected = {new: f"{old}/(A*D - B*C)" for new, old in zip("ABCD", "DBCA", strict=True)}
    assert equations_in(twoport("formula abcd abcd --flip").out) == expected


@pytest.mark.parametrize("modes", [None, 2])
@pytest.mark.parametrize("pair", [("s", "s"), ("h", "t"), ("t", "abcd"), ("z", "s"), ("s", "g")])
@pytest.mark.parametrize("wave", ["power", "pseudo"])
def test_flipped_against_the_engine(twoport, pair, wave, modes):
    network = convert(random_network(seeded(*pair), 2 * (modes or 1), wave=wave), pair[0])
    options = f"--flip --wave {wave} -f python" + (f" --modes {modes}" if modes else "")
    rule = function_in(twoport(f"formula {options}", *pair).out)
    references = np.split(network.z0, 2, axis=1) if modes else network.z0.T
    found = rule(network.matrix, *list(references)[: rule.__code__.co_argcount - 1])
    assert_close(found, convert(network, pair[1], flip=True).matrix, 1e-11)


def test_blocks_have_no_common_factors(twoport):
    assert "upper = [[1 + S11, S12]," in twoport("formula s z --modes 2 --wave voltage").out


def test_references_with_many_digits_run_in_numpy(twoport):
    z0 = 50.123456789123, 75.98765432101
    rule = function_in(twoport(f"formula s z --z0 {z0[0]},{z0[1]} -f python").out)
    assert rule([[0, 0], [1, 0]])[1, 0] == pytest.approx(2 * np.sqrt(z0[0] * z0[1]), rel=1e-14)
