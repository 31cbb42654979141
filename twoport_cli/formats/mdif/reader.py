"""MDIF to a Network. Columns count by their names, never by their places."""

from __future__ import annotations

import re
from collections import Counter
from functools import partial

import numpy as np

from ...core.arrays import Complex, Real
from ...core.network import Network
from ...core.noise import Noise
from ...core.sets import SETS
from ...errors import UsageError, listing, printable, quoted
from ..csv.columns import Place
from ..csv.numbers import complex_columns, halves_of, real_traces
from ..reading.assembly import check_angles, check_magnitudes
from ..reading.choices import Choice, read_chosen
from ..reading.datasets import (
    NOISE,
    Dataset,
    as_network,
    make_noise,
    matrix_problem,
    report_unread_reference,
)
from ..reading.traces import Trace, choose_matrix, has_entries, unit_exponent, whole_trace
from ..text.number_forms import rescaled, to_complex, to_hertz
from ..text.source import Source
from ..touchstone.normalisation import version_1_units
from ..touchstone.option_line import OptionLine, parse_option_line
from .blocks import Block, Column, read_blocks, read_table

# The places of a trace's two numbers in a record; a real trace has no second.
Places = dict[Trace, tuple[int, int | None]]
_GENERALISED = OptionLine(0, "s", "ri")  # what holds without an option line
_NUMBERED = re.compile(r"(?i)n([0-9]{2}|[0-9]{1,4}_[0-9]{1,4})x")
_FREQUENCY = re.compile(r"(?i).*freq|f(?:$|[\[(_ ]|[kmgt]?hz)")
_OTHER_SWEEP = re.compile(r"(?i).*(?:pow|pwr|time|temp|bias|volt)|p(?:in|out|av)|[vi][a-z]{0,2}$")
_NOT_FREQUENCY = "the sweep is over {}, not over frequency; export a frequency sweep"
_PORT_IMPEDANCE = re.compile(r"(?i)port impedance\s*[-+.0-9]")
_CONVERSION = re.compile(r"(?i)\bfc\b(.*)")


def read_mdif(source: Source) -> Network:
    blocks, comments = read_blocks(source)
    choices = []
    verdicts: dict[object, tuple[str, bool]] = {}
    for index, block in enumerate(blocks):
        if _is_noise(block) and index:
            continue
        header = () if _is_noise(block) else (*block.columns, *block.variables)
        if header not in verdicts:  # a sweep repeats one header thousands of times
            places = _places(block, "s") if header else {}
            verdicts[header] = (
                _problem(block, places),
                has_entries([*places, *_parts(block, places)]),
            )
        read = partial(_network, source, blocks, index, comments)
        description = ", ".join(block.settings) or block.name
        choices.append(Choice(description, block.line, read, *verdicts[header]))
    return read_chosen(source, choices)


def _is_noise(block: Block) -> bool:
    return block.name.lower() == "ndata"


def _places(block: Block, numbered_set: str) -> Places:
    """`n21x` and `n21y` are the parts of an entry of the set that the option line names."""
    starts = {column.name.lower(): column.start for column in block.columns[::-1]}
    places: Places = {}
    for name, start, is_complex in block.columns:
        if (match := _NUMBERED.fullmatch(name)) and f"n{match[1]}y" in starts:
            if trace := whole_trace(numbered_set + match[1]):
                places.setdefault(trace, (start, starts[f"n{match[1]}y"]))
        elif trace := whole_trace(name):
            places.setdefault(trace, (start, start + 1 if is_complex else None))
    return places


def _parts(block: Block, places: Places) -> dict[Trace, Place]:
    """Real columns such as `dB(S[2,1])`, which count where there is no complex entry."""
    names = {column.start: column.name for column in block.columns if not column.is_complex}
    return (
        {} if has_entries(places) else real_traces([names.get(n, "") for n in range(block.width)])
    )


def _frequency_column(block: Block) -> Column | None:
    return next((column for column in block.columns if _FREQUENCY.match(column.name)), None)


def _problem(block: Block, places: Places) -> str:
    traces = [*places, *_parts(block, places)]
    if not has_entries(traces):
        names = printable(listing(column.name for column in block.columns))
        return f"this block holds no S, Z or Y matrix, only {names or 'unnamed columns'}"
    swept = block.columns[0].name
    if not _frequency_column(block):
        if whole_trace(swept) or _NUMBERED.match(swept):
            return "this block has no frequencies"
        if _OTHER_SWEEP.match(swept) or any(map(_FREQUENCY.match, block.variables)):
            return _NOT_FREQUENCY.format(quoted(swept))
    if problem := matrix_problem(traces):
        return problem
    real = [e for e in choose_matrix(traces).entries() if e in places and places[e][1] is None]
    return f"{real[0]} has no phase: its column is not marked (complex)" if real else ""


def _network(source: Source, blocks: list[Block], index: int, comments: list[str]) -> Network:
    block = blocks[index]
    option = _option(source, block, _GENERALISED)
    places = _places(block, option.set)
    if problem := _problem(block, places):
        raise source.error(problem, block.line)
    table, lines = read_table(source, block)
    _check_sweep(source, block, table)
    _report_unread(source, block, comments)
    numbered = any(_NUMBERED.fullmatch(column.name) for column in block.columns)
    if numbered and block.option is None:
        message = "this block has no option line; '# Hz S RI R 50' is assumed"
        source.repair("options", message, block.line)
    is_normalised = numbered and option.set != "s"

    parts = _parts(block, places)

    def values(wanted: list[Trace]) -> Complex:
        if wanted[0] in parts:
            return complex_columns(
                source, table, [parts[t] for t in wanted], lambda n: int(lines[n])
            )
        at = [places[trace] for trace in wanted]
        found = _values(table, at, option.form)
        if option.form != "ri" and len(wanted[0].ports) == 2:
            sizes, angles = (table[:, list(parts)] for parts in zip(*at, strict=True))
            check_angles(source, angles)
            if option.form == "ma":
                check_magnitudes(source, sizes, angles, lambda point: int(lines[point]))
        is_matrix = len(wanted[0].ports) == 2 and wanted[0].symbol == option.set
        if is_normalised and is_matrix and len(wanted) != len(choose_matrix(wanted).entries()):
            raise source.error(
                f"the normalised {option.set.upper()} matrix is incomplete", block.line
            )
        return _in_ohms(source, found, option) if is_normalised and is_matrix else found

    noise = _noise_block(blocks, index)
    dataset = Dataset(
        _frequencies(block, table, option),
        [*places, *parts],
        values,
        (*comments, *block.settings),
        option.resistances,
        _noise(source, noise, option) if noise else None,
        lambda point: int(lines[point]),
        halves_of(parts),
    )
    return as_network(source, dataset)


def _check_sweep(source: Source, block: Block, table: Real) -> None:
    column, first = _frequency_column(block), quoted(block.columns[0].name)
    if column is None:
        cause = f"the first column, {first}, is taken as the frequency"
        source.repair("sweep", f"{cause}; if the sweep is over something else, the result is wrong")
    elif (
        column.start and len(table) > 1 and (table[:, column.start] == table[0, column.start]).all()
    ):
        raise source.error(_NOT_FREQUENCY.format(first), block.line)


def _report_unread(source: Source, block: Block, comments: list[str]) -> None:
    counts = Counter(filter(None, (whole_trace(column.name) for column in block.columns)))
    if repeated := [trace for trace, count in counts.items() if count > 1]:
        source.repair("repeated", f"of several {repeated[0]}, the first is read", block.line)
    unread = (column.name for column in block.columns if not whole_trace(column.name))
    report_unread_reference(source, [*unread, *block.settings], block.line)
    if not source.options.in_z0 and any(map(_PORT_IMPEDANCE.match, comments)):
        message = "'Port Impedance' comments are not read in MDIF; --in-z0 states the references"
        source.repair("impedances", message)


def _option(source: Source, block: Block, default: OptionLine) -> OptionLine:
    """`# GHz S MA R 50`, or `# AC( GHz S MA R 50 FC 1 0 )`, where output = FC[0] f + FC[1]."""
    if block.option is None:
        return default
    line, text = block.option.line, re.sub(r"(?i)\bac\b|[()]", " ", block.option.text)
    conversion = _CONVERSION.search(text)
    if conversion and not re.fullmatch(r"\s*1(?:\.0*)?\s+0(?:\.0*)?\s*", conversion[1]):
        source.repair(
            "mixer", "FC says that the output is at another frequency; it is ignored", line
        )
    try:
        option = parse_option_line(_CONVERSION.sub("", text))
    except UsageError as error:
        raise source.error(str(error), line) from None
    has_reference = re.search(r"(?i)\br(?![a-z])", text)
    return option if has_reference else option._replace(resistances=default.resistances)


def _frequencies(block: Block, table: Real, option: OptionLine) -> Real:
    column = _frequency_column(block) or block.columns[0]
    exponent = unit_exponent(column.name)
    return to_hertz(table[:, column.start], option.exponent if exponent is None else exponent)


def _values(table: Real, places: list[tuple[int, int | None]], form: str) -> Complex:
    first = table[:, [start for start, _ in places]]
    second = table[:, [start if other is None else other for start, other in places]]
    is_real = np.array([other is None for _, other in places])
    return np.where(is_real, first, to_complex(first, second, form))


def _in_ohms(source: Source, values: Complex, option: OptionLine) -> Complex:
    ohms, ports = option.resistances[0], round(values.shape[1] ** 0.5)
    if len(set(option.resistances)) > 1 or ohms.imag or ohms.real <= 0:
        raise source.error(f"{option.set.upper()} data need one positive R on the option line")
    if ohms != 1:
        source.repair(
            "normalised",
            f"the {option.set.upper()} values are taken as normalised to R, as in Touchstone 1; "
            "if they are not, write R 1 and give --in-z0",
        )
    top, bottom = version_1_units(SETS[option.set], (ohms.real,) * ports)
    return rescaled(values, top.ravel(), bottom.ravel())


def _noise_block(blocks: list[Block], index: int) -> Block | None:
    """The NDATA that follows the block, or else the one that the same variables single out."""
    own = blocks[index].variables
    for block in blocks[index + 1 :]:
        if _is_noise(block) and block.variables == own:
            return block
        if block.variables != own or has_entries(_places(block, "s")):
            break
    alike = [block for block in blocks if block.variables == own]
    networks = [b for b in alike if not _is_noise(b) and has_entries(_places(b, "s"))]
    return next(filter(_is_noise, alike), None) if len(networks) == 1 else None


def _noise(source: Source, block: Block, network_option: OptionLine) -> Noise:
    """NFmin in dB, Gamma_opt against R in the block's own form, and Rn in units of R."""
    option = _option(source, block, network_option._replace(form="ma"))
    table, _ = read_table(source, block)
    places = _places(block, "s")
    nf_min, gamma, rn = NOISE
    if Trace("s", ("1", "1")) in places:
        places[gamma] = places[Trace("s", ("1", "1"))]
    if not all(trace in places for trace in NOISE) or places[gamma][1] is None:
        usual: Places = {nf_min: (1, None), gamma: (2, 3), rn: (4, None)}
        if block.width != 5 or any(places[t][0] != usual[t][0] for t in NOISE if t in places):
            raise source.error("NDATA needs the columns F, nfmin, n11x, n11y and rn", block.line)
        cause = "the noise columns are taken to be F, nfmin, n11x, n11y and rn"
        source.repair("noise columns", cause, block.line)
        places = usual
    values = _values(table, [places[trace] for trace in NOISE], option.form)
    ohms = option.resistances[0].real
    with np.errstate(all="ignore"):
        columns = values[:, 0].real, values[:, 1], values[:, 2].real * ohms
    return make_noise(source, block.line, _frequencies(block, table, option), *columns, ohms)
