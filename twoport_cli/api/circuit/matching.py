"""L-sections that match a network."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

from ...circuits.matching.design import Goal
from ...circuits.matching.sections import SERIES
from ...circuits.matching.solutions import Matching, find_matches, warn_of_oscillation
from ...core.engine.conversion import with_sides
from ...core.engine.singular import require_complete
from ...core.entries import describe_held
from ...core.network import Network
from ...core.notation.units import parse_frequency, parse_impedance
from ...errors import NotApplicableError, UsageError, unknown_name

__all__ = ["AIMS", "SERIES", "Matching", "match", "parse_q"]

AIMS = ("gain", "noise")


def match(
    network: Network,
    at: float | str,
    *,
    source: complex | str | None = None,
    load: complex | str | None = None,
    aim: str = "gain",
    q: float | str | Sequence[float] | None = None,
    series: str | None = None,
    solution: int = 1,
) -> Matching:
    """Every L-section that matches a one-port, or every pair of them for a two-port.

    at: hertz, or text such as "14.2MHz".
    source, load: ohms. Default: the port's reference if that is one fixed resistance, else 50.
    aim: "gain" or "noise"; the option --for.
    q: of all parts, or of the coils and of the capacitors. Default: they have no loss.
    series: of standard values, such as "E24".
    solution: the one that is warned of, if it can oscillate.
    """
    network = _matchable(network)
    hertz = parse_frequency(at) if isinstance(at, str) else at
    if not 0 < hertz < math.inf:
        raise UsageError(f"a match needs one frequency above 0 Hz, not {at!r}")
    if aim not in AIMS:
        raise unknown_name("aim", str(aim), AIMS)
    if series is not None and (series := str(series).upper()) not in SERIES:
        raise unknown_name("series", series, SERIES)
    if network.ports == 1 and (load is not None or aim == "noise"):
        raise UsageError("--load and --for noise are for a two-port, and this is a one-port")
    ports = [side[0] for side in network.sides or ()] if network.ports == 2 else [1, 1]
    ends = [_end(network, *each) for each in zip((source, load), ports, strict=True)]
    found = find_matches(network, Goal(float(hertz), ends[0], ends[1], aim, parse_q(q), series))
    warn_of_oscillation(found, solution)
    return found


def parse_q(q: float | str | Sequence[float] | None) -> tuple[float, float]:
    """Of coils and of capacitors, from `60` or `60,1000`."""
    each = q.split(",") if isinstance(q, str) else q if isinstance(q, Sequence) else [q]
    try:
        values = [math.inf if value is None else float(value) for value in each]
    except (TypeError, ValueError):
        values = []
    if len(values) not in (1, 2) or not all(value >= 1 for value in values):
        raise UsageError(f"{q!r} is not a Q of at least 1; write it like 60, or 60,1000")
    return values[0], values[-1]


def _matchable(network: Network) -> Network:
    if network.ports > 2:
        raise NotApplicableError(
            f"match takes a one-port or a two-port, and this is a {network.ports}-port. Choose "
            "the ports with --ports"
        )
    if lacking := network.known.incomplete | network.known.placeholders:
        held = describe_held(network) if network.known.incomplete else "one direction"
        has_port_1 = network.ports == 2 and (0, 0) not in lacking
        raise NotApplicableError(
            f"a match needs every entry with its phase, but the data hold only {held}"
            + ". To match port 1 alone, add --ports 1" * has_port_1
        )
    if network.unknown_references and network.set.uses_waves:
        raise NotApplicableError("a match needs the data's references; state them with --in-z0")
    require_complete(network)
    return with_sides(network, None) if network.ports == 2 else network


def _end(network: Network, given: complex | str | None, port: int) -> complex:
    if given is None:
        z0 = network.z0[:, port - 1]
        return complex(z0[0]) if (z0 == abs(z0[0])).all() else 50 + 0j
    ohms = parse_impedance(given) if isinstance(given, str) else given
    if not (cmath.isfinite(ohms) and ohms.real > 0):
        raise UsageError(f"a source or load needs a resistance above 0 ohm, not {given!r}")
    return complex(ohms)
