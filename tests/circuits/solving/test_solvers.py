"""The solvers of large circuits, held to closed forms and to the dense one's verdicts."""

import subprocess
import sys

import numpy as np
import pytest
from support.netlists import NETLISTS
from support.oracle import assert_close
from support.running import complex_array

from twoport_cli.circuits.solving import solver

PORTS = "-p in -p out"


@pytest.fixture(params=["superlu", "narrow"])
def use_sparse(monkeypatch, request):
    def switch():
        monkeypatch.setattr(solver, "ALWAYS_DENSE", 0)
        monkeypatch.setattr(solver, "DENSE_ENTRIES", 0)
        monkeypatch.setattr(solver, "FEWEST_POINTS", 1 if request.param == "narrow" else 10**9)

    return switch


def ladder(cells):
    lines = (f"L{n} n{n} n{n + 1} 2.5n\nC{n} n{n + 1} 0 1p\n" for n in range(cells))
    return "Ladder\n" + "".join(lines)


def test_a_long_ladder_is_a_power_of_its_cell(twoport, use_sparse):
    use_sparse()
    line = "circuit sweep - -p n0 -p n600 --sweep 0:2GHz:21 --to abcd -f json"
    network = twoport(line, stdin=ladder(600)).network
    for s, found in zip(2j * np.pi * network.frequency_hz, network.matrix, strict=True):
        cell = np.array([[1, s * 2.5e-9], [0, 1]]) @ np.array([[1, 0], [s * 1e-12, 1]])
        assert_close(found, np.linalg.matrix_power(cell, 600), 1e-9)


def test_a_deep_stop_band_keeps_its_digits(twoport, use_sparse):
    use_sparse()
    line = "circuit sweep - -p n0 -p n200 --sweep 7GHz:7GHz:1 -f json"
    s = 14e9j * np.pi
    cell = np.array([[1, s * 2.5e-9 / 50], [0, 1]]) @ np.array([[1, 0], [s * 50e-12, 1]])
    expected = 2 / np.linalg.matrix_power(cell, 200).sum()
    found = twoport(line, stdin=ladder(200)).network.matrix[0, 1, 0]
    assert abs(expected) < 1e-70
    assert found == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.filterwarnings("ignore:.*there is no matrix")
@pytest.mark.parametrize("target", ["s", "z", "y", "abcd"])
@pytest.mark.parametrize(
    "body",
    [
        *(text.partition("\n")[2] for text in NETLISTS.values()),
        "R1 in out 100",
        "C1 in m 1p\nC2 m out 1p",
        "C1 in m 1p\nR1 m n 3.3\nR2 n o 4.7\nR3 o m 0.1\nC2 o out 1p\nR4 in out 7",
        "L1 in out 1n\nL2 in out 3n\nR1 out 0 20",
        "V1 in m 0\nV2 in m 0\nR1 m out 10\nR2 out 0 30",
        "V1 in m 0\nV2 in m 0\nR1 m 0 10\nF1 out 0 V1 2\nR2 out 0 30",
        "C1 in m 1p\nC2 m 0 1p\nE1 out 0 m 0 1",
        "R1 in 0 1t\nR2 in out 1u\nR3 out 0 1t",
    ],
)
def test_both_solvers_agree_on_values_and_on_what_exists(twoport, use_sparse, body, target):
    line = f"circuit sweep - {PORTS} --sweep 0:80MHz:3 --to {target} --singular nan -f json"
    dense = twoport(line, stdin=f"Title\n{body}\n")
    use_sparse()
    sparse = twoport(line, stdin=f"Title\n{body}\n")
    exists = ~dense.network.missing()
    assert (~sparse.network.missing() == exists).all()
    assert ("ill-conditioned" in sparse.err) == ("ill-conditioned" in dense.err)
    if exists.any() and "ill-conditioned" not in dense.err:
        np.testing.assert_allclose(
            sparse.network.matrix[exists], dense.network.matrix[exists], rtol=1e-9, atol=1e-12
        )


def test_many_floating_nodes_at_0_hz(twoport):
    chain = "".join(f"C{n} n{n} n{n + 1} 1p\n" for n in range(1000))
    line = "circuit sweep - -p n0 -p n1000 --sweep 0:1k:2 -f json"
    network = twoport(line, stdin=f"Title\n{chain}R1 n0 n1000 100\n").network
    assert_close(network.matrix[0], [[0.5, 0.5], [0.5, 0.5]])


def test_sensitivities(twoport, use_sparse):
    use_sparse()
    line = f"circuit sensitivity - {PORTS} --sweep 10:1k:5 -f json"
    document = twoport(line, stdin="Low-pass\nR1 in out 1k\nC1 out 0 1u\n").json
    x = 2e-3j * np.pi * np.array(document["frequency_hz"])
    assert_close(complex_array(document["sensitivity"]["C1"]), -x / (1 + x))


def test_a_small_circuit_does_not_load_scipy(folder):
    line = f"circuit sweep m-derived-filter.cir {PORTS} --sweep 1k:99k:2001 -o f.s2p"
    code = (
        f"import sys; from twoport_cli.cli.main import main; code = main({line.split()}); "
        "sys.exit(code or 'scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], timeout=60).returncode == 0


@pytest.mark.parametrize("is_dense", [True, False])
@pytest.mark.parametrize(
    ("body", "target"),
    [
        # A source shorts port 1, so port 2's state cannot be chosen freely.
        ("R0 b n1 15\nC1 n1 a 11u\nC2 b n3 73n\nR3 n2 b 0.03\nR4 n0 a 0.007\nV5 0 n3 0\n"
         "G6 n3 n1 n1 n2 0.013\nE7 0 n1 b 0 8410.2\nV8 n3 n0 0", "abcd"),
        # Two sources short port 2 and, through the control, port 1, whose current has no path.
        ("V0 0 b 0\nL1 0 b 1.5u\nG2 a b a b 0.01\nC3 b a 2u\nR4 a b 2.4meg\nE5 0 b 0 a 70.4", "s"),
    ],
)  # fmt: skip
def test_rounding_does_not_pass_for_a_pivot(twoport, use_sparse, is_dense, body, target):
    if not is_dense:
        use_sparse()
    line = f"circuit sweep - -p a -p b --sweep 100:1G:15:log --to {target}"
    assert "(15 of 15 points)" in twoport(line, stdin=f"Title\n{body}\n", code=1).err
