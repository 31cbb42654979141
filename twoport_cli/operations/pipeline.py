"""Running the steps in their one order.

Every command loads this file, so each operation is imported only when its step is asked for.
"""

from collections.abc import Mapping

import numpy as np

from ..core.engine.conversion import convert, with_sides
from ..core.network import Network
from ..core.notation.units import Sweep
from ..core.ports.sides import parse_sides
from ..core.sets import S, Sides
from ..errors import warn
from .steps import STEPS, Steps

# Ohms (infinite for an open), a one-port, or None for the port's reference.
_Loads = Mapping[int, complex | Network | None]
_NO_STEPS = Steps()


def apply_steps(network: Network, steps: Steps) -> Network:
    """The steps in the order of the rows.

    A part is found from S21 as it was measured, so with one, z0 and wave wait until after it.
    """
    if steps.z0 is None and steps == _NO_STEPS:
        return network
    target = steps.to or (S if steps.part and network.set.is_sided else network.set)
    choice = None if network.ports == 1 else steps.sides
    sides = None if choice is None else parse_sides(choice)
    network, loads = _on_final_grid(network, steps)
    renumbers = bool(steps.single_ended or loads or steps.join or steps.ports)
    if renumbers or steps.delay:
        network = _on_final_ports(network, steps, loads, sides, renumbers)
    z0, wave = steps.z0, steps.wave
    gates = steps.gate or steps.gate_out
    comes_first = steps.mixed_mode or steps.flip or gates or steps.enforce
    if (z0 is not None or wave) and comes_first and not steps.part:
        network, z0, wave = convert(network, z0=z0, wave=wave, singular=steps.singular), None, None
    if steps.mixed_mode or renumbers:
        from .ports.step_sides import named_or_carried, paired

        if steps.mixed_mode:
            network, sides = paired(network, steps.mixed_mode, sides, renumbers, steps.singular)
        sides = named_or_carried(network, sides) if sides else None
    if steps.flip:
        from .ports.rearranging import flip

        network = with_sides(network, sides) if sides else network
        network, sides = flip(network, target, steps.singular), None
    if sides and (gates or steps.enforce):
        network = with_sides(network, sides)
    if gates:
        from .conditioning.gating import apply_gates

        network = apply_gates(network, steps.gate or (), steps.gate_out or ())
    if steps.part:
        from .deembedding.parts import extract_part

        network, sides = (
            extract_part(network, steps.part, sides=sides, singular=steps.singular),
            None,
        )
    if steps.enforce:
        from .conditioning.enforcing import enforce

        network = enforce(network, steps.enforce, steps.singular)
    if steps.temperature is not None:
        from .noise.results import with_thermal_noise

        network = with_thermal_noise(network, steps.temperature)
    return convert(network, target, sides=sides, z0=z0, wave=wave, singular=steps.singular)


def _on_final_grid(network: Network, steps: Steps) -> tuple[Network, _Loads]:
    loads = steps.terminate or {}
    measured = {port: load for port, load in loads.items() if isinstance(load, Network)}
    networks = [network, *measured.values()]
    if steps.dc:
        from .sweep.dc import extend_to_dc

        networks = [extend_to_dc(each) for each in networks]
    if steps.resample:
        from ..core.ports.through_paths import noting_paths
        from .sweep.frequencies import resample, sweep_frequencies

        networks[0] = noting_paths(networks[0])
        grid = steps.resample
        hertz = sweep_frequencies(grid) if isinstance(grid, Sweep) else np.array(grid, float)
        networks = [resample(each, hertz) for each in networks]
    if measured:
        from .sweep.frequencies import on_one_grid

        names = ["the network", *(f"the load at port {port}" for port in measured)]
        networks = on_one_grid(networks, steps.interpolate, names)
    return networks[0], {**loads, **dict(zip(measured, networks[1:], strict=True))}


def _on_final_ports(
    network: Network, steps: Steps, loads: _Loads, sides: str | Sides | None, renumbers: bool
) -> Network:
    from .ports.mixed_mode import to_single_ended
    from .ports.rearranging import terminate
    from .ports.step_sides import reordered, trying_sides

    if renumbers:
        network = trying_sides(network, sides)
    if steps.single_ended:
        network = to_single_ended(network)
    if steps.delay:
        from .ports.delay import remove_delay

        network = remove_delay(network, steps.delay, steps.singular, steps.velocity, steps.cutoff)
    if steps.join:
        from .ports.joining import join_ports

        network = join_ports(network, steps.join, dict(loads), steps.singular)
    elif loads:
        network = terminate(network, loads, steps.singular)
    if steps.ports:
        network = reordered(network, steps.ports, steps.singular, says_sides=sides is None)
    return network


def warn_of_unused(steps: Steps, command: str | None = "convert") -> None:
    """Of rows that describe a line, if no delay is a length and the command does not read them."""
    if not steps.has_length:
        for name, step in STEPS.items():
            if step.read_by and command not in step.read_by and getattr(steps, name) is not None:
                warn(f"--{name} is not used: it is for a --delay that is a length, such as 1=50mm")


def finish_connection(network: Network, steps: Steps) -> Network:
    """The result of a connection is S unless the steps say otherwise."""
    return convert(network, steps.to or S, z0=steps.z0, wave=steps.wave, singular=steps.singular)
