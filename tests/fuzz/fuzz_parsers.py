"""Fuzz the parsers with atheris: any input gives a result or twoport's own error.

usage: fuzz_parsers.py networks|netlists|options|language CORPUS_FOLDER [-max_total_time=SECONDS]

libFuzzer stops at -rss_limit_mb, 2048 unless given.
"""

import io
import random
import re
import sys
import warnings
from contextlib import suppress

import atheris

with atheris.instrument_imports(include=["twoport_cli"]):
    import numpy as np

    from twoport_cli import (
        Network,
        TwoportError,
        TwoportWarning,
        check,
        metrics,
        read,
        summary,
        write,
    )
    from twoport_cli.analysis.language.specs import parse_limit
    from twoport_cli.circuits.solving import nodal, probes, topology
    from twoport_cli.circuits.spice import netlist
    from twoport_cli.circuits.studies import sweep
    from twoport_cli.core import sets
    from twoport_cli.core.notation import units
    from twoport_cli.core.ports import pairs, sides
    from twoport_cli.formats import citi, json, qucs  # noqa: F401
    from twoport_cli.formats.binary import mat, npz  # noqa: F401
    from twoport_cli.formats.csv import impedance  # noqa: F401
    from twoport_cli.formats.csv import reader as csv_reader  # noqa: F401
    from twoport_cli.formats.mdif import reader as mdif_reader  # noqa: F401
    from twoport_cli.formats.touchstone import reader as touchstone_reader  # noqa: F401

ODD_WORDS = (b"0 ", b"-1 ", b"1e999 ", b"1e308 ", b"nan ", b"9" * 30, "\u0663\xb2 ".encode(), b"\n")
OPTION_PARSERS = (
    *(parse_limit, pairs.parse_modes, sets.parse_set, sides.parse_sides),
    *(units.parse_band, units.parse_sweep, units.parse_load, topology.parse_port),
)


def networks(data):
    stream = io.BytesIO(data)
    stream.name = ("a", "a.s1p", "a.s2p", "a.s4p")[len(data) % 4]
    try:
        network = read(stream)
    except TwoportError:
        return
    for name in ("json", "touchstone"):
        stored = io.BytesIO()
        try:
            write(network, stored, format=name, touchstone_version=2)
        except TwoportError:
            continue
        back = read(io.BytesIO(stored.getvalue()))
        if back.points == network.points:
            assert back.known.incomplete == network.known.incomplete
            rounding = 1e-14 * bool(network.known.phase_only)  # those are stored in degrees
            np.testing.assert_allclose(back.matrix, network.matrix, rounding)
            np.testing.assert_array_equal(back.z0, network.z0)


def netlists(data):
    with suppress(TwoportError):
        circuit = netlist.parse_netlist(data.decode(errors="replace"), "a.cir")
        equations = nodal.nodal_equations(circuit, [topology.parse_port("in")])
        if equations.unknowns < 50:
            probe = probes.set_probe(sets.S, None, [50.0], "power", np)
            sweep.respond(equations, probe, np.array([0, 1e6]))


def options(data):
    for parse in OPTION_PARSERS:
        with suppress(TwoportError):
            parse(data.decode(errors="replace"))


def language(data):
    """As a spec, as figures and as quantities, parsed and then worked out."""
    frequency = np.linspace(0, 2e9, 21)
    through = 0.9 * np.exp(-4e-9j * frequency) / (1 + (frequency / 1e9) ** 4)
    network = Network(frequency, np.array([[1 - through, through], [through, 0 * through + 0.1]]).T)
    text, setup = data.decode(errors="replace"), {"golden": network, "length": 0.1}
    for work in (lambda n, spec, **more: check(n, spec=spec, **more), summary, metrics):
        with suppress(TwoportError):
            work(network, text, **setup)


def mutated(data, max_size, seed):
    """Half the time by lines and words, which gets past the first checks more often than bytes."""
    rng = random.Random(seed)
    if rng.random() < 0.5 or b"\0" in data or not data:
        return atheris.Mutate(data, max_size)
    parts = re.split(rb"(?<=\n)" if rng.random() < 0.4 else rb"(?<=[\s,;(\[])|(?=[,;)\]])", data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(parts))
        parts[at] = rng.choice([b"", parts[at] * 2, rng.choice(parts), rng.choice(ODD_WORDS)])
    return b"".join(parts)[:max_size]


if __name__ == "__main__":
    warnings.simplefilter("ignore", TwoportWarning)
    warnings.simplefilter("error", RuntimeWarning)
    target = {each.__name__: each for each in (networks, netlists, options, language)}[
        sys.argv.pop(1)
    ]
    atheris.Setup(sys.argv, target, custom_mutator=mutated)
    atheris.Fuzz()
