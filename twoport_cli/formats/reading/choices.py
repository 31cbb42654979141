"""Files that hold several networks, and the one that --pick takes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...core.network import Network
from ...errors import UsageError, counted, listing, printable, shorten
from ..text.source import Source


class Choice(NamedTuple):
    """A block of data. Every block takes a number, but only one with entries is a network."""

    description: str
    line: int | None
    read: Callable[[], Network] | None
    problem: str = ""  # why it cannot be read, as far as its header tells
    has_entries: bool = True


def read_chosen(source: Source, choices: Sequence[Choice]) -> Network:
    """The network that was asked for, or else the first that can be read."""
    networks = {n: each for n, each in enumerate(choices, 1) if each.has_entries}
    networks = networks or {1: choices[0]}
    first = next((n for n, each in networks.items() if not each.problem), min(networks))
    options = source.options
    number = first if options.pick is None else options.pick
    menu = listing((f"{n} ({shorten(c.description, 60)})" for n, c in networks.items()), 12)
    held, advice = f"the file holds {counted(len(networks), 'network')}", "--pick chooses from"
    if number not in networks:
        raise UsageError(f"{held}; {advice} {printable(menu)}")
    chosen = networks[number]
    if chosen.problem or chosen.read is None:
        raise source.error(chosen.problem, chosen.line)
    if options.on_networks:
        options.on_networks({n: each.description for n, each in networks.items()}, number)
    if len(networks) > 1 and options.pick is None and (options.strict or not options.on_networks):
        which = "the first" if number == min(networks) else f"number {number}"
        source.repair("pick", f"{held} and {which} is read; {advice} {printable(menu)}")
    return chosen.read()
