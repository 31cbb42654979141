"""The noise of a two-port circuit, from its resistors and its measured blocks."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array, Complex, Real, first_of_each
from ...core.noise import STANDARD_KELVIN, Noise, least_factor
from ...core.notation.units import describe_points
from ...core.sets import S
from ...errors import NotApplicableError, printable, quietly, warn
from ...operations.noise.sources import has_active_parts, noise_waves, require_passive
from ...operations.noise.waves import OHMS, NoiseWaves, through
from ..circuit import Element
from ..measured import at_frequencies
from ..solving.accuracy import Solved
from ..solving.nodal import Equations
from ..solving.system import System
from ..wiring import NUMERIC, Transfer, Wiring


def circuit_noise(
    wiring: Wiring, equations: Equations, frequency_hz: Real, is_asked: bool
) -> Noise:
    """At the frequencies that all noise data cover. Raises NotApplicableError if it is unknown."""
    if len(wiring.ports) != 2:
        raise NotApplicableError("only a two-port has noise parameters")
    elements = equations.circuit.elements
    for element in elements.values():
        _require_known(element)
    hertz = frequency_hz[first_of_each(frequency_hz)]
    blocks = {key: _block_noise(each, hertz) for key, each in elements.items() if each.network}
    with quietly():  # the sweep has said it
        system = System(equations, wiring.set_probe(S, Transfer(z0=OHMS), NUMERIC), hertz)
    both = system.measured(partial(_waves, blocks))[0]
    with np.errstate(all="ignore"):
        correlation = NoiseWaves(both[:, 0], both[:, 1]).chain()
    covered = np.ones(len(hertz), bool)
    for waves in blocks.values():
        covered &= np.isfinite(waves).all(axis=(1, 2))
    if not covered.any():
        raise NotApplicableError("no frequency of the sweep lies in the range of all noise data")
    kept = np.isfinite(least_factor(correlation))
    if not kept.any():
        raise NotApplicableError("nothing passes from port 1 to port 2")
    if is_asked and (lost := covered & ~kept).any():
        warn(f"there are no noise data at {describe_points(hertz, lost)}: nothing passes there")
    return Noise.from_correlation(hertz[kept], correlation[kept])


def is_active(element: Element) -> bool:
    """Whether the circuit's noise is not that of its loss, since this part brings in power."""
    if element.network:
        return has_active_parts(element.network)
    is_negative = element.kind == "R" and any(v.number < 0 for v in element.values.values())
    return is_negative or element.kind in "EFGH"


def _require_known(element: Element) -> None:
    if element.kelvin != 0 and not element.network and is_active(element):
        what = "a negative resistor" if element.kind == "R" else "a controlled source"
        raise NotApplicableError(
            f"{printable(element.name)} is {what}, whose noise is unknown. If it is ideal, or "
            "resistors stand for its noise, end its line with the word noiseless"
        )


def _kelvin(element: Element) -> float:
    return STANDARD_KELVIN if element.kelvin is None else element.kelvin


def _block_noise(block: Element, frequency_hz: Real) -> Complex:
    """<c c^H> (F, N, N) of its noise waves at 50 ohms; NaN beyond its noise data."""
    assert block.network
    name = printable(block.name)
    if not block.network.noise:
        require_passive(block.network, name)
    with quietly():
        there = replace(at_frequencies(block, frequency_hz), noise=block.network.noise)
    with np.errstate(all="ignore"):
        return noise_waves(there, _kelvin(block), name).c


def _waves(blocks: dict[str, Complex], system: System, points: Array, solved: Solved) -> Complex:
    """(F, 2, 2, 2): S, and the correlation of the circuit's noise waves in units of k T0 B.

    The adjoint is the wave that leaves each port for a unit source in each equation. A resistor is
    a current of 4 k T B / R across its nodes, or a voltage of 4 k T B R in its branch. A block's
    wave c is a voltage sqrt(50) c in its branch, and a current c / sqrt(50) into its node.
    """
    equations, values = system.terms.equations, system.terms.nominal.values
    reach = solved.adjoint * system.output_units  # (F, unknowns, 2)

    def across(plus: str, minus: str) -> Array:
        a, b = (reach[:, equations.nodes[n]] if n in equations.nodes else 0 for n in (plus, minus))
        return np.broadcast_to(a - b, (len(points), 2))

    total = np.zeros((len(points), 2, 2), complex)
    for key, element in equations.circuit.elements.items():
        branch = equations.branches.get(key)
        if element.kind == "R" and element.kelvin != 0:
            (ohms,) = (values[name] for name in element.values)
            wave = across(*element.nodes) / ohms if branch is None else reach[:, branch]
            power = 4 * ohms * _kelvin(element) / STANDARD_KELVIN
            total += power * wave[:, :, None] * wave[:, None].conj()
        elif element.network and branch is not None:
            gains = [
                reach[:, branch + n] * OHMS**0.5 + across(*pair) / OHMS**0.5
                for n, pair in enumerate(element.pairs)
            ]
            total += through(np.stack(gains, axis=2), blocks[key][points])
    return np.stack([solved.matrix * system.gains, total], axis=1)
