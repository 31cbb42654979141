"""An N-port from sweeps of some of its ports."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from ...core.arrays import Array, Complex, Real, compact, take_rows
from ...core.dependence import follows_known
from ...core.engine.singular import settle
from ...core.engine.solves import Tracked, along_sweep, divide, product
from ...core.known import FILLED_ZEROS
from ...core.network import Network
from ...core.notation.units import Band, describe_points, parse_load
from ...core.parallel.blockwise import fill_blocks
from ...core.ports.sides import check_ports, parse_ports
from ...core.waves import weights_of
from ...errors import UsageError, counted, note, warn
from ..connecting.junctions import all_comments, common_wave
from ..ports.mixed_mode import to_single_ended
from ..ports.rearranging import Load, condition_at
from ..sweep.frequencies import on_one_grid, same_grid, select_band
from .agreement import report_agreement, warn_unless_reciprocal
from .bands import merge_bands
from .coverage import missing_entries
from .sweeps import Bench, Block, PartialSweep, block_of

Ports = str | Sequence[int]
_GROWTH = 30.0  # by which the correction for idle loads may magnify errors without a warning


@follows_known(placeholders=False)
def merge(
    sweeps: Mapping[Ports, Network] | Sequence[tuple[Ports, Network]],
    *,
    idle: Mapping[int, Load | str] | None = None,
    reciprocal: bool = False,
    fill_zero: bool = False,
    band: Band | None = None,
    duplicates: str | None = None,
    interpolate: bool = False,
    singular: str = "error",
    names: Sequence[str] = (),
) -> Network:
    """S of an N-port from sweeps of some of its ports, as in {(1, 2): a, (1, 3): b, "2,3": c}.

    idle: what ended a port while it was not measured: ohms, "open", "short" or a one-port. The
        default is its reference, which is the one in the first sweep that has the port.
    reciprocal: take a transmission that was measured one way for the other too.
    fill_zero: take what is still missing as 0; otherwise that is an error.
    A one-path sweep gives one column. Entries that were measured several times are averaged.
    Sweeps of the same ports at different frequencies are joined first, as by `merge_bands` with
    `duplicates`. Only the frequencies in `band` are used.
    """
    parts = _joined_bands(_parts(sweeps, names), duplicates)
    if band:  # to interpolate, the others need their points just outside it
        for n, part in enumerate(parts[:1] if interpolate else parts):
            parts[n] = part._replace(network=select_band(part.network, band))
    ports = max(max(part.ports) for part in parts) + 1
    loads = _idle_loads(idle or {}, parts, ports)
    missing = missing_entries(parts, ports, reciprocal, fill_zero)
    files = {port: load for port, load in loads.items() if isinstance(load, Network)}
    networks = on_one_grid(
        [*(part.network for part in parts), *files.values()],
        interpolate,
        [*(part.name for part in parts), *(f"the load of port {port + 1}" for port in files)],
    )
    parts = [part._replace(network=n) for part, n in zip(parts, networks, strict=False)]
    loads |= dict(zip(files, networks[len(parts) :], strict=True))
    bench, frequency = _bench(parts, ports, loads), networks[0].frequency_hz
    blocks = [block_of(part, parts, bench) for part in parts]
    report_agreement(blocks, bench, frequency)
    matrix, variance = _averaged(blocks, bench, reciprocal)
    loss = np.max([block.loss for block in blocks], axis=0)
    if bench.idle.any():
        work = partial(_scattering, matrix, variance, bench.idle)
        matrix, last_loss, growth = fill_blocks("merging", work, len(frequency), ports**2)
        _warn_of_growth(frequency, growth)
        loss = np.maximum(loss, last_loss)
    matrix[np.isinf(loss)] = np.nan
    comments = all_comments(networks[: len(parts)])
    if missing:
        comments += (f"{FILLED_ZEROS}: {missing}",)
        _report_zeros(missing, bench)
    whole = Network(
        frequency,
        matrix,
        bench.z0,
        wave=bench.wave,
        labels=_labels(parts, ports),
        comments=comments,
    )
    return settle(whole, loss, "the merged network", singular, _resonance)


def _parts(
    sweeps: Mapping[Ports, Network] | Sequence[tuple[Ports, Network]], names: Sequence[str]
) -> list[PartialSweep]:
    parts = []
    for n, (given, network) in enumerate(sweeps.items() if isinstance(sweeps, Mapping) else sweeps):
        ports = parse_ports(given) if isinstance(given, str) else tuple(given)
        name = names[n] if names else f"sweep {','.join(map(str, ports))}"
        if len(ports) != network.ports:
            raise UsageError(
                f"{name} has {counted(network.ports, 'port')}, but is given {len(ports)} of the "
                "whole network's"
            )
        check_ports(ports, max(*ports, 1), f"the list for {name}")
        network = network.without_noise("merging ports")
        network = to_single_ended(network) if network.mixed_mode else network
        parts.append(PartialSweep(tuple(port - 1 for port in ports), network, name))
    if not parts:
        raise UsageError("there is nothing to merge")
    return parts


def _joined_bands(parts: list[PartialSweep], duplicates: str | None) -> list[PartialSweep]:
    groups: dict[tuple[int, ...], list[PartialSweep]] = {}
    for part in parts:
        groups.setdefault(part.ports, []).append(part)
    joined = []
    for ports, group in groups.items():
        _, networks, names = zip(*group, strict=True)
        if all(same_grid(networks[0].frequency_hz, n.frequency_hz) for n in networks):
            joined += group
        else:
            whole = merge_bands(networks, duplicates=duplicates, names=names)
            joined.append(PartialSweep(ports, whole, "+".join(names)))
    return joined


def _idle_loads(
    idle: Mapping[int, Load | str], parts: Sequence[PartialSweep], ports: int
) -> dict[int, Load]:
    """By port from 0, and only for ports that some sweep leaves idle."""
    check_ports(list(idle), ports, "--idle")
    loads: dict[int, Load] = {}
    for port, load in idle.items():
        if all(port - 1 in part.ports for part in parts):
            note(f"port {port} is in every sweep, so its idle load makes no difference")
        else:
            loads[port - 1] = parse_load(load) if isinstance(load, str) else load
    return loads


def _bench(parts: Sequence[PartialSweep], ports: int, loads: Mapping[int, Load]) -> Bench:
    first, wave = parts[0].network, common_wave([part.network for part in parts])
    references: dict[int, Complex] = {}
    for part in parts:
        for port, z in zip(part.ports, part.network.z0.T, strict=True):
            differs = (references.setdefault(port, z) != z).any()
            if differs and port not in loads and any(port not in each.ports for each in parts):
                warn(
                    f"the sweeps have different references at port {port + 1}, and the first is "
                    "taken for its idle load; --idle names that load"
                )
    z0 = compact(np.stack([references.get(port, first.z0[:, 0]) for port in range(ports)], axis=1))
    idle = np.zeros((first.points, ports), complex)
    for port, load in loads.items():
        if load is not None:  # a / b for V = q and I = -p
            (p, q), z = condition_at(first, port + 1, load), z0[:, port]
            with np.errstate(all="ignore"):
                idle[:, port] = (q - z * p) / (q - weights_of("b", z, wave, np).q * p)
    return Bench(z0, wave, compact(idle))


def _averaged(blocks: Sequence[Block], bench: Bench, reciprocal: bool) -> tuple[Complex, Real]:
    """R (F, N, N) as the mean of its readings, and each entry's variance; 0 where there is none."""
    ports, points = bench.z0.shape[1], len(blocks[0].matrix)
    matrix, count = np.zeros((points, ports, ports), complex), np.zeros((ports, ports))
    variance = np.zeros((points if bench.idle.any() else 1, ports, ports))
    for block in blocks:
        rows, columns = np.ix_(block.sweep.ports, [block.sweep.ports[c] for c in block.columns])
        matrix[:, rows, columns] += block.matrix
        count[rows, columns] += 1
        if bench.idle.any():
            variance[:, rows, columns] += block.rows[:, :, None] * block.drives[:, None, :]
    matrix /= count.clip(1)
    variance /= count.clip(1) ** 2
    if reciprocal:
        # Rij / wi = Rji / wj with w = k^2 (Z + Z'), which is 1/2 for power and traveling waves.
        a, b = (weights_of(kind, bench.z0, bench.wave, np) for kind in "ab")
        w = a.k**2 * (a.q - b.q) if bench.wave in ("pseudo", "voltage") else np.ones((1, ports))
        rows, columns = np.nonzero((count == 0) & (count.T > 0))
        if rows.size:
            warn_unless_reciprocal(
                matrix * (w[:, None, :] / w[:, :, None]) ** 0.5, count > 0, bench
            )
        matrix[:, rows, columns] = matrix[:, columns, rows] * (w[:, rows] / w[:, columns])
        variance[:, rows, columns] = variance[:, columns, rows]
    return matrix, variance


def _scattering(r: Complex, variance: Real, idle: Complex, block: slice) -> tuple[Array, ...]:
    """S = R inv(1 + G R), its loss of digits, and the growth of dS = (1 - S G) dR (1 - G S)."""
    r, variance, idle = along_sweep(r[block]), along_sweep(variance[block]), take_rows(idle, block)
    identity, outgoing = np.eye(r.shape[1]), Tracked.exact(r)
    s, loss = divide(outgoing, outgoing.scaled(idle).plus(Tracked.exact(identity)))
    left, right = (np.abs(identity - s * g) ** 2 for g in (idle[:, None, :], idle[:, :, None]))
    growth = product(product(left, variance), right).max(axis=(1, 2)) ** 0.5
    return s, loss, np.nan_to_num(growth / np.maximum(np.abs(s).max(axis=(1, 2)), 1))


def _warn_of_growth(frequency_hz: Real, growth: Real) -> None:
    if (touchy := growth > _GROWTH).any():
        warn(
            f"the network nearly resonates with its idle loads at "
            f"{describe_points(frequency_hz, touchy)}: errors of the measurement grow by up to "
            f"{20 * np.log10(growth.max()):.0f} dB. Loads with some loss avoid that"
        )


def _report_zeros(missing: str, bench: Bench) -> None:
    filled = f"not measured, and taken as zero: {missing}"
    if bench.idle.any():
        warn(f"{filled}, with the idle loads in place. If they are not, other entries are off too")
    else:
        note(filled)


def _labels(parts: Sequence[PartialSweep], ports: int) -> tuple[str, ...]:
    """The sweeps' labels, unless they name the analyser's ports and so contradict each other."""
    seen = {pair for part in parts for pair in zip(part.ports, part.network.labels, strict=False)}
    is_one_to_one = len(seen) == len(dict(seen)) == len({label for _, label in seen}) == ports
    return tuple(label for _, label in sorted(seen)) if is_one_to_one else ()


def _resonance() -> str:
    return "It resonates with its idle loads there, so these sweeps do not determine it"
