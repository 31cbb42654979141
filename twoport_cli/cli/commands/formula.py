"""twoport formula"""

from __future__ import annotations

import re

import click

from ...analysis.metrics.loaded import LOADED_FUNCTIONS
from ...core.notation.units import MAX_PORTS, parse_impedance
from ...core.sets import SETS, ParameterSet, parse_set
from ...errors import UsageError, quoted
from ...operations.connecting.combine import CONNECTIONS
from ..options.parameters import Parsed, command, one_of, quiet
from ..options.steps import SET, wave_option
from ..options.typesetting import Typesetting, typesetting_options
from .circuit.options import TERMINATION


def _references(text: str) -> tuple[str | complex, ...]:
    words = [word.strip() for word in text.split(",")]
    is_name = [
        bool(re.fullmatch(r"[ZR](?:0[0-9]?|[0-9]|[a-z]{1,3})?", word, re.I)) for word in words
    ]
    if len(words) > 2 or any(
        word[:1].isalpha() and word[:1] not in "jJ" and not n
        for word, n in zip(words, is_name, strict=True)
    ):
        raise UsageError(
            f"{quoted(text)} is not one or two impedances, or names such as Z0, R0 or Zs,Zl"
        )
    return tuple(
        word[0].upper() + word[1:] if named else parse_impedance(word)
        for word, named in zip(words, is_name, strict=True)
    )


def _target(text: str) -> ParameterSet | str:
    return text if text.lower() in LOADED_FUNCTIONS else parse_set(text)


@command(
    examples="""
        twoport formula z abcd
        twoport formula s z --z0 R0 -f latex
        twoport formula z zin
        twoport formula s s --connect cascade --networks 3
        twoport formula abcd abcd --flip
        twoport formula s t-ab --modes 2
        twoport formula s "V1,b2=-I1,a2" --wave pseudo -o rule.py
    """,
)
@click.argument("source", metavar="FROM", type=SET)
@click.argument("target", metavar="TO", type=Parsed("TO", _target, [*SETS, *LOADED_FUNCTIONS]))
@click.option(
    "--connect",
    type=one_of("connection", "cascade", *CONNECTIONS),
    metavar="HOW",
    help=f"Join networks a, b, ..., all given as FROM: cascade, {', '.join(CONNECTIONS)}.",
)
@click.option("--networks", type=int, metavar="N", help="How many to join: 2 (the default) to 100.")
@click.option("--flip", is_flag=True, help="Turn the result round: exchange its sides.")
@click.option("--load", type=TERMINATION, help="Ohms, open, short or a symbol. Default: ZL.")
@click.option("--source", "source_ohms", type=TERMINATION, help="Likewise. Default: ZS.")
@click.option(
    "--modes",
    type=click.IntRange(1, MAX_PORTS // 2),
    metavar="M",
    help="Give the block form upper * inv(lower), for M modes a side.",
)
@click.option(
    "--z0",
    type=Parsed("Z[,Z]", _references),
    help="The reference of both sides or of each: numbers, complex symbols that start with Z, or "
    "real ones that start with R. Default: Z01,Z02; R0 for a loaded function or --connect.",
)
@wave_option
@typesetting_options
@quiet
def formula(
    source: ParameterSet,
    target: ParameterSet | str,
    connect: str | None,
    networks: int | None,
    flip: bool,
    load: str | complex | None,
    source_ohms: str | complex | None,
    modes: int | None,
    z0: tuple[str | complex, ...] | None,
    wave: str | None,
    destination: Typesetting,
) -> None:
    """Derive the rule that converts one set to another.

    FROM and TO are names from 'twoport sets', or equations. TO may also be a loaded function: zin,
    zout, or zt, yt, av or ai and their -rev forms. The rule comes from the same table as every
    numeric conversion, with the condition under which the result exists. Needs the 'symbolic'
    extra.
    """
    from ...api.circuit import formulas

    text = formulas.formula(
        source,
        target,
        connect=connect,
        networks=networks,
        flip=flip,
        modes=modes,
        z0=z0,
        wave=wave or "power",
        source_ohms=source_ohms,
        load_ohms=load,
        style=destination.style,
    )
    destination.send_text(text)
