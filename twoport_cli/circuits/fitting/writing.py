"""A rational model as resistors, capacitors and voltage-controlled current sources."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ...core.arrays import Real
from ...errors import UsageError, quoted
from .rational import Rational, state_equations


def subcircuit_name(text: str) -> str:
    """A name that every SPICE takes, from a file's."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")[:60] or "model"
    return name if name[0].isalpha() and name.lower() != "gnd" else f"model_{name}"


def check_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise UsageError(f"{quoted(name)} cannot name a subcircuit; use letters, digits and _")
    if name.lower() == "gnd":
        raise UsageError(
            f"{quoted(name)} cannot name a subcircuit, because SPICE reads it as node 0"
        )
    return name


def pins(ports: int) -> list[str]:
    return [f"p{port}" for port in range(1, ports + 1)]


def element_count(ports: int, order: int) -> int:
    """At most."""
    return ports * ((order + 1) * ports + 4 * order + 6)


def subcircuit_text(model: Rational, ohms: Real, name: str) -> str:
    """`model` is S against the resistances `ohms` (N,). Pin k and ground are port k.

    Nodes ak and bk carry the incident and outgoing waves in volts, so V = a + b and
    I = (V - 2 b) / R. Nodes xk_m carry the states that ak drives, scaled to peak near 1 V.
    """
    names = pins(model.ports)
    rows = [" ".join(names[start : start + 12]) for start in range(0, len(names), 12)]
    cards = [f".subckt {name} " + "\n+ ".join(rows)]
    for port in range(model.ports):
        cards += _port(model, ohms, port)
        cards += _states(model, port + 1)
    return "\n".join([*cards, f".ends {name}", ""])


def _port(model: Rational, ohms: Real, port: int) -> Iterator[str]:
    k = port + 1
    yield f"* Port {k}"
    yield f"Rp{k} p{k} 0 {_number(ohms[port])}"
    yield f"Gp{k} 0 p{k} b{k} 0 {_number(2 / ohms[port])}"
    yield f"Ra{k} a{k} 0 1"
    yield f"Ga{k} 0 a{k} p{k} b{k} 1"
    yield f"Rb{k} b{k} 0 1"
    gains = model.residues[:, port] * np.sqrt(ohms[port] / ohms)
    for j, column in enumerate(gains.T.tolist(), 1):
        sources = [*(f"x{j}_{m}" for m in range(1, model.order + 1)), f"a{j}"]
        for source, gain in zip(sources, column, strict=True):
            if gain:
                yield f"Gb{k}_{source} 0 b{k} {source} 0 {_number(gain)}"


def _states(model: Rational, k: int) -> Iterator[str]:
    """dx/dt = 2 pi (A x + b a), each row divided by the size of its pole."""
    matrix, drive = state_equations(model.poles)
    for m, (row, size) in enumerate(zip(matrix, np.linalg.norm(matrix, axis=1), strict=True)):
        node = f"x{k}_{m + 1}"
        yield f"C{node} {node} 0 {_number(1 / (2 * np.pi * size))}"
        yield f"R{node} {node} 0 {_number(-size / row[m])}"
        if drive[m]:
            yield f"G{node} 0 {node} a{k} 0 {_number(drive[m] / size)}"
        for other in set(np.flatnonzero(row)) - {m}:
            yield f"G{node}_{other + 1} 0 {node} x{k}_{other + 1} 0 {_number(row[other] / size)}"


def _number(value: float) -> str:
    return f"{value:.15g}"
