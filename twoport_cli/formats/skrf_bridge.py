"""To and from scikit-rf's Network. Never hand it a path: `skrf.Network(path)` may unpickle."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from ..core.dependence import hand_on
from ..core.engine.conversion import convert
from ..core.network import Network
from ..core.noise import Noise
from ..core.notation.units import describe_points
from ..core.ports.pairs import Mode, completed, format_modes, modes_in_names
from ..core.ports.sides import format_sides, in_a_row
from ..core.sets import S
from ..errors import warn
from .reading.reference_comments import lasting_comments


def from_skrf(network: Any) -> Network:
    """A `skrf.Network` as S, with its references, waves, port names, pairs, comments and noise."""
    names = [str(name) for name in network.port_names or ()]
    names = names if len(names) == network.nports else []
    modes = _modes(network, names)
    return Network(
        np.array(network.f),
        np.array(network.s),
        np.array(network.z0),
        wave=network.s_def,
        labels=_physical_labels(modes, names) if modes else tuple(names),
        mixed_mode=modes,
        comments=tuple((network.comments or "").splitlines()),
        noise=_noise(network),
    )


def _modes(network: Any, names: list[str]) -> tuple[Mode, ...]:
    """scikit-rf knows each port's kind of mode, but only our port names tell its physical ports."""
    kinds, named = [str(kind) for kind in network.port_modes], modes_in_names(names)
    if [mode.kind for mode in named] == kinds:
        return named if completed(named, len(kinds)) == named else ()
    if "D" not in kinds or kinds.count("D") != kinds.count("C"):
        return ()
    pairs = kinds.count("D")
    members = {kind: iter((n, n + 1) for n in range(1, 2 * pairs, 2)) for kind in "DC"}
    singles = iter(range(2 * pairs + 1, len(kinds) + 1))
    modes = tuple(Mode(k, (next(singles),) if k == "S" else next(members[k])) for k in kinds)
    warn(
        f"scikit-rf does not record the physical ports of its modes; '{format_modes(modes)}' is "
        "assumed, as its se2gmm makes them"
    )
    return modes


def _physical_labels(modes: tuple[Mode, ...], names: list[str]) -> tuple[str, ...]:
    labels: dict[int, str] = {}
    for mode, name in zip(modes, names if modes_in_names(names) else (), strict=False):
        parts = name.partition(" ")[2].split("/", len(mode.ports) - 1)
        labels |= zip(mode.ports, parts, strict=False)
    return tuple(labels.get(port, "") for port in range(1, len(modes) + 1))


def to_skrf(network: Network) -> Any:
    """The network as a `skrf.Network`. Voltage waves, which it lacks, become traveling waves."""
    import skrf

    network = convert(network, S, wave="traveling" if network.wave == "voltage" else None)
    hand_on(network, references=True)
    if (flags := network.known.estimates(network.frequency_hz)).any():
        points = describe_points(network.frequency_hz, flags)
        warn(f"scikit-rf cannot mark estimates, so those at {points} will count as measured")
    result = skrf.Network(
        frequency=skrf.Frequency.from_f(np.array(network.frequency_hz), unit="Hz"),
        s=np.array(network.matrix),
        z0=np.array(network.z0),
        s_def=network.wave,
        comments="\n".join(lasting_comments(network.comments)),
    )
    if any(network.port_names):
        result.port_names = list(network.port_names)
    if modes := network.layout.modes:
        result.port_modes = np.array([mode.kind for mode in modes])
    if (sides := network.layout.sides_to_record) not in (
        None,
        in_a_row(network.ports // 2, network.ports),
    ):
        warn(f"scikit-rf takes halves, not the sides {format_sides(sides or ((), ()))}")
    if noise := network.noise:
        carrier = _on_noise_grid(noise.frequency_hz, noise.reference_ohm)
        carrier.set_noise_a(carrier.frequency, noise.nf_min_db, noise.gamma_opt, noise.rn_ohm)
        result.noise, result.noise_freq = carrier.noise, carrier.noise_freq
    return result


def _noise(network: Any) -> Noise | None:
    if not network.noisy:
        return None
    resistance = float(network.z0[0, 0].real) if network.z0[0, 0].real > 0 else 50.0
    carrier = _on_noise_grid(network.noise_freq.f, resistance)
    carrier.noise, carrier.noise_freq = network.noise, network.noise_freq
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        parts = carrier.nfmin_db, carrier.g_opt, carrier.rn
    if not all(np.isfinite(part).all() for part in parts):
        warn("noise data are dropped: scikit-rf gives no finite noise parameters for them")
        return None
    return Noise(np.array(carrier.f), *parts, resistance)


def _on_noise_grid(frequency_hz: Any, resistance: float) -> Any:
    """scikit-rf gives noise parameters on the network's grid only, so make that the noise grid."""
    import skrf

    frequency = skrf.Frequency.from_f(np.array(frequency_hz), unit="Hz")
    return skrf.Network(frequency=frequency, s=np.zeros((len(frequency), 2, 2)), z0=resistance)
