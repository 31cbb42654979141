"""A device merged from several sweeps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from ..core.network import Network
from ..core.notation.units import Band
from ..core.ports.through_paths import noting_paths
from ..errors import UsageError, warn
from ..operations.merging import ports as merging
from ..operations.merging.bands import merge_bands
from ..operations.merging.traces import are_traces, merge_traces
from ..operations.steps import as_ports
from ..operations.sweep.frequencies import select_band

Ports = str | int | Sequence[int]
PortsKey = TypeVar("PortsKey", bound=Ports)  # a Mapping[Ports, ...] would refuse narrower keys


def merge(
    sweeps: Sequence[Network] | Mapping[PortsKey, Network] | Sequence[tuple[Ports, Network]],
    *,
    idle: Mapping[int, complex | str | Network | None] | None = None,
    reciprocal: bool = False,
    fill_zero: bool = False,
    duplicates: str | None = None,
    interpolate: bool = False,
    singular: str = "error",
) -> Network:
    """One network from sweeps of some ports, as in {(1, 2): a, (1, 3): b}, or from a list.

    A list holds bands of the same ports, or traces, such as a magnitude and its phase.
    idle: by port, what ended it while it was not measured: ohms, "open", "short" or a one-port.
    reciprocal: take a transmission that was measured one way for the other too.
    fill_zero: take what is still missing as 0; otherwise that is an error.
    duplicates: "first", "last" or "mean", for a frequency that several bands have.
    """
    listed: list[Any] = list(sweeps.items() if isinstance(sweeps, Mapping) else sweeps)
    bands = [each for each in listed if isinstance(each, Network)]
    if bands and (len(bands) < len(listed) or idle):
        raise UsageError("give the ports of every sweep; only bands of the same ports need none")
    return merge_sweeps(
        bands or [sweep for _, sweep in listed],
        None if bands else [as_ports(ports) for ports, _ in listed],
        idle=idle,
        reciprocal=reciprocal,
        fill_zero=fill_zero,
        duplicates=duplicates,
        interpolate=interpolate,
        singular=singular,
    )


def merge_sweeps(
    sweeps: Sequence[Network],
    ports: Sequence[str | Sequence[int]] | None,
    band: Band | None = None,
    **options: Any,
) -> Network:
    """Sweeps without `ports` are bands or traces. `options` are those of `merge`, and `names`."""

    def chosen(*keys: str) -> dict[str, Any]:
        return {key: options[key] for key in (*keys, "duplicates", "names") if key in options}

    fills = options.get("reciprocal") or options.get("fill_zero")
    is_partial = any(sweep.known.incomplete for sweep in sweeps)
    if ports is not None and (options.get("idle") or not is_partial):
        return merging.merge(list(zip(ports, sweeps, strict=True)), band=band, **options)
    if are_traces(sweeps) or (fills and any(sweep.known.placeholders for sweep in sweeps)):
        merged = merge_traces(sweeps, ports, **chosen("reciprocal", "fill_zero", "interpolate"))
    elif fills:
        raise UsageError("--reciprocal and --fill-zero need each file's ports: 1,2=FILE")
    else:
        if options.get("interpolate"):
            warn("--interpolate is not used: bands keep all their points. See convert --resample")
        merged = merge_bands(sweeps, **chosen())
    return select_band(noting_paths(merged), band) if band else merged
