"""A netlist's formulas, poles and zeros, as users ask for them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..circuits.names import chosen_names
from ..circuits.spice.files import Netlist
from ..circuits.wiring import Arithmetic, Ohms, Ports, Transfer, Wiring, fixed_ohms
from ..core.arrays import Complex
from ..core.ports.sides import SidesChoice
from ..core.sets import ParameterSet, parse_set
from ..errors import UsageError, quoted
from .algebra import LIBRARY, exact, impedance_symbol
from .determinants import TooLargeError
from .transfer.expanded import expanded_form
from .transfer.roots import poles_and_zeros
from .transfer.stepwise import stepwise
from .transfer.system import ExactSystem
from .typeset import circuit_text


class Roots(NamedTuple):
    """In rad/s, each as often as it occurs."""

    transfer: str
    poles: Complex
    zeros: Complex


def circuit_formula(
    netlist: Netlist,
    *,
    ports: Ports = (),
    sides: SidesChoice | None = None,
    to: str | ParameterSet | None = None,
    transfer: Transfer | str | None = None,
    symbols: str | Sequence[str] = "all",
    style: str = "text",
) -> str:
    """A transfer function, or the whole matrix `to`, in s: as "text", "latex" or "python".

    symbols: the elements and parameters that stay symbols: names, patterns such as "C*", "all"
        (elements), "params" or "none".
    The references of a matrix are those of `transfer`, as in Transfer(z0="R0").
    """
    wiring, asked = Wiring(netlist, ports, sides), Transfer.of(transfer)
    if to and asked.name:
        raise UsageError("give --to for a matrix or --transfer for one function, not both")
    equations, target = wiring.equations(polynomial=True), parse_set(to) if to else None
    values = equations.values | equations.parameters
    defaults = {name: values[name].number for name in chosen_names(symbols, equations)}
    own_symbols: dict[str, Fraction] = {}

    def ohms(given: Ohms) -> Any:
        if not isinstance(given, str):
            return _resistance(given)
        if given.lower() in map(str.lower, defaults):
            raise UsageError(f"{quoted(given)} is a symbol of the netlist too; choose another name")
        own_symbols[given] = Fraction(50)
        return impedance_symbol(given)

    arithmetic = Arithmetic(ohms, LIBRARY)
    if target:
        probe = wiring.set_probe(target, asked, arithmetic)
    else:
        probe = wiring.transfer_probe(asked, arithmetic)
    notes = [wiring.circuit.title, probe.description, f"ports: {'; '.join(map(str, wiring.ports))}"]
    system, steps = ExactSystem(equations, probe, defaults), dict[str, Any]()
    try:
        functions = list(map(expanded_form, system.ratios()))
    except TooLargeError:
        steps, functions = stepwise(system, defaults)
        notes.append("in steps, as it is too long to multiply out; common factors may remain")
    name = probe.names[0] if not target else target.name if target.is_named else "m"
    entries = dict(zip(probe.names, functions, strict=True))
    return circuit_text(f"{name}_of", steps, entries, defaults | own_symbols, notes, style)


def circuit_poles(
    netlist: Netlist,
    *,
    ports: Ports = (),
    sides: SidesChoice | None = None,
    transfer: Transfer | str | None = None,
) -> Roots:
    """The finite poles and zeros of a transfer function, from its exact polynomials."""
    wiring = Wiring(netlist, ports, sides)
    equations = wiring.equations(polynomial=True)
    probe = wiring.transfer_probe(Transfer.of(transfer), Arithmetic(_resistance, LIBRARY))
    return Roots(probe.description, *poles_and_zeros(ExactSystem(equations, probe, ()).ratios()[0]))


def _resistance(given: Ohms) -> Any:
    ohms = fixed_ohms(given)
    if ohms.imag:
        raise UsageError(
            "a fixed reactance is no function of s. Give real ohms, and put coils and capacitors "
            "into the netlist"
        )
    return exact(ohms)
