"""A circuit's network over frequency."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Real
from ...core.engine.singular import settle
from ...core.engine.solves import Solution
from ...core.known import TRUE_ZEROS, Known
from ...core.network import Network
from ...core.ports.grouping import settle_sides
from ...core.ports.sides import SidesChoice
from ...core.sets import SETS, ParameterSet, S, parse_set
from ...errors import NotApplicableError, TwoportError, note
from ...operations.noise.sources import with_active_parts
from ..solving.nodal import Equations
from ..solving.probes import Probe
from ..solving.system import System
from ..spice.files import Netlist
from ..spice.overrides import Params
from ..wiring import NUMERIC, Frequencies, Ports, Transfer, Wiring
from .noise import circuit_noise, is_active


def sweep_circuit(
    netlist: Netlist,
    frequencies: Frequencies = None,
    *,
    ports: Ports = (),
    to: str | ParameterSet = "s",
    sides: SidesChoice | None = None,
    z0: complex | Sequence[complex] | None = None,
    wave: str | None = None,
    singular: str = "error",
    params: Params | None = None,
    noise: bool = False,
) -> Network:
    """The network of a netlist, given as a path or by `read_circuit`.

    frequencies: hertz, or a sweep such as "1MHz:1GHz:201:log". Default: the first measured block's.
    ports: such as ["in", "out,ref"]. Default: the `portnum` sources, else the subcircuit's pins.
    z0: ohms; one value or one per port. Default: each `portnum` source's own, else 50.
    params: values in place of those of .param cards, such as {"r": 50, "c": "4.7n"}.
    noise: insist on noise data, and have Touchstone hold them in its standard block. Without it a
        two-port has them if a measured block does, or if the netlist states a temperature.
    The other keywords are those of `convert`.
    """
    wiring = Wiring(netlist, ports, sides, params)
    target, waves = parse_set(to), Transfer(z0=z0, wave=wave)
    frequency_hz, equations = wiring.frequencies(frequencies), wiring.equations()
    matrix, loss = respond(equations, wiring.set_probe(target, waves, NUMERIC), frequency_hz)
    # A network in Z keeps its waves, for when it is turned into S.
    wiring.warn_of_unused_wave(target if target.uses_waves else S, waves)

    def exists(candidate: ParameterSet) -> bool:
        try:
            system = System(equations, wiring.set_probe(candidate, waves, NUMERIC), frequency_hz)
        except TwoportError:
            return False
        missing = np.flatnonzero(np.isinf(loss))[:8]
        return bool(np.isfinite(system.respond(None, missing).loss).all())

    def advice() -> str:
        if existing := ", ".join(name for name, candidate in SETS.items() if exists(candidate)):
            return f"These sets do exist there: {existing}"
        gains = ", and for infinite Laplace gains" * any(e.laplace for e in equations.responses)
        return f"No set does: check for loops of sources{gains}"

    blocks = [each.network for each in equations.responses if each.network]
    estimated = sorted({span for block in blocks for span in block.known.estimated_hz})
    network = Network(
        frequency_hz,
        matrix,
        np.array(wiring.references(z0), complex),
        target,
        wave or "power",
        wiring.grouped() if target.is_sided or sides else None,
        labels=tuple(map(str, wiring.ports)),
        comments=(f"Simulated from a netlist: {wiring.circuit.title}",),
        sides_assumed=target.is_sided and not (sides or ports) and len(wiring.ports) > 2,
        known=Known(estimated_hz=tuple(estimated)),
    )
    network = settle(network, loss, target.title, singular, advice)
    if network.known.placeholders and not any(block.known.placeholders for block in blocks):
        network = replace(network, comments=(*network.comments, TRUE_ZEROS))  # an ideal amplifier
    network = _with_noise(network, wiring, equations, noise)
    parts = equations.circuit.elements.values()
    if not network.noise and any(map(is_active, parts)):
        network = with_active_parts(network)
    if network.sides_assumed:
        settle_sides(network)  # a maker's pin order says little, so hold the guess against the data
    return network


def _with_noise(network: Network, wiring: Wiring, equations: Equations, is_asked: bool) -> Network:
    """Unasked too, wherever the noise is not just that of the network's loss at 290 K."""
    is_special = any(
        (each.network and each.network.noise)
        or (each.kind in "RSEFGH" and each.kelvin is not None and each.card.keyword[0] != ".")
        for each in equations.circuit.elements.values()
    )
    if not (is_asked or (is_special and network.ports == 2)):
        return network
    try:
        noise = circuit_noise(wiring, equations, network.frequency_hz, is_asked)
    except TwoportError as reason:
        if is_asked:
            raise NotApplicableError(f"the noise cannot be given: {reason}") from None
        note(f"the result has no noise data: {reason}")
        return network
    return replace(network, noise=replace(noise.following(network.z0), in_comments=not is_asked))


def respond(equations: Equations, probe: Probe, frequency_hz: Real) -> Solution:
    """X (F, outputs, driven) at s = j 2 pi f, in ohms, siemens or plain ratios.

    The target's own inputs close the equations, so no other set has to exist on the way.
    """
    return System(equations, probe, frequency_hz).respond()
