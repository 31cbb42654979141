"""A network's references and ports in words."""

from __future__ import annotations

from ..core.arrays import compact
from ..core.engine.basis import wave_matters
from ..core.network import Network
from ..core.notation.units import format_complex
from ..errors import listing


def describe_references(network: Network) -> str:
    z0 = compact(network.z0)
    values = z0[0, :1] if (z0[0] == z0[0, 0]).all() else z0[0]
    text = f"{listing(map(format_complex, values), 16)} ohm"
    if len(z0) > 1:
        text = f"varies with frequency; first {text}"
    if wave_matters(network.wave, z0, network.set):
        text += f"; {network.wave} waves"
    if unknown := network.unknown_references:
        where = "" if len(unknown) == network.ports else f" at port {listing(unknown)}"
        text = f"unknown{where} (not renormalised); {text} is a placeholder"
    return text


def describe_ports(network: Network) -> str:
    return "; ".join(f"{n} = {name}" for n, name in enumerate(network.port_names, 1) if name)
