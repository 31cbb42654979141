"""References that a real response in time can have."""

from __future__ import annotations

import numpy as np

from ...core.arrays import compact
from ...core.engine.conversion import convert
from ...core.network import Network
from ...core.sets import S
from ...errors import listing, warn


def against_resistances(network: Network) -> Network:
    """S in power waves against a fixed resistance at each port: its own, or its typical |Z|."""
    z0 = compact(network.z0)
    if len(z0) == 1 and not z0.imag.any() and (z0.real > 0).all():
        return convert(network, S, wave="power")
    ohms = [float(f"{each:.3g}") for each in np.median(np.abs(z0), axis=0)]
    shown = ohms if len(set(ohms)) > 1 else ohms[:1]
    warn(
        "the reference is complex or varies with frequency, so S is taken against "
        f"{listing(f'{each:g}' for each in shown)} ohm; --z0 chooses another"
    )
    return convert(network, S, z0=ohms, wave="power")
