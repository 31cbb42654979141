"""Touchstone text to a Network."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ...core.arrays import Array, Complex, Real, blocks, is_all
from ...core.network import Network, references
from ...core.noise import Noise
from ...core.parallel.stages import MOST_WAITING_ENTRIES, Stages
from ...core.ports.pairs import Mode, check_modes, format_modes, parse_modes
from ...core.sets import SETS, S
from ...errors import UsageError, counted
from ..reading.assembly import (
    assemble,
    check_angles,
    check_last_number,
    check_magnitudes,
    modal_references,
    with_unknown_references,
    zeros_as_unknown,
)
from ..text.number_forms import rescaled, to_complex, to_hertz
from ..text.parsing import Rows
from ..text.source import Cursor, Source
from .annotations import (
    Annotations,
    current_comments,
    hinted_wave,
    is_own,
    read_annotations,
    report_other_columns,
)
from .body import Body, read_body
from .framing import frame_version_1, ports_in_extension
from .header import Header, Statement, read_header
from .keywords import Declared, frame_version_2, read_declarations
from .layout_comments import with_recorded_layout
from .noise import commented_noise, read_noise
from .normalisation import TWO_PORT_SIDES, version_1_units
from .option_line import OptionLine, is_option_line, parse_option_line, parse_references
from .references import commented_references, ports_said_unknown

T = TypeVar("T")


def read_touchstone(source: Source) -> Stages[Network]:
    """In three stages: the header, the numbers, and their meaning."""
    cursor = Cursor(source)
    header = read_header(source, cursor)
    declared = read_declarations(source, header)
    yield
    body = read_body(source, cursor)
    if len(body.rows.values) <= 2 * MOST_WAITING_ENTRIES:
        yield
    if not len(body.rows.lines):
        raise source.error("there are no network data: the file ends here", cursor.number or None)
    option = _option_line(source, header, body)
    if declared:
        ports = declared.ports
        records, noise_rows = frame_version_2(source, header, body, declared)
    else:
        ports, records, noise_rows = frame_version_1(source, body.rows)
    check_last_number(source, noise_rows or body.rows)
    if declared:
        _check_end(source, body.rows)
    _check_finite(source, body.rows, records, option)
    parameter_set = SETS[option.set]
    if parameter_set.is_sided and ports != 2:
        raise source.error(f"{parameter_set.title} needs 2 ports", header.option_lines[0].line)

    frequency_hz = to_hertz(records[:, 0], option.exponent)

    def line_of(point: int) -> int:
        return body.rows.line_of(point * (records.strides[0] // records.itemsize))

    if option.form != "ri":
        check_angles(source, records[:, 2::2])
    if option.form == "ma":
        check_magnitudes(source, records[:, 1::2], records[:, 2::2], line_of)
    if option.form == "db" and ports == 2 and parameter_set == S and records.shape[1] == 9:
        _empty_placeholders(
            records[:, 1:].view(complex), bool(declared and declared.order == "12_21")
        )
    matrix = _matrix(source, records, ports, option.form, declared)
    comments = current_comments(source, header.comments)
    notes = read_annotations(source, comments + body.comments.remarks(), ports)
    modes = _modes(source, header, notes, ports)
    z0 = _stated_references(source, header, body, option, ports)
    if declared is None and parameter_set != S:
        _denormalise(source, matrix, option, z0)
    z0, unknown = zeros_as_unknown(z0, ports)
    if modes:
        z0 = modal_references(source, z0, modes)
        unknown = [n for n, mode in enumerate(modes, 1) if mode.ports[0] in unknown]
    said_unknown = ports_said_unknown(comments, ports, parameter_set == S)
    unknown = said_unknown or unknown
    wave = notes.wave or "power"
    per_point = None if source.options.in_z0 else body.comments.references(len(records), ports)
    if per_point is not None:
        z0, wave = per_point, _port_impedance_wave(source, notes, per_point)
        unknown = said_unknown if is_own(comments) else []
        if declared is None and parameter_set != S and (z0 != option.resistances[0]).any():
            source.repair(
                "unit", f"{parameter_set.title} is taken as normalised to the option line's R"
            )
    elif parameter_set == S and not modes and not source.options.in_z0:
        commented = commented_references(source, comments, frequency_hz, ports)
        z0, unknown = (z0, unknown) if commented is None else (commented, [])
    noise = noise_rows and _noise(source, noise_rows, option, z0, declared is None)
    network = assemble(
        source,
        frequency_hz,
        matrix,
        z0,
        line_of,
        set=parameter_set,
        wave=wave,
        sides=TWO_PORT_SIDES if parameter_set.is_sided else None,
        sides_assumed=parameter_set.is_sided,
        labels=notes.labels,
        mixed_mode=modes,
        comments=notes.comments,
        noise=noise or commented_noise(source, comments, ports),
    )
    network = with_unknown_references(source, network, unknown)
    report_other_columns(source, comments, network)
    return with_recorded_layout(source, network, comments)


def _check_end(source: Source, rows: Rows) -> None:
    """Many whole files lack [End], but those end their last line."""
    if source.ends_in_newline:
        return
    last = int(rows.lines[-1])
    text, *after = source.lines(last, last + 1)
    if not after and "!" not in text:
        message = "the file stops without [End] or a line end, so its last number may be cut off"
        source.repair("cut off", message, last)


def _parsed(source: Source, statement: Statement, parse: Callable[[str], T]) -> T:
    try:
        return parse(statement.text)
    except UsageError as error:
        raise source.error(str(error).partition("\n")[0], statement.line) from None


def _option_line(source: Source, header: Header, body: Body) -> OptionLine:
    if not header.option_lines:
        if body.option_lines or not (header.keywords or ports_in_extension(source.suffix)):
            raise source.error(
                "no option line such as '# GHz S MA R 50' or row of column names comes before "
                "the data, so their meaning is unknown; add one",
                int(body.rows.lines[0]),
            )
        source.repair("options", "there is no option line; '# GHz S MA R 50' is assumed")
        return OptionLine()

    def parse(text: str) -> OptionLine:
        return parse_option_line(text, body.decimal_comma)

    first, *later = header.option_lines + body.option_lines
    option = _parsed(source, first, parse)
    for statement in later:
        if not is_option_line(statement.text):
            source.repair("hash", "a line that starts with # is skipped", statement.line)
        elif _parsed(source, statement, parse) != option:
            message = "this option line differs from the first, which alone counts"
            source.repair("options", message, statement.line)
    return option


def _check_finite(source: Source, rows: Rows, records: Real, option: OptionLine) -> None:
    if is_all(np.isfinite(rows.values)):
        return
    bad = np.flatnonzero(~np.isfinite(rows.values))
    size = records.strides[0] // records.itemsize
    if option.form == "db":
        is_magnitude = (bad % size % 2 == 1) & (bad < len(records) * size)
        bad = bad[~(is_magnitude & (rows.values[bad] == -np.inf))]
    if bad.size:
        raise source.error(
            f"{rows.values[bad[0]]} is not a measured value; remove this frequency or measure "
            "again",
            rows.line_of(int(bad[0])),
        )


def _matrix(
    source: Source, records: Real, ports: int, form: str, declared: Declared | None
) -> Complex:
    """The (F, N, N) matrix, decoded in the records' own memory."""
    values = records[:, 1:].view(complex)
    if form != "ri":
        for block in blocks(*values.shape):
            values[block] = to_complex(values[block].real, values[block].imag, form)
    if declared and declared.triangle != "full":
        indices = np.tril_indices if declared.triangle == "lower" else np.triu_indices
        rows, columns = indices(ports)
        matrix = np.empty((len(records), ports, ports), complex)
        matrix[:, rows, columns] = matrix[:, columns, rows] = values
        return matrix
    matrix = values.reshape(-1, ports, ports)
    if ports != 2 or (declared and declared.order == "12_21"):
        return matrix
    if declared and declared.order is None and (matrix[:, 0, 1] != matrix[:, 1, 0]).any():
        source.repair("two-port order", "[Two-Port Data Order] is missing; 21_12 is assumed")
    return matrix.transpose(0, 2, 1)


def _empty_placeholders(pairs: Complex, by_rows: bool) -> None:
    """A one-path analyser writes `0 0` for what it has not measured, in dB too. `pairs` is (F, 4).

    As data, 0 dB both through and back from one port would be twice the power that went in.
    """
    reverse = pairs[:, 1::2] if by_rows else pairs[:, 2:]
    if not (reverse[0].any() or reverse.any()) and pairs.any():
        pairs[:, ~pairs.any(axis=0)] = -np.inf


def _stated_references(
    source: Source, header: Header, body: Body, option: OptionLine, ports: int
) -> Complex:
    """(N,) references of the single-ended ports: from --in-z0, [Reference] or the option line."""
    if source.options.in_z0:
        return np.array(references(source.options.in_z0, 1, ports)[0])
    values = list(option.resistances)
    line = header.option_lines[0].line if header.option_lines else None
    if statement := header.keywords.get("reference"):
        values = _parsed(source, statement, lambda text: parse_references(text, body.decimal_comma))
        line = statement.line
    if len(values) != ports and (statement or len(values) != 1):
        raise source.error(
            f"{counted(len(values), 'reference')} for {counted(ports, 'port')}", line
        )
    if any(value.real < 0 for value in values):
        raise source.error("a reference must be positive; state it with --in-z0", line)
    return np.array(values * (ports // len(values)), complex)


def _denormalise(source: Source, matrix: Complex, option: OptionLine, z0: Complex) -> None:
    if z0.imag.any() or (z0.real <= 0).any():
        raise source.error(
            f"version 1 holds {option.set.upper()} in units of R, which must be real and "
            "positive; state it with --in-z0"
        )
    if (z0 != z0[0]).any():
        message = "with one R per port, the data are taken to relate V/sqrt(R) and I*sqrt(R)"
        source.repair("per-port R", message)
    with np.errstate(all="ignore"):
        top, bottom = version_1_units(SETS[option.set], tuple(z0.real.tolist()))
    for block in blocks(len(matrix), top.size):
        matrix[block] = rescaled(matrix[block], top, bottom)


def _modes(source: Source, header: Header, notes: Annotations, ports: int) -> tuple[Mode, ...]:
    def checked(text: str) -> tuple[Mode, ...]:
        modes = parse_modes(text)
        check_modes(modes, ports)
        return modes

    if source.options.in_mixed_mode:
        return checked(source.options.in_mixed_mode)
    if statement := header.keywords.get("mixed mode order"):
        return _parsed(source, statement, checked)
    if any(mode.kind == "D" for mode in notes.mixed_mode):
        source.repair(
            "pairs",
            "the comments mark mixed-mode data but do not name the physical ports; "
            f"'{format_modes(notes.mixed_mode)}' is assumed (see --in-mixed-mode)",
        )
        return notes.mixed_mode
    return ()


def _port_impedance_wave(source: Source, notes: Annotations, z0: Array) -> str:
    hint = hinted_wave(notes.comments)
    if hint and not notes.wave and not source.options.in_wave and z0.imag.any():
        source.repair(
            "wave",
            f"port impedances are read with traveling waves, but a comment speaks of {hint} "
            f"waves; if it is right, give --in-wave {hint}",
        )
    return notes.wave or "traveling"


def _noise(
    source: Source, rows: Rows, option: OptionLine, z0: Complex, normalised: bool
) -> Noise | None:
    stated = source.options.in_z0 if normalised else None
    ohms = complex((stated or option.resistances)[0])
    if not ohms:  # the option line names no R
        ohms = complex(z0.flat[0])
        if ohms.imag or (np.atleast_2d(z0)[:, 0] != ohms).any():
            source.repair("noise", "noise data are left out: they refer to no fixed resistance")
            return None
    return read_noise(source, rows, option.exponent, ohms, normalised)
