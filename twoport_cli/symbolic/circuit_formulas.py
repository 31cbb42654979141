"""A netlist's formulas, poles and zeros, as users ask for them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, overload

import numpy as np

from ..circuits.names import chosen_names
from ..circuits.solving.nodal import Equations
from ..circuits.solving.probes import Probe
from ..circuits.spice.files import Netlist
from ..circuits.spice.overrides import Params
from ..circuits.wiring import NUMERIC, Arithmetic, Ohms, Ports, Transfer, Wiring, fixed_ohms
from ..core.arrays import Complex
from ..core.ports.sides import SidesChoice
from ..core.sets import ParameterSet, parse_set
from ..errors import UsageError, listing, quietly, quoted, warn
from .algebra import LIBRARY, exact, impedance_symbol
from .transfer.derivatives import root_shifts
from .transfer.forms import Derivation, Probes
from .transfer.roots import precise_poles_and_zeros, rounded
from .transfer.system import ExactSystem
from .typeset import circuit_text

_DEFAULT_OHMS = 50


class Roots(NamedTuple):
    """In rad/s, each as often as it occurs."""

    transfer: str
    poles: Complex
    zeros: Complex


class ShiftedRoots(NamedTuple):
    """Roots r, and x dr/dx in their order for each x by name. All are in rad/s."""

    transfer: str
    poles: Complex
    zeros: Complex
    pole_shifts: dict[str, Complex]
    zero_shifts: dict[str, Complex]


def circuit_formula(
    netlist: Netlist,
    *,
    ports: Ports = (),
    sides: SidesChoice | None = None,
    params: Params | None = None,
    to: str | ParameterSet | None = None,
    transfer: Transfer | str | None = None,
    symbols: str | Sequence[str] = "all",
    sensitivity: str | None = None,
    style: str = "text",
) -> str:
    """A transfer function, or the whole matrix `to`, in s: as "text", "latex" or "python".

    symbols: the elements and parameters that stay symbols: names, patterns such as "C*", "all"
        (elements), "params" or "none".
    sensitivity: an element or parameter x, to get (x / H) dH/dx instead of the function H.
    params: values that override those of `.param` lines, by name.
    The references of a matrix are those of `transfer`, as in Transfer(z0="R0").
    The formula is checked as printed, at the netlist's values, and comes in a form that holds.
    """
    wiring, asked = Wiring(netlist, ports, sides, params), Transfer.of(transfer)
    if to and asked.name:
        raise UsageError("give --to for a matrix or --transfer for one function, not both")
    equations, target = wiring.equations(polynomial=True), parse_set(to) if to else None
    if to and sensitivity is not None:
        raise UsageError("--sensitivity is for one function; give --transfer, such as S21")
    values, kept = equations.values | equations.parameters, chosen_names(symbols, equations)
    varied = None if sensitivity is None else _one_name(sensitivity, equations)
    parameter = equations.parameters.get(varied or "")
    if varied and (followers := [name for name in kept if parameter in values[name].depends]):
        # As symbols of their own, they would hide that they move with the parameter.
        kept = [*(name for name in kept if name not in followers), varied]
    defaults = {name: values[name].number for name in kept}
    own_symbols: dict[str, Fraction] = {}

    def ohms(given: Ohms) -> Any:
        if not isinstance(given, str):
            return _resistance(given)
        if given.lower() in map(str.lower, [*defaults, varied or ""]):
            raise UsageError(f"{quoted(given)} is a symbol of the netlist too; choose another name")
        own_symbols[given] = Fraction(_DEFAULT_OHMS)
        return impedance_symbol(given)

    def probe_in(arithmetic: Arithmetic) -> Probe:
        if target:
            return wiring.set_probe(target, asked, arithmetic)
        return wiring.transfer_probe(asked, arithmetic)

    probe = probe_in(Arithmetic(ohms, LIBRARY))
    if target:
        wiring.warn_of_unused(target, asked, target.title)
    with quietly():  # the first probe has told what there is to tell
        probes = Probes(
            probe,
            probe_in(Arithmetic(lambda given: _resistance(_default_ohms(given)), LIBRARY)),
            probe_in(Arithmetic(lambda given: NUMERIC.ohms(_default_ohms(given)), NUMERIC.library)),
            own_symbols.keys(),
        )
    defaults |= own_symbols
    form = Derivation(equations, probes, defaults, varied).checked_form()
    notes = [wiring.circuit.title, probe.description, f"ports: {'; '.join(map(str, wiring.ports))}"]
    names = ["sensitivity"] if varied else probe.names
    if varied:
        notes.append(f"sensitivity = ({varied}/H) dH/d{varied}, where H is {probe.names[0]}")
    name = names[0] if not target else target.name if target.is_named else "m"
    entries = dict(zip(names, form.entries, strict=True))
    return circuit_text(f"{name}_of", form.steps, entries, defaults, notes + form.notes, style)


@overload
def circuit_poles(
    netlist: Netlist,
    *,
    ports: Ports = (),
    sides: SidesChoice | None = None,
    params: Params | None = None,
    transfer: Transfer | str | None = None,
    sensitivity: None = None,
) -> Roots: ...
@overload
def circuit_poles(
    netlist: Netlist,
    *,
    ports: Ports = (),
    sides: SidesChoice | None = None,
    params: Params | None = None,
    transfer: Transfer | str | None = None,
    sensitivity: str | Sequence[str],
) -> ShiftedRoots: ...
def circuit_poles(
    netlist: Netlist,
    *,
    ports: Ports = (),
    sides: SidesChoice | None = None,
    params: Params | None = None,
    transfer: Transfer | str | None = None,
    sensitivity: str | Sequence[str] | None = None,
) -> Roots | ShiftedRoots:
    """The finite poles and zeros of a transfer function, from its exact polynomials.

    sensitivity: elements and parameters, named as the `symbols` of `circuit_formula` are. The
        result then has `pole_shifts` and `zero_shifts` too: x dr/dx in rad/s, for each x by name.
    """
    wiring = Wiring(netlist, ports, sides, params)
    equations = wiring.equations(polynomial=True)
    probe = wiring.transfer_probe(Transfer.of(transfer), Arithmetic(_resistance, LIBRARY))
    names = [] if sensitivity is None else _varied_names(sensitivity, equations)
    poles, zeros = precise_poles_and_zeros(ExactSystem(equations, probe, ()).ratios()[0])
    roots = Roots(probe.description, rounded(poles), rounded(zeros))
    if not names:
        return roots
    pole_shifts, zero_shifts = {}, {}
    for name in names:
        system = ExactSystem(equations, probe, [name])
        (ratio,), x = system.ratios(), system.symbols[name]
        value = exact((equations.values | equations.parameters)[name].number)
        pole_shifts[name] = root_shifts(ratio.denominator, x, value, poles)
        zero_shifts[name] = root_shifts(ratio.numerator, x, value, zeros)
    if split := [n for n in names if np.isnan([*pole_shifts[n], *zero_shifts[n]]).any()]:
        warn(
            f"a repeated root may split when {listing(split)} changes, so it has no shift. Change "
            "the value a little to see the separate roots"
        )
    return ShiftedRoots(*roots, pole_shifts, zero_shifts)


def _varied_names(words: str | Sequence[str], equations: Equations) -> list[str]:
    if not (isinstance(words, Sequence) and all(isinstance(word, str) for word in words)):
        raise UsageError('sensitivity takes the names of elements or parameters, such as "L1"')
    if not (names := chosen_names(words, equations)):
        raise UsageError("--sensitivity names no element or parameter")
    return names


def _one_name(word: str, equations: Equations) -> str:
    if len(names := _varied_names(word, equations)) > 1:
        raise UsageError(f"a formula gives the sensitivity to one value, not to {listing(names)}")
    return names[0]


def _default_ohms(given: Ohms) -> complex:
    return _DEFAULT_OHMS if isinstance(given, str) else given


def _resistance(given: Ohms) -> Any:
    ohms = fixed_ohms(given)
    if ohms.imag:
        raise UsageError(
            "a fixed reactance is no function of s. Give real ohms, and put coils and capacitors "
            "into the netlist"
        )
    return exact(ohms)
