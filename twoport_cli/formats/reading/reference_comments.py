"""Comments in which other programs say what their data refer to."""

from __future__ import annotations

import re
from collections.abc import Iterable

NOT_RENORMALISED = r"\s*(?i:(?:data|s-?parameters?) (?:is |are )?not renormali[sz]ed)"
# Sonnet's R and X of each port, or R, X, L and C; and Rohde & Schwarz's Port1:50+j0.
SONNET = r"\s*(F?TERM)\s+([-+.0-9][-+.,0-9eE\s&]*+)$"
ROHDE = r"\s*PortZ((?:\s+Port[0-9]+:\S+)++)\s*$"
_ABOUT_THOSE = (
    r"\s*(?:non standard terminations in data|The following Port Impedance Renormalization has"
    r"|Note: The Port Impedances differ from the reference"
    r"|While reading the file the reference impedance value|is always used\.$)"
)
_WORDS = ("ormali", "ORMALI", "TERM", "PortZ", "terminations", "mpedance", "always used")


def lasting_comments(comments: Iterable[str]) -> tuple[str, ...]:
    """Those that stay true whatever is done to the data. Writers state the references afresh."""
    pattern = "|".join((NOT_RENORMALISED, SONNET, ROHDE, _ABOUT_THOSE))
    return tuple(text for text in comments if not matching(pattern, text))


def matching(pattern: str, text: str) -> re.Match[str] | None:
    """Spares most files the compiling of these patterns."""
    return re.match(pattern, text) if any(word in text for word in _WORDS) else None
