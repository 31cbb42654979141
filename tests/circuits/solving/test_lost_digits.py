"""Warnings of lost digits, held to 120-digit arithmetic on seeded random circuits."""

import io
import warnings
from collections import Counter

import mpmath
import numpy as np
import pytest
from support.oracle import assert_close
from support.running import complex_array

from twoport_cli import circuit_sweep, read_circuit
from twoport_cli.circuits.solving import solver

# Decades of each kind's values: from a bond wire to a leak, and from a pad to a supercapacitor.
DECADES = {"R": (-6, 15), "L": (-12, 1), "C": (-15, 2)}
HERTZ = [1e-2, 1e1, 1e4, 1e7, 1e10]


def random_parts(seed):
    """A tree that reaches ground and both ports, and a few more elements.

    Every other circuit also has a negative element that nearly cancels one of the others.
    """
    rng = np.random.default_rng(seed)
    count = rng.integers(3, 8)
    order = rng.permutation(count)
    ends = [(order[n], order[rng.integers(n)]) for n in range(1, count)]
    ends += [rng.choice(count, 2, replace=False) for _ in range(rng.integers(1, 6))]
    kinds = rng.choice(list(DECADES), len(ends))
    parts = [
        (kind, int(a), int(b), f"{10 ** rng.uniform(*DECADES[kind]):.3e}")
        for kind, (a, b) in zip(kinds, ends, strict=True)
    ]
    *place, value = parts[rng.integers(len(parts))]
    opposite = -float(value) * (1 + 10 ** rng.uniform(-13, -5))
    return parts + [(*place, repr(float(opposite)))] * (seed % 2)


def exact(parts, hertz, target):
    """By plain nodal analysis with 50 ohms at nodes 1 and 2."""
    with mpmath.workdps(120):
        s, count = 2j * mpmath.pi * hertz, max(max(part[1:3]) for part in parts) + 1
        y, one = mpmath.zeros(count), mpmath.eye(2)
        for kind, a, b, text in parts:
            value = mpmath.mpf(text)
            own = {"R": 1 / value, "L": 1 / (s * value), "C": s * value}[kind]
            for row, column, sign in ((a, a, 1), (b, b, 1), (a, b, -1), (b, a, -1)):
                y[row, column] += sign * own
        for port in (1, 2):
            y[port, port] += mpmath.mpf(1) / 50
        waves = (y[1:, 1:] ** -1)[:2, :2] / 25 - one
        if target != "s":
            sign = 1 if target == "z" else -1
            waves = (one + sign * waves) * (one - sign * waves) ** -1 * mpmath.mpf(50) ** sign
        return np.array(waves.tolist(), complex)


def verdicts(seeds):
    """How many points fall under each of: right, told, false alarm, missed and refused."""
    counts = Counter()
    for seed in seeds:
        parts, target = random_parts(seed), "szy"[seed % 3]
        text = "".join(f"{kind}{n} {a} {b} {v}\n" for n, (kind, a, b, v) in enumerate(parts))
        circuit = read_circuit(io.BytesIO(f"Random\n{text}".encode()))
        for hertz in HERTZ:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                found = circuit_sweep(circuit, [hertz], ports=["1", "2"], to=target, singular="nan")
            is_told = any("ill-conditioned" in str(each.message) for each in caught)
            truth = exact(parts, hertz, target)
            error = abs(found.matrix[0] - truth).max() / max(abs(truth).max(), target == "s")
            if np.isnan(error):
                counts["refused"] += 1
            elif is_told:
                counts["told" if error > 1e-11 else "false alarm"] += 1
            else:
                counts["right" if error < 1e-7 else "missed"] += 1
    return counts


@pytest.mark.parametrize("kind", ["dense", "superlu", "narrow"])
def test_random_circuits_are_right_or_told(monkeypatch, kind):
    if kind != "dense":
        monkeypatch.setattr(solver, "ALWAYS_DENSE", 0)
        monkeypatch.setattr(solver, "DENSE_ENTRIES", 0)
        monkeypatch.setattr(solver, "FEWEST_POINTS", 1 if kind == "narrow" else 10**9)
    assert verdicts(range(0, 16, 2)).keys() == {"right"}
    # In the last two, a pivot is so small that the system looks singular.
    assert verdicts([*range(1, 16, 2), 53, 295]).keys() == {"right", "told"}


@pytest.mark.parametrize("points", [1, 200])
@pytest.mark.parametrize("farads", [470e-6, 100])
def test_a_huge_capacitor_loses_nothing(twoport, farads, points):
    text = f"In series\nR1 a x 0.012\nC1 x y {farads}\nL1 y b 25n\n"
    result = twoport(f"circuit sweep - -p a -p b --sweep 1G:{min(points, 2)}G:{points}", stdin=text)
    s = 2j * np.pi * result.network.frequency_hz
    assert_close(result.network.matrix[:, 1, 0], 100 / (100.012 + s * 25e-9 + 1 / (s * farads)))
    assert result.err == ""


def test_studies_of_a_huge_capacitor(twoport):
    text = "In series\nR1 a x 20\nC1 x y 100\nR2 y 0 30\n"
    options = "- -p a --sweep 1G:1G:1 -f json"
    ranked = twoport(f"circuit sensitivity {options}", stdin=text).json["sensitivity"]
    assert_close(complex_array(ranked["R2"]), [0.6])
    spread = twoport(f"circuit spread {options} --tolerance 10% --trials 2", stdin=text).json
    assert_close([spread["low"][0], spread["high"][0]], [45, 55])


@pytest.mark.parametrize("points", [2, 200])
def test_a_leak_behind_a_small_resistor(twoport, points):
    text = "Leak\nR1 a x 1\nC1 x 0 1p\nR2 x 0 1e15\n"
    result = twoport(f"circuit sweep - -p a --to y --sweep 0:1:{points} -f json", stdin=text)
    assert result.network.matrix[0, 0, 0] == pytest.approx(1e-15, rel=1e-12, abs=0)
    assert result.err == ""


@pytest.mark.parametrize("points", [1, 200])
@pytest.mark.parametrize("target", ["z", "y"])
def test_a_true_cancellation_is_told(twoport, target, points):
    text = "Difference\nR1 a x 1000.0000001\nR2 x 0 -1000\n"
    line = f"circuit sweep - -p a --to {target} --sweep 1:{points}:{points}"
    assert "of its 16 digits" in twoport(line, stdin=text).err
