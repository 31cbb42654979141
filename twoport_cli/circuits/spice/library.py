"""Which part of a file is the circuit: its top level, or one subcircuit of a maker's library."""

from __future__ import annotations

from difflib import get_close_matches

from ...errors import ReadError, counted, listing, printable, quoted
from .deck import Body, Deck

_MOST_LISTED = 1000


def chosen_body(deck: Deck, source: str, name: str | None) -> Body:
    top = deck.top
    if name is None and top.elements:
        return top
    if name is not None and name.lower() in top.subcircuits:
        return top.subcircuits[name.lower()]
    if not top.subcircuits:
        cause = "the netlist has no elements; note that its first line is the title"
        if deck.sections:
            cause = (
                f"this library has the sections {printable(listing(deck.sections))}. Choose one "
                "in a netlist of one line, '.lib FILE SECTION'"
            )
        elif name is not None:
            cause = f"there is no subcircuit named {quoted(name)}, nor any other"
        raise ReadError(source, cause + deck.missing_files())
    bodies = list(top.subcircuits.values())
    calls = (card for body in bodies for card in body.elements if card.keyword[0] == "x")
    helpers = {card.words[-1].lower() for card in calls}
    parts = [body for body in bodies if body.name.lower() not in helpers] or bodies
    if name is None:
        if len(parts) == 1:
            return parts[0]
        raise ReadError(source, f"choose one of {_listed(parts)}")
    # An order number is often only a piece of the name.
    near = [key for key in top.subcircuits if name.lower() in key]
    near = near or get_close_matches(name.lower(), top.subcircuits, n=1)
    hint = f" Did you mean {quoted(top.subcircuits[near[0]].name)}?" if len(near) == 1 else ""
    raise ReadError(
        source, f"there is no subcircuit named {quoted(name)}.{hint} Choose one of {_listed(parts)}"
    )


def _listed(bodies: list[Body]) -> str:
    shown = bodies[:_MOST_LISTED]
    width = min(max(len(body.name) for body in shown), 60)
    lines = [printable(f"  {body.name:{width}}  pins {' '.join(body.pins)}") for body in shown]
    lines += [f"  and {len(bodies) - len(shown):,} more"] * (len(bodies) > len(shown))
    return "\n".join([f"{counted(len(bodies), 'subcircuit')} with --subckt NAME:", *lines])
