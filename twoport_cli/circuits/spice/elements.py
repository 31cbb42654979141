"""What one card stands for: an ideal element, and the parasitics that its settings add."""

from __future__ import annotations

import re
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ...errors import quoted
from ..values import LAPLACE, ONE, ZERO, Value
from .behavioural import LinearSource, linear_source
from .cards import Card, words_in
from .curves import CURVES, small_signal_value
from .expressions import NONLINEAR
from .parameters import Scope

USAGE = {
    **{kind: f"{kind}name n+ n- value" for kind in "RLC"},
    "K": "Kname L1 L2 [L3...] coupling",
    **{kind: f"{kind}name n+ n- control+ control- gain" for kind in "EG"},
    **{kind: f"{kind}name n+ n- Vsense gain" for kind in "FH"},
    **{kind: f"{kind}name n+ n- [value]" for kind in "VI"},
    "B": "Bname n+ n- V=expression, or I=expression",
    "T": "Tname a+ a- b+ b- Z0=ohms TD=seconds (or F=hertz NL=wavelengths)",
}
# What changes no small signal: initial states, ratings and order numbers.
_REMARKS = {"ic", "mfg", "pn", "type", "tol", "pwr", "ipk", "irms", "v", "bv_max"}
_MODEL_REMARKS = {"vc1", "vc2", "il1", "il2", "kf", "af", "dev", "lot", "bv_max"}
_MODEL_TYPES = {"R": ("r", "res"), "L": ("l", "ind"), "C": ("c", "cap")}
_IN_SERIES = {"L": ("Rser",), "C": ("Rser", "Lser"), "V": ("Rser",)}
_ACROSS = {"L": ("Rpar", "Cpar"), "C": ("Rpar", "Cpar"), "V": ("Cpar",), "I": ("Rpar",)}
_WAVEFORM = r"(?i)sine?|pulse|pwl|exp|sffm|am|wavefile|trnoise|trrandom"
_NONLINEAR = {
    "D": "a diode",
    **dict.fromkeys("QMJZ", "a transistor"),
    **dict.fromkeys("SW", "a switch"),
}


class Part(NamedTuple):
    """An ideal element, in the card's own names. A node that is a number lies inside the card."""

    suffix: str  # to the card's name
    kind: str
    nodes: tuple[str | int, ...]
    values: dict[str, Value]  # by suffix to the part's name
    references: tuple[str, ...] = ()
    laplace: Value | None = None  # a gain that is a function of s
    port_number: int | None = None  # for the reference resistor of an RF port
    kelvin: float | None = None  # as in `Element`


def parts_of(card: Card, scope: Scope, copies: Value) -> list[Part]:
    """`copies` of the element stand in parallel."""
    reader = _CardReader(card, scope)
    try:
        kelvin, parts = reader.noise_temperature(), reader.parts()
        if kelvin is not None:
            parts = [part._replace(kelvin=_kelvin_of(part, kelvin)) for part in parts]
        if reader.kind in "RLCGF":
            multiplier = checked_copies(reader.take("m") or ONE, card)
            parts = [_multiplied(part, multiplier, "GF") for part in parts]
        parts = [_multiplied(part, copies, "G") for part in parts]
    except ArithmeticError:
        raise card.error("the value is out of range") from None
    if unknown := [name for name in reader.settings if name not in _REMARKS]:
        raise card.error(
            f"the setting {quoted(card.spelling(unknown[0]))} is not supported; expected: "
            f"{USAGE[reader.kind]}"
        )
    return parts


def checked_copies(copies: Value, card: Card) -> Value:
    if copies.number <= 0:
        raise card.error("m counts parallel copies, and must be positive")
    return copies


def _kelvin_of(part: Part, kelvin: float) -> float | None:
    """A temperature says nothing of the noise of a controlled source."""
    return None if kelvin and part.kind in "EFGH" else kelvin


def _sum_of_controls(source: LinearSource) -> list[Part]:
    """Voltages add in series, and currents in parallel."""
    (plus, minus), count = source.nodes, len(source.controls)
    if not count:
        return [Part("", "V" if source.gives_voltage else "I", source.nodes, {})]
    chain: list[str | int] = [plus, *range(count - 1), minus]
    parts = []
    for n, (names, gain) in enumerate(source.controls):
        suffix, by_voltage = f"_{n + 1}" * (count > 1), len(names) == 2
        ends = tuple(chain[n : n + 2]) if source.gives_voltage else source.nodes
        kind = ("HE" if source.gives_voltage else "FG")[by_voltage]
        nodes, references = ((*ends, *names), ()) if by_voltage else (ends, names)
        parts.append(_with_gain(Part(suffix, kind, nodes, {}, references), gain))
    return parts


def _with_gain(part: Part, gain: Value) -> Part:
    varies = LAPLACE in gain.depends
    return part._replace(laplace=gain) if varies else part._replace(values={"": gain})


def _multiplied(part: Part, copies: Value, current_gains: str) -> Part:
    if copies is ONE:
        return part
    factor = copies if part.kind in f"C{current_gains}" else ONE
    factor = ONE / copies if part.kind in "RLHT" else factor
    values = {key: value if key == "_TD" else value * factor for key, value in part.values.items()}
    return part._replace(values=values, laplace=part.laplace and part.laplace * factor)


class _CardReader:
    """Takes from a card's settings what it understands."""

    def __init__(self, card: Card, scope: Scope) -> None:
        self._card, self._scope = card, scope
        self.settings = {k: re.sub(r"(?i)\snoiseless$", "", v) for k, v in card.settings.items()}
        self._is_noiseless = self.settings != card.settings
        self.kind = card.words[0][0].upper()
        if self.kind not in USAGE:
            why = 'A netlist may hold R, L, C, K, B, E, F, G, H, T, V, I, X and S with file="NAME"'
            if self.kind in _NONLINEAR and (self.kind != "S" or len(card.words) > 5):
                why = f"It is {_NONLINEAR[self.kind]}. {NONLINEAR}"
            raise card.error(f"the element {quoted(card.words[0])} is not supported. {why}")

    def noise_temperature(self) -> float | None:
        """In kelvin, if the card states one. A noiseless element has 0."""
        noisy, card = self.take("noisy"), self._card
        last = 5 if self.kind in "EGT" and len(card.words) > 5 else 3  # a node may have that name
        if is_flagged := "noiseless" in map(str.lower, card.words[last:]):
            words = card.words[:last] + [w for w in card.words[last:] if w.lower() != "noiseless"]
            self._card = card._replace(words=words)
        if is_flagged or self._is_noiseless or (noisy and not noisy.number):
            self._card = self._card._replace(text=re.sub(r"(?i)\snoiseless$", "", card.text))
            return 0.0
        return self._scope.kelvin(self._card)

    def take(self, name: str) -> Value | None:
        text = self.settings.pop(name.lower(), None)
        return None if text is None else self._scope.value(text, self._card)

    def _wrong(self) -> Exception:
        return self._card.error(f"expected: {USAGE[self.kind]}")

    def parts(self) -> list[Part]:
        kind, words = self.kind, self._card.words[1:]
        if kind == "K":
            return [self._coupling(words)]
        if kind in "BEFGH" and (source := linear_source(self._card, self.settings, self._scope)):
            return _sum_of_controls(source)
        count = 4 if kind in "EGT" else 2
        named = count + (kind in "FH")
        if len(words) < named:
            raise self._wrong()
        part = Part("", kind, tuple(words[:count]), {}, tuple(words[count:named]))
        words = words[named:]
        if kind in "VI":
            part = self._source(part)
        elif kind == "T":
            part = part._replace(values=self._line(words))
        elif kind in "EFGH" and "laplace" in self.settings and not words:
            text = self.settings.pop("laplace")
            part = _with_gain(part, self._scope.function_of({"s": LAPLACE}, text, self._card))
        elif not words and self.settings.keys() & CURVES[kind].keys():
            slope = small_signal_value(kind, self.settings, self._card, self._scope)
            part = part._replace(values={"": slope}) if slope else part._replace(kind="I")
        else:
            part = part._replace(values={"": self._value(words)})
        return self._with_parasitics(part) if self.settings else [part]

    def _coupling(self, words: list[str]) -> Part:
        words += [self.settings.pop("k")] if "k" in self.settings else []
        if len(words) < 3:
            raise self._wrong()
        value = self._scope.value(words[-1], self._card)
        if abs(value.number) > 1:
            raise self._card.error("a coupling lies between -1 and 1")
        return Part("", "K", (), {"": value}, tuple(words[:-1]))

    def _value(self, words: list[str]) -> Value:
        kind, card, scope = self.kind, self._card, self._scope
        model = None
        if kind in "RLC" and words and (len(words) == 2 or not scope.knows(words[0].lower())):
            model = scope.body.model(words[0]) or scope.body.model(words[-1])
        # Before the value, as PSpice has it, a model's own value multiplies; else it is a default.
        multiplies = bool(model and len(words) == 2 and scope.body.model(words[0]))
        words = (words[1:] if multiplies else words[:-1]) if model else words
        if not words and kind.lower() in self.settings:
            words = [self.settings.pop(kind.lower())]
        own = self._model_values(model) if model else {}
        default = next((own[name] for name in _MODEL_TYPES.get(kind, ()) if name in own), None)
        if len(words) > 1 or not (words or default):
            hint = scope.deck.missing_files()
            raise card.error(f"expected: {USAGE[kind]}, or a known linear model{hint}")
        value = scope.value(words[0], card) if words else default
        assert value
        if kind == "R" and not value.number:
            scope.deck.warn_once(card, "a resistor of 0 ohms is a short; ngspice makes it 1 mohm")
        if kind not in "RLC" or not (self.settings or model):
            return value
        value = (self.take("ac") if kind == "R" else None) or value
        # ngspice's res, ind and cap are values in ohms, henries and farads, and never factors.
        if model and multiplies and (factor := own.get(kind.lower())):
            if factor.number != 1 and model.words[2].upper() == kind:
                message = f"the model's {kind} multiplies the value, as in PSpice; not in ngspice"
                scope.deck.warn_once(card, message)
            value *= factor
        return value * (self.take("scale") or ONE) * self._drift(own)

    def _model_values(self, model: Card) -> dict[str, Value]:
        types = _MODEL_TYPES[self.kind]
        if model.words[2:3] and model.words[2].lower() not in types:
            raise self._card.error(f"the model {quoted(model.words[1])} is not for this element")
        if earlier := self._scope.deck.replaced_models.get((model.source, model.line)):
            message = f"this .model replaces that of line {earlier.line}; ngspice keeps the first"
            self._scope.deck.warn_once(model, message)
        known = {*types, "tc1", "tc2", "tnom", "t_measured", "t_abs"}
        if unknown := [name for name in model.settings if name not in known | _MODEL_REMARKS]:
            raise model.error(f"the model parameter {quoted(unknown[0])} is not supported")
        return {n: self._scope.value(t, model) for n, t in model.settings.items() if n in known}

    def _drift(self, model: dict[str, Value]) -> Value:
        """1 + tc1 d + tc2 d^2 + ..., where d is the rise above the nominal temperature."""
        listed = words_in(self.settings.pop("tc", ""))
        coefficients = [self._scope.value(word, self._card) for word in listed] + [None, None]
        for n, name in enumerate(("tc1", "tc2")):
            coefficients[n] = self.take(name) or coefficients[n] or model.get(name)
        own, rise = self.take("temp") or model.get("t_abs"), self.take("dtemp") or ZERO
        if not any(coefficients):
            return ONE
        nominal = model.get("tnom") or model.get("t_measured") or self._scope.temperature("tnom")
        rise = (own or self._scope.temperature("temp") + rise) - nominal
        total = ZERO
        for coefficient in reversed(coefficients):
            total = (total + (coefficient or ZERO)) * rise
        return ONE + total

    def _source(self, part: Part) -> Part:
        """A short or an open; or, with ngspice's `portnum`, the reference resistor of a port."""
        tail = words_in(self._card.text.replace("=", " "))[3:]
        after = {a.lower(): b for a, b in pairwise([*tail, ""])}
        for name in ("dc", "ac", "portnum", "z0", "pwr", "freq", "phase"):
            self.settings.pop(name, None)
        if "portnum" in after and self.kind == "V":
            number = self._scope.value(after["portnum"], self._card).number
            ohms = self._scope.value(after.get("z0", "50"), self._card)
            if number.denominator != 1 or number < 1 or ohms.number <= 0:
                raise self._card.error("a port needs a portnum from 1 up, and a positive z0")
            return Part("", "R", part.nodes, {"_Z0": ohms}, port_number=int(number))
        has_waveform = any(re.fullmatch(_WAVEFORM, word) for word in after)
        if has_waveform or ("ac" in after and not re.fullmatch(r"0*\.?0+", after["ac"])):
            what = "an open" if self.kind == "I" else "a short"
            what = "only its Rser" if "rser" in self.settings else what
            self._card.warn(f"the ports drive the circuit, so this source is {what}")
        return part

    def _line(self, words: list[str]) -> dict[str, Value]:
        names = [name for name in self.settings if name != "ic"]
        given = {name.replace("zo", "z0"): self.take(name) or ZERO for name in names}
        if words or set(given) not in ({"z0", "td"}, {"z0", "f"}, {"z0", "f", "nl"}):
            raise self._wrong()
        numbers = {name: value.number for name, value in given.items()}
        if numbers["z0"] <= 0 or numbers.get("f", 1) <= 0 or min(numbers.values()) < 0:
            raise self._card.error(
                "a line needs a positive impedance and frequency, and no negative length"
            )
        delay = given.get("td") or given.get("nl", Value(Fraction(1, 4))) / given["f"]
        if delay.number > 1e300:
            raise self._card.error("the line's delay is out of range")
        return {"_Z0": given["z0"], "_TD": delay}

    def _with_parasitics(self, part: Part) -> list[Part]:
        """LTspice's: a chain in series, and others across the whole. Zero means absent."""
        kind, ends, added = self.kind, part.nodes, []

        def add(name: str, nodes: tuple[str | int, ...]) -> bool:
            if (value := self.take(name)) and value.number:
                added.append(Part(f"_{name}", name[0], nodes, {"": value}))
            return bool(value and value.number)

        for inner, name in enumerate(_IN_SERIES.get(kind, ())):
            link = (inner, part.nodes[1])
            if add(name, link):
                part = part._replace(nodes=(part.nodes[0], inner))
                if name == "Lser":
                    add("RLshunt", link)
        if kind == "C":
            self.settings.pop("rlshunt", None)  # across no inductance it does nothing
        for name in _ACROSS.get(kind, ()):
            add(name, ends)
        return [part, *added]
