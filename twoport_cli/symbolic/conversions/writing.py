"""Conversion formulas with the notes that say what they mean and where they hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...core.sets import ParameterSet
from ..algebra import sympy
from ..typeset import document, equations, function, returned, show
from .connections import Formulas
from .rules import Rule, two_port_entries

IDENTITY = sympy.Symbol("one", commutative=False)
_FLIPPED = "flipped: the result is turned round, and the two sides take their references along"


def rule_text(rule: Rule, modes: int | None, style: str) -> str:
    """Entries for a two-port, or the block form for `modes` modes a side."""
    notes = [
        f"from {_title(rule.source, 'M')}: {rule.source.definition}",
        f"to {_title(rule.target, 'N')}: {rule.target.definition}",
        *[_FLIPPED] * rule.flip,
        *[_waves_note(rule.wave, rule.references, rule.flip)] * rule.uses_waves,
    ]
    symbols = _symbols(rule.references if rule.uses_waves else ())
    if modes:
        notes.append(
            f"Blocks are {modes} x {modes}, side 1 first. References are diagonal and multiply "
            "from the left."
        )
        notes.append("exists where lower is invertible")
        body = _block_code(rule, modes, symbols) if style == "python" else _block_form(rule, style)
    else:
        entries, nonzero = two_port_entries(rule)
        notes.append(_existence(nonzero))
        if style == "python":
            body = [*_as_arrays(symbols), *returned(entries, str(rule.given[0]))]
        else:
            body = _equations_where(entries, nonzero, style)
    if style == "python":
        size, shape = (2 * modes, f"(..., {modes})") if modes else (2, "(...)")
        units = f"; a reference is one value, or {shape}, in ohms" if symbols else ""
        body = function(
            f"{_title(rule.source, 'M')}_to_{'flipped_' * rule.flip}{_title(rule.target, 'N')}",
            ["m", *(f"{z}=50" for z in symbols)],
            f"m has shape (..., {size}, {size}){units}.",
            [*_as_arrays(["m"]), *_unpacked("m", rule.given, modes), *body],
        )
    return document(notes, body, style)


def formulas_text(
    formulas: Formulas,
    source: ParameterSet,
    target: ParameterSet | str,
    connection: str | None,
    wave: str,
    flip: bool,
    style: str,
) -> str:
    """A loaded function, or the entries of a connection of the networks a, b and so on."""
    uses_waves = source.uses_waves or (not isinstance(target, str) and target.uses_waves)
    notes = [f"from {_title(source, 'M')}: {source.definition}"]
    *others, final = formulas.given
    joined = f"of {', '.join(others)} and {final} in {connection}"
    if connection == "cascade":
        notes.append(f"{joined}: side 2 of a meets side 1 of b{', and so on' * (len(others) > 1)}")
    elif connection:
        notes.append(f"{joined}; each port's two terminal currents stay equal")
    if formulas.is_stepwise:
        notes.append("in steps: a name that ends in _2 is of the first 2 networks, and so on")
    notes += [_FLIPPED] * flip
    notes.append(f"to {formulas.description}")
    notes += [_waves_note(wave, formulas.references, flip)] if uses_waves else []
    notes.append(_existence(formulas.nonzero, "holds" if formulas.is_stepwise else "exists"))
    if style != "python":
        lines = _equations_where(formulas.steps | formulas.entries, formulas.nonzero, style)
        return document(notes, lines, style)
    symbols = _symbols([*formulas.terminations, *(formulas.references if uses_waves else ())])
    body = _as_arrays([*formulas.given, *symbols])
    for name, own in formulas.given.items():
        body += _unpacked(name, own)
    shaped_like = " + ".join(str(own[0]) for own in formulas.given.values())
    body += equations(formulas.steps, style) + returned(formulas.entries, f"({shaped_like})")
    last = target if isinstance(target, str) else _title(target, "N")
    name = f"{_title(source, 'M')}_{connection or ''}_to_{'flipped_' * flip}{last}"
    arguments = [*formulas.given, *(f"{z}=50" for z in symbols)]
    docstring = "A matrix has shape (..., 2, 2); an impedance is one value, or (...), in ohms."
    return document(notes, function(name, arguments, docstring, body), style)


def _title(parameter_set: ParameterSet, letter: str) -> str:
    return parameter_set.title if parameter_set.is_named else letter


def _waves_note(wave: str, references: Sequence[Any], flip: bool) -> str:
    first, second = (show(z, "text") for z in references)
    when = ", before the flip" * flip
    return f"{wave} waves; the reference is {first} at side 1 and {second} at side 2{when}"


def _existence(nonzero: Any, verb: str = "exists") -> str:
    return "exists always" if nonzero == 1 else f"{verb} where {show(nonzero, 'text')} != 0"


def _equations_where(entries: Mapping[str, Any], nonzero: Any, style: str) -> list[str]:
    lines = equations(entries, style)
    if style == "latex" and nonzero != 1:
        lines.append(rf"\qquad \text{{where }} {show(nonzero, style)} \neq 0")
    return lines


def _symbols(ohms: Iterable[Any]) -> list[str]:
    return list(dict.fromkeys(str(z) for z in ohms if z.is_Symbol))


def _as_arrays(names: Iterable[str]) -> list[str]:
    return [f"{name} = np.asarray({name}, complex)" for name in names]


def _unpacked(matrix: str, entries: Sequence[Any], modes: int | None = None) -> list[str]:
    """The code that names the four entries or blocks of a matrix."""
    halves = (f":{modes}", f"{modes}:") if modes else ("0", "1")
    cells = [f"{matrix}[..., {row}, {column}]" for row in halves for column in halves]
    return [f"{entry} = {cell}" for entry, cell in zip(entries, cells, strict=True)]


def _blocks(rule: Rule) -> list[list[Any]]:
    """Without factors that a block shares with its gain, as in (Z01 + Z01*S11)/Z01."""

    def cancelled(gain: Any, block: Any) -> Any:
        terms = sympy.Add.make_args(block)
        shared = set.intersection(*(set(sympy.Mul.make_args(term)) for term in terms))
        common = sympy.Mul(*(factor for factor in shared if factor.is_commutative and factor != 0))
        return gain * common * sympy.Add(*(term / common for term in terms))

    pairs = zip(rule.gains, rule.rows, strict=True)
    return [[cancelled(gain, sympy.S.One * block) for block in row] for gain, row in pairs]


def _block_form(rule: Rule, style: str) -> list[str]:
    rows = [[show(entry.subs(IDENTITY, 1), style) for entry in row] for row in _blocks(rule)]
    name = _title(rule.target, "N").replace("-", "_")
    if style == "latex":
        a, b, c, d = map(" & ".join, rows)
        return [
            rf"{show(sympy.Symbol(name), style)} = \begin{{bmatrix}} {a} \\ {b} \end{{bmatrix}}",
            rf"  \begin{{bmatrix}} {c} \\ {d} \end{{bmatrix}}^{{-1}}",
        ]
    a, b, c, d = map(", ".join, rows)
    upper, lower = f"upper = [[{a}],\n         [{b}]]", f"lower = [[{c}],\n         [{d}]]"
    return [f"{name} = upper * inv(lower)", upper, lower]


def _block_code(rule: Rule, modes: int, symbols: Sequence[str]) -> list[str]:
    body = [f"{z} = np.atleast_1d(np.asarray({z}, complex))[..., None]" for z in symbols]
    body.append(f"one = np.broadcast_to(np.eye({modes}), {rule.given[0]}.shape)")
    rows = [[show(x, "python") if x != 0 else "0 * one" for x in row] for row in _blocks(rule)]
    for label, half in (("upper", rows[:2]), ("lower", rows[2:])):
        body += [f"{label} = np.block([", *(f"    [{', '.join(row)}]," for row in half), "])"]
    return [*body, "return upper @ np.linalg.inv(lower)"]
