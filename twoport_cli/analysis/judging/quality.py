"""IEEE 370's figures for the quality of S-parameter data, in percent."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, blocks
from ...core.dependence import follows_known, judging
from ...core.engine.conversion import power_scattering
from ...core.network import Network
from ...core.phase import phase_turns, runs_backward
from ...core.power import largest_gain
from ...errors import NotApplicableError, warn

_RATINGS = ("poor", "inconclusive", "acceptable", "good")
_CAUSALITY_GRADES, _OTHER_GRADES = (20, 50, 80), (80, 99, 99.9)
_ROUNDING = 1e-14
_STILL = 1e-10


def quality(network: Network) -> dict[str, tuple[float, str]]:
    """Causality, passivity and reciprocity, each with its rating.

    Empty where they do not apply: for one-ports, fewer than three points, and lacking data.
    """
    try:
        with judging():
            return _quality(network)
    except NotApplicableError:
        return {}


@follows_known()
def _quality(network: Network) -> dict[str, tuple[float, str]]:
    if network.ports < 2 or network.points < 3:
        return {}
    s = power_scattering(network).matrix
    pairs = network.ports * (network.ports - 1)
    asymmetry = np.abs(s - s.transpose(0, 2, 1)).sum(axis=(1, 2)) / pairs
    figures = {
        "causality": (_causality(s), _CAUSALITY_GRADES),
        "passivity": (_share_within(largest_gain(s), 1.00001), _OTHER_GRADES),
        "reciprocity": (_share_within(asymmetry, 1e-6), _OTHER_GRADES),
    }
    if figures["causality"][0] <= _CAUSALITY_GRADES[1]:
        _warn_if_coarse(network, s)
    return {
        name: (percent, _RATINGS[sum(percent > grade for grade in grades)])
        for name, (percent, grades) in figures.items()
    }


def _share_within(values: Array, limit: float) -> float:
    """100 (1 - mean(excess) / 0.1), and at least 0."""
    return 100 * max(1 - float(np.maximum(values - limit, 0).mean()) / 0.1, 0.0)


def _causality(s: Array) -> float:
    """The clockwise share of the turning of the worst entry's trace in the complex plane.

    A trace that stands still or runs straight, but for rounding, has no turning to score.
    """
    clockwise, turning, length = np.zeros((3, *s.shape[1:]))
    for block in blocks(len(s) - 2, s[0].size):
        moves = np.diff(s[block.start : block.stop + 2], axis=0)
        bends = (moves[:-1] * moves[1:].conj()).imag
        clockwise += np.maximum(bends, 0).sum(axis=0)
        turning += np.abs(bends).sum(axis=0)
        length += np.abs(moves[1:]).sum(axis=0)
    scored = (turning > _ROUNDING * length) & (length > _STILL * len(s))
    return 100 * float((clockwise[scored] / turning[scored]).min(initial=1))


def _warn_if_coarse(network: Network, s: Array) -> None:
    if not np.diff(network.frequency_hz).all():
        return
    traces = s.reshape(len(s), -1)
    traces = traces[:, np.abs(traces).mean(axis=0) > 0.1]
    if runs_backward(traces, phase_turns(network.frequency_hz, traces).radians).any():
        warn(
            "the causality figure is low because the phase rises with frequency. Causal data look "
            "the same when the sweep is too coarse: the phase must turn by less than half a cycle "
            "a step"
        )
