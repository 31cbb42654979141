"""Named traces over one sweep, as CITIfile, MDIF and exported tables hold them, to a Network."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.arrays import Complex, Real, compact
from ...core.known import holding
from ...core.network import Network
from ...core.noise import Noise
from ...core.ports.pairs import Mode, format_modes
from ...errors import UsageError, listing, quoted
from ..lacking import with_lacking
from ..text.decoding import unpacked_limit
from ..text.source import Source
from ..touchstone.normalisation import TWO_PORT_SIDES
from .assembly import LineOf, assemble, check_limits, with_unknown_references, zeros_as_unknown
from .logical_ports import are_whole, assumed_modes
from .reference_comments import NOT_RENORMALISED, matching
from .traces import MIXED, REFERENCES, Matrix, Trace, choose_matrix, port_numbers

NOISE = (Trace("nfmin"), Trace("sopt"), Trace("rn"))
_HFSS_IMPEDANCES = ("zpi", "zpv", "zvi")
_LINE_IMPEDANCES = ("zo", "z0")


@dataclass
class Dataset:
    """`values` gives K of the traces as a (F, K) array; only those that are used are asked for."""

    frequency_hz: Real
    traces: Collection[Trace]
    values: Callable[[list[Trace]], Complex]
    comments: tuple[str, ...] = ()
    z0: Any = 50  # where no trace gives the references
    noise: Noise | None = None
    line_of: LineOf = lambda point: None
    halves: Mapping[Trace, str] = field(
        default_factory=dict
    )  # "magnitude" or "phase", if only that
    modal_z0: Complex | None = None  # in place of 2R and R/2


def matrix_problem(traces: Collection[Trace]) -> str:
    """Why these traces make no network, or nothing."""
    try:
        choose_matrix(traces)
    except UsageError as error:
        return str(error)
    return ""


def reference_symbols(matrix: Matrix, traces: Collection[Trace]) -> list[str]:
    """The kinds of trace that give a reference for every port, the most trusted first."""
    return [
        symbol
        for symbol in REFERENCES
        if all(trace in traces for trace in matrix.references(symbol))
    ]


def as_network(source: Source, dataset: Dataset, **fields: Any) -> Network:
    matrix = choose_matrix(dataset.traces, dataset.halves)
    ports = len(matrix.ports)
    check_limits(source, ports, len(dataset.frequency_hz))
    z0, wave = _references(source, dataset, matrix)
    z0, unknown = zeros_as_unknown(z0, ports)
    if matrix.set_name == "s" and not reference_symbols(matrix, dataset.traces):
        said = any(matching(NOT_RENORMALISED, text) for text in dataset.comments)
        unknown = list(range(1, ports + 1)) if said else unknown
    noise = dataset.noise or _noise(source, dataset, z0)
    if noise and ports != 2:
        source.repair("noise", "noise data are left out: only a two-port has noise parameters")
    known: dict[str, Any] = {
        "set": matrix.set_name,
        "wave": wave,
        "sides": TWO_PORT_SIDES if matrix.symbol in ("h", "g") else None,
        "sides_assumed": matrix.symbol in ("h", "g"),
        "labels": matrix.labels(),
        "comments": dataset.comments,
        "noise": noise if ports == 2 else None,
    }
    if matrix.symbol == MIXED:
        modes = _modes(source, matrix)
        z0 = z0[:, :1] * [mode.reference_factor for mode in modes]
        z0 = z0 if dataset.modal_z0 is None else dataset.modal_z0
        whole = are_whole(modes)
        known |= {"mixed_mode": modes * whole, "labels": () if whole else tuple(map(str, modes))}
    elif matrix.is_partial and ports > 1 and not port_numbers(matrix.ports):
        taken = listing(f"{quoted(port)} is port {n}" for n, port in enumerate(matrix.ports, 1))
        source.repair("names", f"these traces do not show the order of the ports; here {taken}")
    entries, traces = matrix.entries(), set(dataset.traces)
    held = [dataset.halves.get(e, "both") if e in traces else "" for e in entries]
    values = dataset.values([entry for entry in entries if entry in traces])
    values = filled_up(source, values, [bool(each) for each in held])
    network = assemble(source, dataset.frequency_hz, values, z0, dataset.line_of, **known | fields)
    return holding_only(with_unknown_references(source, network, unknown), held)


def filled_up(source: Source, values: Complex, is_there: list[bool]) -> Complex:
    """(F, N, N) from the (F, K) entries that are there, row by row, with 0 for the others."""
    ports = math.isqrt(len(is_there))
    if all(is_there):
        return values.reshape(-1, ports, ports)
    if values.itemsize * len(values) * len(is_there) > unpacked_limit(source.size):
        raise source.error(f"so few entries of {ports} ports are past the limit of size")
    matrix = np.zeros((len(values), len(is_there)), complex)
    matrix[:, is_there] = values
    matrix[np.isnan(values).all(axis=1)] = complex(np.nan, np.nan)
    return matrix.reshape(-1, ports, ports)


def holding_only(network: Network, held: list[str]) -> Network:
    """`held` is "both", "magnitude", "phase" or "" for each entry, row by row."""
    if set(held) == {"both"}:
        return network
    kinds = np.reshape(held, (network.ports, network.ports))
    flags = (np.isin(kinds, ("both", half)) for half in ("magnitude", "phase"))
    return with_lacking(network, holding(*flags))


def make_noise(source: Source, line: int | None, *columns: Any) -> Noise:
    try:
        return Noise(*columns)
    except UsageError as error:
        raise source.error(f"the noise data are damaged: {error}", line) from None


def _modes(source: Source, matrix: Matrix) -> tuple[Mode, ...]:
    modes = assumed_modes([(port[0], int(port[1:])) for port in matrix.ports])
    numbers = [*dict.fromkeys(int(port[1:]) for port in matrix.ports)]
    if numbers != [*range(1, len(numbers) + 1)]:
        row = next(n for n, number in enumerate(numbers, 1) if n != number)
        own = next(port for port in matrix.ports if int(port[1:]) == numbers[row - 1])
        new, old = (Trace(MIXED, (port, port)) for port in (f"{own[0]}{row}", own))
        message = f"{new} is what the file calls {old}, as its ports are renumbered from 1"
        source.repair("renumbered", message)
    if not source.options.in_mixed_mode:
        source.repair(
            "pairs",
            f"the names mark mixed-mode data but not the physical ports; '{format_modes(modes)}' "
            "is assumed, at references 2R and R/2 (see --in-mixed-mode and --in-z0)",
        )
    return modes


def _references(source: Source, dataset: Dataset, matrix: Matrix) -> tuple[Complex, str]:
    """The (F or 1, N) references, and the wave definition that goes with their kind."""
    symbols = reference_symbols(matrix, dataset.traces)
    stated = bool(source.options.in_z0)
    if not symbols:
        some = [t for t in dataset.traces if t.symbol in REFERENCES[:-1] and len(t.ports) == 1]
        if not stated and any(trace.ports[0] in matrix.ports for trace in some):
            raise source.error(
                f"there is an impedance for only some ports ({listing(some)}); --in-z0 states all"
            )
        return np.atleast_2d(np.asarray(dataset.z0, complex)), "power"
    symbol = symbols[0]
    z0 = compact(dataset.values(matrix.references(symbol)))
    if symbol in _HFSS_IMPEDANCES and not stated:
        differing = [
            other.capitalize()
            for other in symbols[1:]
            if other in _HFSS_IMPEDANCES
            and not np.allclose(dataset.values(matrix.references(other)), z0, 1e-6, 0)
        ]
        if differing:
            source.repair(
                "impedances",
                f"{symbol.capitalize()} is taken as the reference, and differs from "
                f"{' and '.join(differing)}; --in-z0 states another",
            )
    if symbol in _LINE_IMPEDANCES and not stated and (z0 != 50).any():
        source.repair(
            "impedances",
            f"the port impedance {symbol.capitalize()} is taken as the reference; if the data "
            "were renormalised, --in-z0 states to what",
        )
    return z0, "traveling" if symbol in _HFSS_IMPEDANCES + _LINE_IMPEDANCES else "power"


def _noise(source: Source, dataset: Dataset, z0: Complex) -> Noise | None:
    """Simulators put NFmin in dB, Sopt against port 1's reference and Rn in ohms beside S."""
    if not all(trace in dataset.traces for trace in NOISE):
        return None
    reference = complex(z0[0, 0])
    if reference.imag or reference.real <= 0 or (z0[:, 0] != reference).any():
        source.repair("noise", "noise data are left out: port 1's reference is no fixed resistance")
        return None
    values = dataset.values(list(NOISE))
    if not np.isfinite(values).all():
        source.repair("noise", "noise data are left out: not every value is a finite number")
        return None
    nf_min, gamma, rn = values.T
    order = np.argsort(dataset.frequency_hz, kind="stable")
    columns = (dataset.frequency_hz, nf_min.real, gamma, rn.real)
    return make_noise(source, None, *(column[order] for column in columns), reference.real)


def report_unread_reference(source: Source, statements: Iterable[str], line: int) -> None:
    """A constant or column named Z0 may be the reference, or just a parameter of the circuit."""
    for text in () if source.options.in_z0 else statements:
        name, *value = re.sub(r"\(\w*\)|=", " ", text).split() or [""]
        if name.lower() in ("z0", "zo", "zref") and not re.fullmatch(r"50(\.0*)?", "".join(value)):
            message = f"{quoted(text)} is not taken for the reference; if it is, give --in-z0"
            source.repair("unread reference", message, line)
