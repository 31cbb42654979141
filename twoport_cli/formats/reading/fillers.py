"""What instruments write where a format wants a number that they have not measured."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.entries import entry_names
from ...core.known import Cells, cells_of
from ...core.network import Network
from ...core.sets import S
from ...errors import listing
from ..text.source import Source

_SWEEP = 10  # fewer points are typed by hand
_ROUNDING = 1e-12  # of a simulator's arithmetic
_GAIN = 1.02  # more power than rounding gives a passive port


def with_empty_fillers(network: Network) -> Network:
    """`0 0` in dB, for a port that was not driven, as the 0 that other forms have there.

    As data, a whole column of it would be several times the power that went in. An ideal buffer
    has such a column too, but nothing else in its matrix changes with frequency.
    """
    s = network.matrix
    if network.ports == 1 or 1 not in s[0].diagonal().tolist() or network.set != S:
        return network
    ones = np.asarray((s == 1).all(axis=0))
    for cell in network.known.phase_only:
        ones[cell] = False
    if not ones.all(axis=0).any() or np.allclose(s, s[0], rtol=0, atol=_ROUNDING):
        return network
    return replace(network, matrix=np.where(ones, 0j, s))


def _full_reflections(network: Network) -> Cells:
    """Among single traces, 0 dB throughout at a port that also gives out another port's wave."""
    s, known = network.matrix, network.known
    if not known.absent or network.set != S or (s == s[0]).all():
        return frozenset()
    sizes = known.parts(s)[1]
    is_full = (sizes.diagonal(axis1=1, axis2=2) == 1).all(axis=0)
    return cells_of(np.diag(is_full & (np.nansum(sizes**2, axis=2).max(axis=0) > _GAIN)))


def report_fillers(source: Source, network: Network) -> None:
    """Those that no later result would tell of: empty magnitudes, 0 dB, phases that are all 0."""
    s, known = network.matrix, network.known
    if empty := (known.placeholders & known.magnitude_only) | _full_reflections(network):
        names = entry_names(S, network.ports, None)
        which = listing(names[row * network.ports + column] for row, column in sorted(empty))
        source.repair("fillers", f"{which}: one filler throughout, so probably not measured")
    # A magnitude that changes with frequency turns the phase, except below cut-off.
    if s.item(-1).imag or network.points < _SWEEP or network.set != S or known.incomplete:
        return
    if s.imag.any() or network.z0.imag.any() or (s.real < 0).any() or np.allclose(s, s[0]):
        return
    source.repair(
        "zero phases",
        "every phase is 0, and is read as data. If only magnitudes were measured, "
        "impedances, delays and connections are wrong",
    )
