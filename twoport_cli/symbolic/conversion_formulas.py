"""Formulas between sets, as users ask for them."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral

from ..analysis.metrics.loaded import LOADED_FUNCTIONS
from ..core.sets import ParameterSet, parse_set
from ..core.waves import parse_wave
from ..errors import UsageError, quoted, unknown_name, warn
from ..operations.connecting.combine import CONNECTIONS
from .conversions.connections import MAX_NETWORKS, derive_formulas
from .conversions.rules import derive
from .conversions.writing import IDENTITY, formulas_text, rule_text


def conversion_formula(
    source: str | ParameterSet,
    target: str | ParameterSet,
    *,
    connect: str | None = None,
    networks: int | None = None,
    flip: bool = False,
    modes: int | None = None,
    z0: str | complex | Sequence[str | complex] | None = None,
    wave: str = "power",
    source_ohms: str | complex | None = None,
    load_ohms: str | complex | None = None,
    style: str = "text",
) -> str:
    """The rule from one set to another, or to a loaded function: as "text", "latex" or "python".

    target: a set, or a loaded function such as "zin" or "av".
    connect: "cascade", "series", "parallel", "series-parallel" or "parallel-series", for the
        result of the networks a, b and so on, which are all given in `source`.
    networks: how many are connected, from 2 (the default) to 100.
    flip: turn the result round. Each side takes its reference along.
    modes: give the block form, for this many modes a side.
    z0: the reference of both sides or of each. By default Z01 and Z02 between two sets, else R0.
    source_ohms, load_ohms: for a loaded function; by default ZS and ZL. math.inf is open.
    Ohms may be symbols: names that start with R are real, and others complex.
    """
    given, wave = parse_set(source), parse_wave(wave)
    name = target.lower() if isinstance(target, str) and target.lower() in LOADED_FUNCTIONS else ""
    references = [z0] if isinstance(z0, str | int | float | complex) else z0
    if not name and (source_ohms is not None or load_ohms is not None):
        raise UsageError("--source and --load are for av, zin and the like; S takes --z0")
    if networks is not None and not connect:
        raise UsageError("--networks needs --connect, such as --connect cascade")
    if networks is not None and not (
        isinstance(networks, Integral) and 2 <= networks <= MAX_NETWORKS
    ):
        raise UsageError(f"--networks takes a whole number from 2 to {MAX_NETWORKS}")
    if not (given.uses_waves or (not name and parse_set(target).uses_waves)):
        for option in ["--z0"] * bool(references) + ["--wave"] * (wave != "power"):
            warn(f"{option} is not used: this formula has no waves, and so no reference")
    if not (name or connect):
        one = IDENTITY if modes else None
        rule = derive(given, parse_set(target), references or ("Z01", "Z02"), wave, one, flip)
        return rule_text(rule, modes, style)
    if modes:
        raise UsageError("--modes is for rules between two sets, not loaded functions or --connect")
    if connect not in (None, "cascade", *CONNECTIONS):
        raise unknown_name("connection", str(connect), ["cascade", *CONNECTIONS])
    if name and LOADED_FUNCTIONS[name].drive.side == 1:
        load_ohms = "ZL" if load_ohms is None else load_ohms
    elif name:
        source_ohms = "ZS" if source_ohms is None else source_ohms
    wanted = name or parse_set(target)
    terminations, count = (source_ohms, load_ohms), networks or (2 if connect else 1)
    formulas = derive_formulas(
        given, wanted, connect, references or ("R0",), wave, terminations, count, flip
    )
    entries = {
        str(entry) for own in formulas.given.values() for entry in own
    } | formulas.steps.keys()
    if clash := [z for z in (*terminations, *(references or ())) if z in entries]:
        raise UsageError(f"{quoted(str(clash[0]))} is an entry too; choose another name")
    return formulas_text(formulas, given, wanted, connect, wave, flip, style)
