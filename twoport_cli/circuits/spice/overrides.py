"""Values given from outside the netlist, in place of those of its .param cards."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from numbers import Real

from ...errors import UsageError, quoted, unknown_name, warn
from .cards import Card
from .deck import Body, Deck

SOURCE = "--param"
Params = Mapping[str, float | str]


class Overrides:
    """Sets parameters of the chosen body, or else of the top level, where they may be new."""

    def __init__(self, params: Params | None, body: Body, deck: Deck) -> None:
        params = {} if params is None else params
        if not (isinstance(params, Mapping) and all(isinstance(name, str) for name in params)):
            raise UsageError('params maps names to values, as in {"r": 50, "c": "4.7n"}')
        self._deck, self._declared = deck, deck.top.parameters | body.parameters
        self._names = list(params)
        for name, value in params.items():
            key, text = name.lower(), _as_text(name, value)
            spelt = self._declared[key][1].spelling(key) if key in self._declared else name
            card = Card(SOURCE, 0, f"{spelt}={text}", [], {})
            (body if key in body.parameters else deck.top).parameters[key] = (text, card)

    def check_use(self) -> None:
        """Once the circuit is built, since a misspelt name would change nothing in silence."""
        used = {name.lower() for name in self._deck.parameters.values()}
        for name in (name for name in self._names if name.lower() not in used):
            if name.lower() in self._declared:
                warn(f"{SOURCE} {quoted(name)} changes nothing, because no element uses it")
            elif self._declared:
                raise UsageError(f"{SOURCE}: {unknown_name('parameter', name, self._declared)}")
            else:
                raise UsageError(
                    f"{SOURCE}: the netlist has no parameter {quoted(name)}. Write an element's "
                    "value as {NAME} to make it one"
                )


def _as_text(name: str, value: object) -> str:
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return repr(float(value))
    if not isinstance(value, str):
        raise UsageError(f'the parameter {quoted(name)} needs a real number, or text like "4.7n"')
    # Every other option reads M as mega.
    if re.search(r"(?<![\w.])[\d.]+(?:M(?!(?i:eg|il))|mhz)", value):
        raise UsageError(
            f"{SOURCE}: SPICE reads the M in {quoted(value)} as milli. Write meg for mega, or m "
            "for milli"
        )
    return value
