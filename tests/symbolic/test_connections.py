"""Loaded functions from any set, and connections, against Z and the papers' closed forms."""

import numpy as np
import pytest
import sympy
from support.formulas import equations_in, function_in
from support.networks import gaussian, seeded
from support.oracle import assert_close

from twoport_cli import Network, convert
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
    ],
)
def test_options_that_do_not_apply(twoport, line, cause):
    assert cause in twoport(f"formula {line}", code=2).err
