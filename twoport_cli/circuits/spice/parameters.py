"""The parameters that a card can see. Each is worked out when first used, so order is free."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from functools import partial

from ...errors import UsageError, quoted
from ..values import ZERO, Value
from .cards import Card
from .deck import Body, Deck, Definition
from .expressions import Lookup, evaluate_expression

_MAX_CHAIN = 100
_CELSIUS, _FREEZING = Value(27), Fraction("273.15")


def _is_spaced(text: str) -> bool:
    return text[:1] not in "{'" and len(re.sub(r"\(.*\)", "", text).split()) > 1


class Scope:
    def __init__(
        self,
        body: Body,
        deck: Deck,
        outer: Scope | None = None,
        call: Card | None = None,
        prefix: str = "",
    ) -> None:
        """`call` is the X card, whose settings replace the subcircuit's own."""
        self.body, self.deck, self._outer, self.prefix = body, deck, outer, prefix
        self._given = {name: (text, call) for name, text in call.settings.items()} if call else {}
        self._definitions: dict[str, Definition] = body.parameters | self._given
        self._known: dict[str, Value] = {}
        self._pending: set[str] = set()

    def value(self, text: str, card: Card, lookup: Lookup | None = None) -> Value:
        try:
            doubt = partial(self.deck.warn_once, card)
            return evaluate_expression(text, lookup or self._lookup, doubt)
        except UsageError as error:
            raise card.error(str(error)) from None
        except RecursionError:
            raise card.error("parameters and brackets nest too deeply") from None

    def function_of(self, variables: Mapping[str, Value], text: str, card: Card) -> Value:
        return self.value(text, card, lambda name: variables.get(name) or self._lookup(name))

    def temperature(self, name: str) -> Value:
        """The circuit's `temp`, or the `tnom` at which values hold, in degrees Celsius."""
        if self._outer:
            return self._outer.temperature(name)
        option = self.deck.options.get(name)
        return self.value(*option) if option else _CELSIUS

    def kelvin(self, card: Card) -> float | None:
        """The temperature of a card's noise, unless neither it nor the circuit states one."""
        own, rise = card.settings.get("temp"), card.settings.get("dtemp")
        if not (own or rise or "temp" in self.deck.options):
            return None
        own, rise = (re.sub(r"(?i)\snoiseless$", "", text or "") for text in (own, rise))
        celsius = self.value(own, card) if own else self.temperature("temp")
        celsius += self.value(rise, card) if rise and not own else ZERO
        return max(float(celsius.number + _FREEZING), 0.0)

    def knows(self, name: str) -> bool:
        return name in self._definitions or bool(self._outer and self._outer.knows(name))

    def unused(self) -> list[str]:
        """What the call sets, but the subcircuit neither declares nor has looked up."""
        return [n for n in self._given if n not in self.body.parameters and n not in self._known]

    def _lookup(self, name: str) -> Value:
        if name in self._known:
            return self._known[name]
        if name in self._definitions and name not in self._pending:
            if len(self._pending) > _MAX_CHAIN:
                raise UsageError(f"parameters depend on each other more than {_MAX_CHAIN} deep")
            self._pending.add(name)
            text, card = self._definitions[name]
            if card.keyword.startswith(".par") and len(card.settings) > 1 and _is_spaced(text):
                self.deck.warn_once(
                    card, "ngspice ends a value at a space where a .param has several. Add {}"
                )
            lookup = partial(self._lookup_in_call, name) if name in self._given else None
            value = self._known[name] = Value.parameter(self.value(text, card, lookup))
            self.deck.parameters[value] = self.prefix + card.spelling(name)
            self._pending.remove(name)
            return value
        if self._outer:
            return self._outer._lookup(name)
        if name in self._pending:
            raise UsageError(f"the parameter {quoted(name)} depends on itself")
        if name == "pi":
            return Value(Fraction(math.pi))
        if name in ("temp", "temper"):
            return self.temperature("temp")
        raise UsageError(
            f"{quoted(name)} is not a number or a known parameter{self.deck.missing_files()}"
        )

    def _lookup_in_call(self, setting: str, name: str) -> Value:
        """A name on an X card. ngspice looks in the subcircuit first, and others in the caller."""
        assert self._outer
        if name == setting or name not in self._definitions:
            return self._outer._lookup(name)
        if not self._outer.knows(name):
            return self._lookup(name)
        card, callers = self._given[setting][1], self._outer._lookup(name)
        is_swap = re.search(rf"(?i)\b{setting}\b", self._definitions[name][0])
        own = None if is_swap else self._lookup(name)
        chosen = own if own and name in self._given else callers
        if not own or own.number != callers.number:
            self.deck.warn_once(
                card,
                f"{quoted(name)} names a parameter of both the caller and the subcircuit, and "
                f"simulators disagree on which is meant. The "
                f"{'caller' if chosen is callers else 'subcircuit'}'s is used; rename one",
            )
        return chosen
