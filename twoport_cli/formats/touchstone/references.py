"""References that comments state in place of the option line's R, or declare unknown."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ...core.arrays import Complex, Real
from ...core.notation.units import parse_impedance
from ...errors import UsageError, counted
from ..reading.reference_comments import NOT_RENORMALISED, ROHDE, SONNET, matching
from ..text.source import Source
from .annotations import OWN_PREFIX, is_own

_UNKNOWN = f"{OWN_PREFIX} not renormalized: R is a placeholder for the unknown references of ports "


def unknown_comments(ports: Sequence[int]) -> Iterator[str]:
    if ports:
        yield f"! {_UNKNOWN}{','.join(map(str, ports))}"


def ports_said_unknown(comments: Sequence[str], ports: int, is_scattering: bool) -> list[int]:
    """Release 1.0 copied "not renormalized" into results, so in our files it says nothing."""
    every = range(1, ports + 1)
    if is_own(comments):
        listed = next((t.removeprefix(_UNKNOWN) for t in comments if t.startswith(_UNKNOWN)), "")
        return [port for port in every if str(port) in listed.split(",")] if listed else []
    said = is_scattering and any(matching(NOT_RENORMALISED, text) for text in comments)
    return list(every) if said else []


def commented_references(
    source: Source, comments: Sequence[str], frequency_hz: Real, ports: int
) -> Complex | None:
    """(F or 1, N) ohms from Sonnet's TERM or FTERM, or from Rohde & Schwarz's PortZ."""
    for text in () if is_own(comments) else comments:
        try:
            if match := matching(SONNET, text):
                return _sonnet(match[1], match[2], frequency_hz, ports)
            if match := matching(ROHDE, text):
                return _rohde(source, match[1], ports)
        except UsageError as error:
            source.repair(
                "terminations",
                f"the references in the comment {text.split()[0]} are skipped: {error}. The "
                "option line's R is assumed (see --in-z0)",
            )
    return None


def _sonnet(keyword: str, text: str, frequency_hz: Real, ports: int) -> Complex:
    """Z = R + jX, or for FTERM Z = 1 / (1 / (R + jX + jwL) + jwC), in SI units."""
    words, each = text.replace("&", " ").replace(",", ".").split(), 2 if keyword == "TERM" else 4
    if len(words) != each * ports:
        raise UsageError(f"it has {counted(len(words), 'number')}, not {each} for each port")
    values = np.array([parse_impedance(word).real for word in words]).reshape(ports, each).T
    if (values[0] <= 0).any():
        raise UsageError("a resistance is not positive")
    series: Complex = (values[0] + 1j * values[1])[None]
    if not values[2:].any():
        return series
    with np.errstate(all="ignore"):
        jw = 2j * np.pi * frequency_hz[:, None]
        series = series + jw * values[2]
        return np.asarray(series / (1 + jw * values[3] * series))


def _rohde(source: Source, text: str, ports: int) -> Complex:
    listed = re.findall(r"Port([0-9]+):(\S+)", text)
    z0 = np.array([[parse_impedance(value.replace("+j-", "-j")) for _, value in listed]])
    if len(listed) != ports:
        raise UsageError(f"it lists {counted(len(listed), 'port')}, not {ports}")
    if z0.imag.any() and not source.options.in_wave:
        source.repair("wave", "PortZ does not name its waves; power is assumed (see --in-wave)")
    return z0
