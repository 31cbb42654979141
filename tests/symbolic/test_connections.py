"""Loaded functions from any set, and connections, against Z and the papers' closed forms."""

from functools import reduce

import numpy as np
import pytest
import sympy
from support.formulas import equations_in, function_in
from support.networks import gaussian, seeded
from support.oracle import assert_close

from twoport_cli import Network, UsageError, convert, formula
from twoport_cli.analysis.metrics.loaded import LOADED_FUNCTIONS

A, B, C = (Network([1, 2, 3], gaussian(seeded(n), 3, 2, 2), z0=30) for n in range(3))
ADDING = {"series": "z", "parallel": "y", "series-parallel": "h", "parallel-series": "g"}


def by_z(name, z, ohms):
    if name == "zout" or name.endswith("-rev"):
        return by_z(name.removesuffix("-rev").replace("zout", "zin"), z[:, ::-1, ::-1], ohms)
    ai = z[:, 1, 0] / (z[:, 1, 1] + ohms)
    zin = z[:, 0, 0] - z[:, 0, 1] * ai
    return {"ai": ai, "zin": zin, "zt": ai * ohms, "av": ai * ohms / zin, "yt": -ai / zin}[name]


def called(function, *matrices, **ohms):
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    return function(*matrices, **{name: z for name, z in ohms.items() if name in names})


@pytest.mark.parametrize("source", ["z", "y", "h", "abcd", "s", "t", "V1,b2=-I1,a2"])
@pytest.mark.parametrize("name", LOADED_FUNCTIONS)
def test_loaded_functions(twoport, source, name):
    function = function_in(twoport("formula -f python --", source, name).out)
    found = called(function, convert(A, source).matrix, ZL=9 + 4j, ZS=9 + 4j, R0=30)
    assert_close(found, by_z(name, convert(A, "z").matrix, 9 + 4j), 1e-11)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("abcd zin", "(A*ZL + B)/(C*ZL + D)"),
        ("y av", "-Y21*ZL/(Y22*ZL + 1)"),
        ("z zout", "Z22 - Z12*Z21/(Z11 + ZS)"),
        ("z av --load open", "Z21/Z11"),
        ("h ai --load short", "-H21"),
    ],
)
def test_schmids_table(twoport, line, expected):
    (found,) = equations_in(twoport(f"formula {line}").out).values()
    assert sympy.cancel(sympy.sympify(found) - sympy.sympify(expected)) == 0


@pytest.mark.parametrize("sets", [("s", "s"), ("z", "abcd"), ("t", "y")])
@pytest.mark.parametrize("how", ["cascade", *ADDING])
def test_connections(twoport, how, sets):
    function = function_in(twoport(f"formula -f python --connect {how}", *sets).out)
    natural = ADDING.get(how, "abcd")
    a, b = (convert(each, natural).matrix for each in (A, B))
    whole = Network(
        [1, 2, 3], a @ b if how == "cascade" else a + b, 30, natural, sides=((1,), (2,))
    )
    found = called(function, convert(A, sets[0]).matrix, convert(B, sets[0]).matrix, R0=30)
    assert_close(found, convert(whole, sets[1]).matrix, 1e-10)


def test_a_cascade_between_complex_references(twoport):
    z0 = [30 + 8j, 70 - 5j]
    function = function_in(twoport("formula s abcd --connect cascade --z0 Za,Zb -f python").out)
    found = function(convert(A, z0=z0).matrix, convert(B, z0=z0).matrix, *z0)
    assert_close(found, convert(A, "abcd").matrix @ convert(B, "abcd").matrix, 1e-10)


def test_musas_three_in_cascade(twoport):
    cascade = function_in(twoport("formula s s --connect cascade -f python").out)
    a, b, c = (each.matrix.transpose(1, 2, 0) for each in (A, B, C))
    loops = a[1, 1] * b[0, 0] + b[1, 1] * c[0, 0] - a[1, 1] * np.linalg.det(B.matrix) * c[0, 0]
    found = cascade(cascade(A.matrix, B.matrix), C.matrix)
    assert_close(found[:, 0, 1], a[0, 1] * b[0, 1] * c[0, 1] / (1 - loops))


def test_the_sets_that_add_do_so_plainly(twoport):
    text = twoport("formula y y --connect parallel").out
    assert "exists always" in text
    assert equations_in(text)["Y21"] == "Y21_a + Y21_b"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("z zin --source 5", "does not depend"),
        ("z y --load 5", "are for"),
        ("z av --modes 2", "two sets"),
        ("s s --networks 3", "needs --connect"),
        ("s s --connect series --networks 101", "2 to 100"),
    ],
)
def test_options_that_do_not_apply(twoport, line, cause):
    assert cause in twoport(f"formula {line}", code=2).err


@pytest.mark.parametrize(
    ("count", "sets"), [(3, ("s", "s")), (4, ("t", "y")), (6, ("z", "abcd")), (28, ("s", "s"))]
)
@pytest.mark.parametrize("how", ["cascade", *ADDING])
def test_any_number_of_networks(twoport, how, count, sets):
    line = f"formula -f python --connect {how} --networks {count} --z0 30"
    function, natural = function_in(twoport(line, *sets).out), ADDING.get(how, "abcd")
    thru = np.array([[0, 1], [1, 0]]) * (0.9 if how == "cascade" else 0)
    parts = [
        Network([1, 2, 3], thru + 0.1 * gaussian(seeded(n), 3, 2, 2), z0=30) for n in range(count)
    ]
    matrices = [convert(each, natural).matrix for each in parts]
    joined = reduce(np.matmul if how == "cascade" else np.add, matrices)
    whole = Network([1, 2, 3], joined, 30, natural, sides=((1,), (2,)))
    found = function(*(convert(each, sets[0]).matrix for each in parts))
    assert_close(found, convert(whole, sets[1]).matrix, 1e-9)


def test_musas_closed_forms_for_three_and_four(twoport):
    a, b, c, d = (gaussian(seeded(n), 2, 2) for n in range(4))
    det_b, det_c = np.linalg.det(b), np.linalg.det(c)
    three, four = (
        function_in(twoport(f"formula s s --connect cascade --networks {n} -f python").out)
        for n in (3, 4)
    )
    den = 1 - a[1, 1] * b[0, 0] - b[1, 1] * c[0, 0] + a[1, 1] * det_b * c[0, 0]
    s11 = a[0, 0] + a[0, 1] * a[1, 0] * (b[0, 0] - det_b * c[0, 0]) / den
    s22 = c[1, 1] + c[0, 1] * c[1, 0] * (b[1, 1] - det_b * a[1, 1]) / den
    through = a * b * c / den
    assert_close(three(a, b, c), np.array([[s11, through[0, 1]], [through[1, 0], s22]]))
    den -= d[0, 0] * (c[1, 1] * (1 - a[1, 1] * b[0, 0]) - det_c * (b[1, 1] - a[1, 1] * det_b))
    assert four(a, b, c, d)[1, 0] == pytest.approx((a * b * c * d)[1, 0] / den)


@pytest.mark.parametrize("count", [2, 5])
def test_a_chain_flipped_between_complex_references(twoport, count):
    z0, parts = [30 + 8j, 70 - 5j], [A, B, C, A, B][:count]
    line = f"formula s s --connect cascade --networks {count} --flip --z0 Za,Zb -f python"
    found = function_in(twoport(line).out)(*(convert(x, z0=z0).matrix for x in parts), *z0)
    chain = reduce(np.matmul, [convert(each, "abcd").matrix for each in parts])
    whole = convert(Network([1, 2, 3], chain, 30, "abcd", sides=((1,), (2,))), "s", z0=z0)
    assert_close(found, whole.matrix[:, ::-1, ::-1], 1e-9)


def test_a_flipped_network_under_load(twoport):
    (found,) = equations_in(twoport("formula abcd zin --flip").out).values()
    assert sympy.cancel(sympy.sympify(found) - sympy.sympify("(D*ZL + B)/(C*ZL + A)")) == 0


def test_a_complex_reference_leaves_no_factor_in_the_denominator(twoport):
    entries = equations_in(twoport("formula s s --connect cascade --z0 Z0").out)
    assert "**" not in entries["den"]
    assert entries["S21"] == "2*S21_a*S21_b*real(Z0)/den"


@pytest.mark.parametrize("wrong", [{"networks": 2.5}, {"networks": "3"}, {"flip": "yes"}])
def test_python_refuses_other_types(wrong):
    with pytest.raises(UsageError):
        formula("s", "s", connect="cascade", **wrong)
