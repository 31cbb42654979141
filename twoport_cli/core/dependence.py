"""Which unknowns a result needs, found by computing it again with other values in their place.

Nothing is repeated where everything is known. A network that results says what is known of it.
Other results have no value where they need an absent entry or phase. A result that needs a
placeholder or an unknown reference stands, with a warning, but no placeholder is ever judged.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from ..errors import (
    NotApplicableError,
    SingularError,
    TwoportError,
    in_words,
    listing,
    quietly,
    warn,
)
from .arrays import Array, Real, compact
from .known import EVERYTHING, Cells, Known, cells_of, claims_zeros, holding
from .network import Network
from .notation.units import describe_points, format_frequency
from .sets import S

P = ParamSpec("P")
T = TypeVar("T")
_Run = Callable[[Sequence[Network]], Any]

# How unknown references may differ from port to port. Ports that meet are taken to be alike, and
# some results depend only on whether a reference is complex.
ALIKE, UNLIKE, COMPLEX = 0, 0.1, 0.1 + 0.1j

_SIZES = (0.3, 3.0)  # passive and active, so that a yes or no has its chance to turn
_TOTAL = 1 - 1e-6  # a reflection that resonates with an open or a short, but is not singular
_MOVED, _ROUNDING = 1e-9, 1e-13  # of a value, and of the largest one at its point
_MOST_TRIED = 16  # entries, one at a time, to name those that a refused result needs
_trying_placeholders = ContextVar("trying_placeholders", default=False)
_judging = ContextVar("judging", default=False)


@contextmanager
def judging() -> Iterator[None]:
    """Within this, a result that needs a placeholder has no value."""
    token = _judging.set(True)
    try:
        yield
    finally:
        _judging.reset(token)


def lacking(network: Network, cells: Cells | None = None) -> str:
    """Why a result that needs these entries, by default all that are incomplete, has no value."""
    from .entries import describe_held, describe_lacking

    needed = describe_lacking(network, cells or network.known.incomplete)
    return f"this result needs {needed}, but the data hold only {describe_held(network)}"


def warn_of_estimates(network: Network, what: str, hertz: Real, way_out: str = "--freq") -> None:
    """A result that comes from these frequencies, of which a gate, say, has spoilt some."""
    known = network.known
    if known.estimated_hz and (flags := known.estimates(hertz)).any():
        points = (
            describe_points(hertz, flags) if len(hertz) > 2 else format_frequency(hertz[flags][0])
        )
        advice = f". {way_out} keeps it to a range" * (not flags.all())
        warn(f"{what} uses data that are estimated, not measured, at {points}{advice}")


def follows_known(
    references: complex = ALIKE, placeholders: bool = True
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Makes a function of networks, alone or in lists and dicts, answer for what they lack.

    placeholders: False for a function that deals with them itself.
    """

    def decorate(work: Callable[P, T]) -> Callable[P, T]:
        @wraps(work)
        def following(*args: P.args, **kwargs: P.kwargs) -> T:
            networks = [n for n in _leaves((*args, *kwargs.values())) if isinstance(n, Network)]
            if all(network.known is EVERYTHING for network in networks):
                return work(*args, **kwargs)

            tries = placeholders and any(network.known.placeholders for network in networks)

            def run(others: Sequence[Network]) -> Any:
                ordered, named = _exchanged(
                    (args, kwargs), dict(zip(networks, others, strict=True))
                )
                result = work(*ordered, **named)
                return _without_claim_of_zeros(result) if tries else result

            is_nested = _trying_placeholders.get()
            # To the functions that the work calls, fillers look like placeholders.
            has_fillers = any(network.known.incomplete for network in networks)
            token = _trying_placeholders.set(tries or is_nested or has_fillers)
            try:
                result: T = _followed(run, networks, references, tries and not is_nested)
            finally:
                _trying_placeholders.reset(token)
            return result

        return following

    return decorate


def hand_on(
    network: Network, cells: Iterable[tuple[int, int]] | None = None, references: bool = False
) -> None:
    """Answer for entries (by default all) and references that are given out as they are."""
    known = network.known
    used = known.incomplete | known.placeholders if cells is None else frozenset(cells)
    if used & known.incomplete:
        raise NotApplicableError(lacking(network, used & known.incomplete))
    if used & known.placeholders:
        names = [
            f"S{row + 1}{'_' * (network.ports > 9)}{col + 1}"
            for row, col in sorted(known.placeholders)
        ]
        zeros = in_words(names) if len(names) < 5 else listing(names, 4)
        noun, verb, it = (
            ("placeholders", "are", "them") if names[1:] else ("placeholder", "is", "it")
        )
        state = f"{verb} {known.filler(network.matrix)} throughout"
        cause = f"as an analyser without a reverse path saves {it}"
        if network.ports > 2:
            cause = "as an analyser saves what it has not measured"
        if _judging.get():
            raise NotApplicableError(
                f"this result needs the {noun} {zeros}, which {state}, {cause}. "
                "For true zeros, pass the file through twoport merge --fill-zero"
            )
        doubt = "they are placeholders" if names[1:] else "it is a placeholder"
        warn(f"{zeros} {state}, {cause}. If {doubt}, this result is wrong: it uses {it}")
    if references and known.unknown_references:
        ohms = network.z0[0, known.unknown_references[0] - 1].real
        warn(
            "this result depends on the reference impedance, which is unknown: the file does not "
            f"state it, and {ohms:g} ohm is only a placeholder. State the true one with --in-z0"
        )


class _Trials:
    """One piece of work on its networks, and again with other values for their unknowns.

    Each kind of unknown is varied on top of the others, whose zeros could hide its effect. So
    `varied` keeps the last values tried for what the entries lack, and `last` what they gave.
    """

    def __init__(self, run: _Run, networks: list[Network], spread: complex) -> None:
        self.run, self.networks, self.spread = run, networks, spread
        self.is_partial = any(n.known.incomplete for n in networks)
        # The work sees whole networks, so that the functions that it calls do not ask again.
        self.varied = [
            n
            if n.known == Known(placeholders=n.known.placeholders)
            else replace(n, known=EVERYTHING)
            for n in networks
        ]
        recording = warnings.catch_warnings(record=True, action="always")
        with recording if self.is_partial else nullcontext() as self.said:
            try:
                self.result = run(self.varied)
            except (SingularError, NotApplicableError) as error:  # the unknowns may be to blame
                self.result = error
        self.last, first = self.result, self.varied[0]
        self.is_network = isinstance(self.result, Network)
        self.is_untouched = (
            self.is_network
            and self.result.matrix.base is first.matrix.base
            and self.result.noise is first.noise
        )

    def outcome(self, others: Sequence[Network]) -> Any:
        with quietly(), np.errstate(all="ignore"):
            try:
                return self.run(others)
            except TwoportError as error:
                return error

    def vary_lacking(self) -> tuple[Array, Array, Array]:
        """Flags for the values, magnitudes and phases of the result that need what is lacking.

        Refuses a result of which nothing is left.
        """
        result, has_phases = self.result, any(n.known.phase_only for n in self.networks)
        moved = sized = turned = np.zeros(result.matrix.shape[1:] if self.is_network else (), bool)
        is_s = self.is_network and result.set == S
        for varied in self._filled():
            self.varied = varied
            self.last = last = self.outcome(self.varied)
            moved = moved | _moves(result, last, by_loss=is_s)
            sized = sized | _moves(result, last, abs, by_loss=is_s)
            turned = turned | (_moves(result, last, _direction) if has_phases else moved)
        if (sized & turned if self.is_network else moved).all():
            raise NotApplicableError(self._needs())
        return moved, sized, moved & turned

    def _filled(self) -> Iterator[list[Network]]:
        """The networks with each choice of values for what they lack; the ordinary ones last."""
        networks = self.networks
        if any(map(_lacking_reflections, networks)):
            for sign in (1, -1):
                yield [_reflecting(n, sign, k) for k, n in enumerate(networks)]
        for size in _SIZES if self.is_partial else ():
            yield [_with_entries(n, size, k) for k, n in enumerate(networks)]

    def repeat_warnings(self) -> None:
        """Those of the first run, but for any that other fillers do not draw."""
        if not self.said:
            return
        with warnings.catch_warnings(record=True, action="always") as again, suppress(TwoportError):
            self.run(self.varied)
        for each in self.said:
            if str(each.message) in (str(other.message) for other in again):
                warnings.warn(each.message, stacklevel=4)

    def vary_placeholders(self, of_entries: bool) -> tuple[int, ...]:
        """Answers for the placeholders and unknown references that the result needs.

        Gives the ports of a resulting network whose references are unknown in their turn.
        """
        unknown = [n for n in self.networks if n.unknown_references]
        if self.is_untouched and not self.networks[0].unknown_references:
            of_entries = False
        sizes = _SIZES if of_entries else ()
        filled = [self.last, *(self._trial(size, False) for size in sizes)]
        shifted = [self._trial(size, True) for size in (0, *sizes) if unknown]
        if any(self._differ(row[0], other) for row in (filled, shifted) for other in row[1:]):
            for network in self.networks:
                hand_on(network, network.known.placeholders)
        if not unknown:
            return ()
        ports, passes_for_true = np.zeros(0, int), False
        if self.is_network and _shapes(self.last) == _shapes(shifted[0]) == _shapes(self.result):
            follows = self.last.z0 != shifted[0].z0
            ports = np.flatnonzero(follows.all(axis=0)) + 1
            passes_for_true = follows.any(axis=0).sum() > len(ports)  # at only some of the points
        if passes_for_true or any(map(self._differ, filled, shifted)):
            hand_on(unknown[0], (), references=True)
        return tuple(ports.tolist())

    def _trial(self, size: float, other_references: bool) -> Any:
        others = []
        for k, (other, given) in enumerate(zip(self.varied, self.networks, strict=True)):
            other = _with_entries(other, size, k, given.known.placeholders) if size else other
            ports = given.unknown_references if other_references else ()
            others.append(_with_references(other, ports, self.spread))
        return self.outcome(others)

    def _differ(self, first: Any, second: Any) -> bool:
        """Placeholders that are still placeholders in the result have only been moved."""
        flags = _moves(first, second)
        if not isinstance(first, Network):
            return bool(flags.any())
        noises = [n.noise and n.noise.correlation() for n in (first, second) if not flags.all()]
        kept = self.result.known.placeholders if self.is_network else frozenset()
        return bool(cells_of(flags) - kept or _moves(noises[:1], noises[1:]).any())

    def _needs(self) -> str:
        """Names what the result lacks, by changing one unknown at a time."""
        varied = self.varied
        partial = [(k, n) for k, n in enumerate(self.networks) if n.known.incomplete]
        for k, network in partial:
            needed, cells = set(), network.known.incomplete
            for cell in cells if len(cells) < _MOST_TRIED else ():
                matrix = varied[k].matrix.copy()
                matrix[:, *cell] = _with_entries(network, _SIZES[0], k).matrix[:, *cell]
                others = [*varied[:k], replace(varied[k], matrix=matrix), *varied[k + 1 :]]
                if _moves(self.last, self.outcome(others)).any():
                    needed.add(cell)
            if needed:
                return lacking(network, frozenset(needed))
        return lacking(partial[0][1])


def _followed(run: _Run, networks: list[Network], spread: complex, tries_placeholders: bool) -> Any:
    trials = _Trials(run, networks, spread)
    no_value, no_magnitude, no_phase = trials.vary_lacking()
    trials.repeat_warnings()
    unknown_references = trials.vary_placeholders(tries_placeholders)
    result = trials.result
    if isinstance(result, TwoportError):
        raise result
    if not trials.is_network:
        return np.where(no_value, np.nan, result) if no_value.any() else result
    known = replace(
        holding(~no_magnitude, ~no_phase),
        unknown_references=unknown_references,
        estimated_hz=tuple(sorted({span for n in networks for span in n.known.estimated_hz})),
        is_cleared=all(n.known.is_cleared for n in networks),
    )
    return result.knowing(known)


def _without_claim_of_zeros(result: Any) -> Any:
    """One input's word that its zeros are data does not hold for another's placeholders."""
    if not (isinstance(result, Network) and any(map(claims_zeros, result.comments))):
        return result
    return replace(result, comments=tuple(c for c in result.comments if not claims_zeros(c)))


def _direction(values: Array) -> Array:
    return np.asarray(np.exp(1j * np.angle(values)))


def _with_entries(network: Network, size: float, seed: int, cells: Cells | None = None) -> Network:
    """Other values in `cells`; by default for whatever the entries lack.

    They are the same in every run, and differ from entry to entry and from point to point.
    """
    matrix, known = network.matrix.copy(), network.known
    # A value far from the size of the others, such as ohms beside megohms, can hide its effect.
    largest = np.nan_to_num(known.parts(matrix)[1]).max(axis=(1, 2))
    scale = np.where((largest == 0) | network.set.uses_waves, 1, largest)
    for row, column in known.incomplete if cells is None else cells:
        own = np.sqrt(1.5 + size + row + np.pi * column + np.e * seed)
        turns = np.exp(1j * own * (7 + 0.2 * np.arange(network.points)))
        entry = matrix[:, row, column]
        if cells is None and (row, column) in known.magnitude_only:
            entry *= turns
        elif cells is None and (row, column) in known.phase_only:
            entry *= scale * size * (1.5 + 0.4 * turns.real)
        else:
            entry[:] = turns * (entry + np.maximum(scale, 1) * size * (1 + own % 1))
    return replace(network, matrix=matrix, known=EVERYTHING)


def _lacking_reflections(network: Network) -> list[int]:
    known = network.known
    return [i for i, j in known.absent | known.magnitude_only if i == j and network.set == S]


def _reflecting(network: Network, sign: int, seed: int) -> Network:
    """Other values for what is lacking, with each reflection near an open (1) or a short (-1).

    A part of microohms or gigaohms is so weakly coupled to its reference that only these show.
    """
    other = _with_entries(network, _SIZES[0], seed)
    matrix = other.matrix.copy()
    for i in _lacking_reflections(network):
        given = network.matrix[:, i, i]  # 0 if absent, and NaN at a missing point
        matrix[:, i, i] = sign * (given + _TOTAL * ((i, i) in network.known.absent))
    return replace(other, matrix=matrix)


def _with_references(network: Network, ports: Sequence[int], spread: complex) -> Network:
    """Equal placeholders stay equal but for `spread`, and a pair's modes keep their ratio."""
    z0, modes = compact(network.z0).copy(), network.layout.modes
    for port in ports:
        ohms = abs(z0[0, port - 1]) / (modes[port - 1].reference_factor if modes else 1)
        z0[:, port - 1] *= 1.37 * ohms**0.01 + spread * (
            modes[port - 1].ports[0] if modes else port
        )
    return replace(network, z0=z0)


def _moves(
    first: Any, second: Any, part: Callable[[Any], Any] = np.asarray, by_loss: bool = False
) -> Array:
    """Flags for what differs at any point: by entry or column, or one for any other result.

    by_loss: a value near 1 counts by its distance from 1, which in S holds the resistance.
    """
    if _shapes(first) != _shapes(second):
        return np.ones(first.matrix.shape[1:] if isinstance(first, Network) else (), bool)
    if isinstance(first, Network):
        first, second = first.matrix, second.matrix
    if not isinstance(first, np.ndarray):
        first, second = _numbers(first), _numbers(second)
    one, other = part(first) + 0.0, part(second) + 0.0
    with np.errstate(all="ignore"):
        sizes = np.nan_to_num(np.abs(one), posinf=0)
        largest = sizes.max(axis=tuple(range(1, one.ndim)), keepdims=True)
        sizes = np.minimum(sizes, np.abs(1 - sizes)) if by_loss else sizes
        is_near = np.abs(one - other) <= _MOVED * sizes + _ROUNDING * largest
    is_same = is_near | (one == other) | (np.isnan(one) & np.isnan(other))
    return np.asarray(~is_same.all(axis=0))


def _shapes(result: Any) -> list[object]:
    leaves = (each.matrix if isinstance(each, Network) else each for each in _leaves(result))
    return [(np.shape(each), isinstance(each, TwoportError | None)) for each in leaves]


def _numbers(result: Any) -> Array:
    parts = [np.ravel(leaf) for leaf in _leaves(result)]
    return np.concatenate([[0], *(part for part in parts if part.dtype.kind in "biufc")])


def _leaves(value: Any) -> list[Any]:
    if isinstance(value, (tuple, list)):
        return [leaf for each in value for leaf in _leaves(each)]
    return _leaves([*value.values()]) if hasattr(value, "items") else [value]


def _exchanged(value: Any, others: Mapping[Network, Network]) -> Any:
    if isinstance(value, Network):
        return others[value]
    if not any(isinstance(leaf, Network) for leaf in _leaves(value)):
        return value
    if isinstance(value, Mapping):
        return {key: _exchanged(each, others) for key, each in value.items()}
    return [_exchanged(each, others) for each in value]
