"""A circuit with its ports chosen, and the questions that can be put to it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.metrics.loaded import LOADED_FUNCTIONS
from ..core.arrays import Real
from ..core.dependence import warn_of_estimates
from ..core.engine.basis import wave_matters
from ..core.engine.variables import check_references
from ..core.network import references
from ..core.notation.units import Sweep, parse_sweep
from ..core.ports.sides import SidesChoice, parse_sides, sides_by_number
from ..core.sets import ParameterSet, Sides
from ..core.waves import WAVES, parse_wave
from ..errors import UsageError, counted, note, printable, quoted, warn
from ..operations.sweep.frequencies import sweep_frequencies
from .circuit import Port
from .measured import shared_frequencies
from .solving.nodal import Equations, nodal_equations
from .solving.probes import Probe, entry_probe, entry_set, loaded_probe, set_probe
from .solving.topology import parse_port
from .spice.files import Netlist, read_circuit
from .spice.overrides import Params

Ohms = complex | str  # text is the name of a symbol
Ports = Sequence[str | Port]
Frequencies = str | Sweep | ArrayLike | None


@dataclass(frozen=True)
class Transfer:
    """One function of a circuit.

    name: a loaded function such as "av" or "zin", or an entry such as "S21". By default "av", or
        "zin" for one port.
    source, load: ohms at the side that a loaded function does not drive; math.inf is open.
    z0, wave: the references of an entry of S or T.
    In a formula, ohms may be a symbol: a name that starts with R (real) or Z (complex).
    """

    name: str | None = None
    source: Ohms | None = None
    load: Ohms | None = None
    z0: Ohms | Sequence[Ohms] | None = None
    wave: str | None = None

    @classmethod
    def of(cls, transfer: Transfer | str | None) -> Transfer:
        return transfer if isinstance(transfer, Transfer) else cls(transfer)

    def refuse_terminations(self) -> None:
        if self.source is not None or self.load is not None:
            raise UsageError("--source and --load are for av, zin and the like; S takes --z0")

    def warn_of_references(self, name: str) -> None:
        for option, value in (("--z0", self.z0), ("--wave", self.wave)):
            if value is not None:
                warn(f"{option} is not used: {name} has no reference. See --transfer S21")


class Arithmetic(NamedTuple):
    """How a probe holds ohms, and the library with NumPy's names that works on them."""

    ohms: Callable[[Ohms], Any]
    library: Any


def fixed_ohms(ohms: Ohms) -> complex:
    if isinstance(ohms, str):
        raise UsageError(f"the symbol {quoted(ohms)} is for 'circuit formula'; give ohms here")
    return ohms


NUMERIC = Arithmetic(lambda ohms: np.complex128(fixed_ohms(ohms)), np)


class Wiring:
    def __init__(
        self,
        netlist: Netlist,
        ports: Ports,
        sides: SidesChoice | None,
        params: Params | None = None,
    ) -> None:
        self.circuit = read_circuit(netlist, params=params)
        self.sides = parse_sides(sides) if sides else None
        given = [ports] if isinstance(ports, str) else ports
        chosen = [parse_port(port) if isinstance(port, str) else port for port in given]
        self.ports = chosen or list(self.circuit.ports)
        if not self.ports:
            raise UsageError(
                "give each port with --port NODE: the netlist has no portnum sources, and is no "
                "subcircuit with pins"
            )
        self._rf_ohms = {
            frozenset(element.nodes): complex(value.number)
            for element in self.circuit.elements.values()
            if element.port_number
            for value in element.values.values()
        }
        if idle := self._rf_ohms.keys() - map(frozenset, self.ports):
            note(f"{counted(len(idle), 'portnum source')} without a --port: each ends in its z0")
        if not chosen and len(self.ports) > 2:
            note(f"the ports are {printable('; '.join(map(str, self.ports)))}")

    def equations(self, polynomial: bool = False) -> Equations:
        return nodal_equations(self.circuit, self.ports, polynomial)

    def frequencies(self, given: Frequencies) -> Real:
        """Hertz, from "1MHz:1GHz:201" or an array; by default those of the first measured block."""
        if given is None:
            if blocks := [each for each in self.circuit.elements.values() if each.network]:
                return shared_frequencies(blocks)
            raise UsageError(
                "give the frequencies with either --sweep 10MHz:100MHz:201 or --like FILE"
            )
        if isinstance(given, str | Sweep):
            return sweep_frequencies(parse_sweep(given) if isinstance(given, str) else given)
        hertz = np.atleast_1d(np.asarray(given, float))
        is_valid = hertz.ndim == 1 and hertz.size and hertz[0] >= 0 and hertz[-1] < np.inf
        if not (is_valid and (np.diff(hertz) >= 0).all()):
            raise UsageError("frequencies must be finite, at least 0 Hz, and in rising order")
        return hertz

    def warn_of_estimates(self, frequency_hz: Real) -> None:
        """For a result that is no network, and so cannot mark the blocks' estimated points."""
        for each in self.circuit.elements.values():
            if each.network:
                what = f"the block {printable(each.name)}"
                warn_of_estimates(each.network, what, frequency_hz, "--sweep")

    def grouped(self) -> Sides:
        if self.sides == "auto":
            raise UsageError("--sides auto needs measured paths; list the ports, as in 1,3:2,4")
        return sides_by_number(self.sides or "halves", len(self.ports))

    def references(self, z0: Ohms | Sequence[Ohms] | None) -> list[Ohms]:
        """One for each port. By default an RF port's own, else 50 ohms."""
        if z0 is None:
            return [self._rf_ohms.get(frozenset(port), 50) for port in self.ports]
        given: list[Ohms] = [z0] if isinstance(z0, str | int | float | complex) else list(z0)
        references([50 if isinstance(z, str) else z for z in given], 1, len(self.ports))
        return given * (len(self.ports) // len(given))

    def warn_of_unused(self, target: ParameterSet, transfer: Transfer, name: str) -> None:
        """For a result that holds only numbers of this set, and no sides or references."""
        if self.sides and not target.is_sided:
            warn(f"--sides is not used: {name} counts the ports in their order")
        if target.uses_waves:
            self.warn_of_unused_wave(target, transfer)
        else:
            transfer.warn_of_references(name)

    def warn_of_unused_wave(self, target: ParameterSet, transfer: Transfer) -> None:
        z0 = self.references(transfer.z0)
        if transfer.wave is None or any(isinstance(z, str) for z in z0):
            return
        ohms = np.array([z0], complex)
        if not any(wave_matters(wave, ohms, target) for wave in WAVES):
            warn("--wave changes no number: all definitions agree at these references. See --z0")

    def set_probe(self, target: ParameterSet, transfer: Transfer, arithmetic: Arithmetic) -> Probe:
        transfer.refuse_terminations()
        z0, wave = self.references(transfer.z0), parse_wave(transfer.wave or "power")
        if target.uses_waves:
            check_references(np.array([[50 if isinstance(z, str) else z for z in z0]]) + 0j, wave)
        sides = self.grouped() if target.is_sided else None
        return set_probe(target, sides, list(map(arithmetic.ohms, z0)), wave, arithmetic.library)

    def transfer_probe(self, transfer: Transfer, arithmetic: Arithmetic = NUMERIC) -> Probe:
        name = (transfer.name or ("zin" if len(self.ports) == 1 else "av")).lower()
        if name not in LOADED_FUNCTIONS:
            target = entry_set(name, len(self.ports))
            self.warn_of_unused(target, transfer, name.upper())
            return entry_probe(self.set_probe(target, transfer, arithmetic), name)
        transfer.warn_of_references(name)
        source, load = (
            z if z is None or z == np.inf else arithmetic.ohms(z)
            for z in (transfer.source, transfer.load)
        )
        return loaded_probe(
            name, self.grouped() if len(self.ports) <= 2 else ((), ()), source, load
        )
