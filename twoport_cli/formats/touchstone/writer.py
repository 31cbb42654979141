"""A Network to standard Touchstone text."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.arrays import Complex, compact, is_any
from ...core.engine.basis import wave_matters
from ...core.network import Network
from ...core.notation.units import FREQUENCY_UNITS, describe_points
from ...core.parallel.blockwise import over_blocks
from ...core.ports.pairs import format_modes
from ...core.records import NamedTuple
from ...core.sets import S
from ...errors import TwoportError, UsageError, warn
from ..options import WriteOptions
from ..text.number_forms import from_hertz, to_printed_parts
from ..text.printing import print_records
from .annotations import OWN_PREFIX, comment_lines
from .layout_comments import layout_comments
from .noise import legal_noise, noise_comments, noise_text
from .normalisation import TWO_PORT_SIDES, version_1_units
from .references import unknown_comments

_PAIRS_PER_LINE = 4
_FORM_WORDS = {"ri": "real, imaginary", "ma": "magnitude, degrees", "db": "dB, degrees"}
_IMPEDANCE_MARK = b"\x01"


class _Dialect(NamedTuple):
    version: int
    resistances: list[float] | None  # of the single-ended ports; None if they go into comments
    mixed: bool
    option_resistance: float


def holds(network: Network) -> bool:
    """Whether Touchstone has a place for this set."""
    if network.set.name in ("h", "g"):
        return network.sides == TWO_PORT_SIDES
    return network.set.name in ("s", "y", "z")


def write_touchstone(network: Network, options: WriteOptions) -> Iterator[bytes]:
    network = _standard_points(network)
    unknown = network.unknown_references
    remarks = []
    if network.noise and network.noise.in_comments:
        remarks, network = noise_comments(network.noise), replace(network, noise=None)
    elif network.noise:
        network = replace(network, noise=legal_noise(network))
    dialect = _dialect(network, options.touchstone_version)
    form, unit = options.form or "ri", options.unit or "Hz"
    yield "\n".join([*_header(network, dialect, form, unit, unknown, remarks), ""]).encode()
    yield from _network_data(network, dialect, form, FREQUENCY_UNITS[unit], options.digits)
    if network.noise:
        yield b"[Noise Data]\n" if dialect.version == 2 else f"! {OWN_PREFIX} noise data\n".encode()
        unit_ohm = dialect.option_resistance if dialect.version == 1 else None
        yield noise_text(network.noise, unit_ohm, FREQUENCY_UNITS[unit], options.digits)
    if dialect.version == 2:
        yield b"[End]\n"


def _standard_points(network: Network) -> Network:
    if network.known.incomplete:
        from ...core.entries import describe_held

        raise TwoportError(
            f"Touchstone needs every entry with its phase, but the data hold only "
            f"{describe_held(network)}. Write CSV, JSON, .npz or .mat, or add the rest with "
            "twoport merge, whose --fill-zero takes absent entries as 0"
        )
    if not holds(network):
        raise UsageError(
            f"Touchstone holds S, Y and Z, and H and G of a two-port with sides 1:2, but not this "
            f"{network.set.title} matrix. Write CSV or JSON (-o out.csv, -o out.json)"
        )
    if is_any(missing := network.missing()):
        raise TwoportError(
            f"Touchstone cannot hold the NaN at {describe_points(network.frequency_hz, missing)}. "
            "Use --singular skip, or write CSV or JSON"
        )
    return network.without_repeats("Touchstone holds each frequency once")


def _dialect(network: Network, version: int | None) -> _Dialect:
    z0 = compact(network.z0)
    plain = len(z0) == 1 and all(z.real > 0 and not z.imag for z in z0[0].tolist())
    plain = plain and not wave_matters(network.wave, z0, network.set)
    resistances = z0[0].real.tolist() if plain else None
    single_ended = resistances and network.mixed_mode and _single_ended(network, resistances)
    mixed, resistances = bool(single_ended), single_ended or resistances
    unequal = len(set(resistances or ())) > 1
    noise = network.noise
    option_resistance = 50.0 if resistances is None else resistances[0]
    obstacle = None
    if mixed:
        obstacle = "mixed-mode data"
    elif unequal and network.set != S:
        obstacle = f"{network.set.title} with a different reference at each port"
    elif noise and plain and noise.reference_ohm != option_resistance:
        obstacle = "noise data with a reference of their own"
    if obstacle and version == 1:
        raise UsageError(f"Touchstone version 1 cannot hold {obstacle}; use version 2")
    # Few readers know version 1.1's R per port, or agree on normalising by commented impedances.
    fragile = unequal or (not plain and network.set != S)
    if noise:  # scikit-rf finds version 1 noise only after a fall in frequency, and a second point
        fragile |= network.points == 1 or noise.frequency_hz[0] == network.frequency_hz[-1]
    if network.mixed_mode and not mixed:
        warn(
            "Touchstone can mark only S, Y or Z at references 2R and R/2 as mixed-mode, so the "
            "pairs go into a comment, and other tools will see plain ports"
        )
    if not plain:
        is_voltage = network.wave == "voltage"
        warn(
            f"complex or varying references{', and voltage waves,' * is_voltage} are not standard "
            "Touchstone: they go into HFSS-style comments, which many tools ignore. For a standard "
            f"file add --z0 50{' --wave power' * is_voltage}"
        )
    return _Dialect(
        version or (2 if obstacle or fragile else 1),
        resistances,
        mixed,
        noise.reference_ohm if noise else option_resistance,
    )


def _single_ended(network: Network, modal: list[float]) -> list[float] | None:
    found: dict[int, float] = {}
    for mode, reference in zip(network.mixed_mode, modal, strict=True):
        resistance = reference / mode.reference_factor
        if any(found.setdefault(port, resistance) != resistance for port in mode.ports):
            return None
    return None if network.set.is_sided else [found[port] for port in sorted(found)]


def _header(
    network: Network,
    dialect: _Dialect,
    form: str,
    unit: str,
    unknown: tuple[int, ...],
    remarks: list[str],
) -> Iterator[str]:
    yield from comment_lines(network, network.labels)
    yield from layout_comments(network, dialect.mixed)
    yield from unknown_comments(unknown)
    yield from remarks
    # Comments from the input may still describe its columns, so say what these are.
    scaled = " in units of R" if dialect.version == 1 and network.set != S else ""
    yield f"! {OWN_PREFIX} {network.set.title}{scaled} ({_FORM_WORDS[form]}), frequency in {unit}"
    if dialect.resistances is None or network.wave == "voltage":
        yield f"! S-parameter uses the {network.wave} definition"
    per_port = any(ohms != dialect.option_resistance for ohms in dialect.resistances or ())
    listed = _numbers(*dialect.resistances or ())
    resistance = (
        listed if per_port and dialect.version == 1 else _numbers(dialect.option_resistance)
    )
    option_line = f"# {unit} {network.set.title} {form.upper()} R {resistance}"
    if dialect.version == 1:
        yield option_line
        return
    yield from ("[Version] 2.0", option_line, f"[Number of Ports] {network.ports}")
    if network.ports == 2:
        yield "[Two-Port Data Order] 21_12"
    yield f"[Number of Frequencies] {network.points}"
    if network.noise:
        yield f"[Number of Noise Frequencies] {len(network.noise.frequency_hz)}"
    if per_port:
        yield f"[Reference] {listed}"
    if dialect.mixed:
        yield f"[Mixed-Mode Order] {format_modes(network.mixed_mode)}"
    yield "[Network Data]"


def _numbers(*values: float) -> str:
    return " ".join(repr(float(value)).removesuffix(".0") for value in values)


def _separators(ports: int) -> bytes:
    """What follows each number of a record: matrix rows start lines of at most four pairs."""
    if ports <= 2:
        return b" " * (2 * ports * ports) + b"\n"
    row = bytearray(b" " * (2 * ports))
    row[2 * _PAIRS_PER_LINE - 1 :: 2 * _PAIRS_PER_LINE] = b"\n" * (ports // _PAIRS_PER_LINE)
    row[-1:] = b"\n"
    return b" " + bytes(row) * ports


def _network_data(
    network: Network, dialect: _Dialect, form: str, exponent: int, digits: int | None
) -> Iterator[bytes]:
    ports = network.ports
    matrix: Complex = network.matrix.transpose(0, 2, 1) if ports == 2 else network.matrix
    unit = None
    if dialect.version == 1 and network.set != S:
        top, bottom = version_1_units(network.set, (dialect.option_resistance,) * ports)
        unit = top.T.reshape(-1), bottom.T.reshape(-1)
    separators = _separators(ports)
    in_comments = dialect.resistances is None
    if in_comments:
        separators = separators[:-1] + _IMPEDANCE_MARK + b" " * (2 * ports - 1) + b"\n"

    def printed(block: slice) -> bytes:
        columns = [
            from_hertz(network.frequency_hz[block], exponent)[:, None],
            to_printed_parts(matrix[block].reshape(-1, ports * ports), form, digits, unit),
        ]
        if in_comments:
            columns.append(to_printed_parts(network.z0[block], "ri", None))
        text = print_records(np.concatenate(columns, axis=1), separators)
        return text.replace(_IMPEDANCE_MARK, b"\n! Port Impedance ") if in_comments else text

    return over_blocks("writing", printed, network.points, ports * ports)
