"""Settling the sides of a network: from the user, then the file, then the data."""

from __future__ import annotations

from ...errors import TwoportError, note, warn
from ..network import Network
from ..sets import Sides
from .layout import Layout
from .pairs import modal_sides, parts_a_pair
from .sides import SidesChoice, facing, format_sides, parse_sides, sides_by_number
from .through_paths import find_paths, noting_paths, through_sides


def settle_sides(network: Network, choice: SidesChoice | None = None) -> Layout:
    """The layout with the sides to work with. A guess is marked, and held against the data."""
    layout = network.layout
    if choice is not None:
        parsed = parse_sides(choice)
        sides = _auto(network) if parsed == "auto" else _named(layout, parsed)
        return layout._replace(sides=sides, sides_assumed=False)
    if stated := layout.stated_sides:
        return layout._replace(sides=stated, sides_assumed=False)
    guess = layout.default_sides or sides_by_number("halves", layout.ports)
    if layout.ports > 2:
        _warn_unless_confirmed(network, guess)
    return layout._replace(sides=guess, sides_assumed=True)


def choose_sides(network: Network, choice: SidesChoice | None = None) -> Sides:
    """The sides of `settle_sides`."""
    sides = settle_sides(network, choice).sides
    assert sides
    return sides


def ready_to_guess(network: Network) -> Network:
    """For work that asks for its sides several times: unless they are stated, with its paths."""
    return network if network.layout.stated_sides else noting_paths(network)


def likely_sides(network: Network) -> Sides:
    """The stated sides, else those that the through paths show, else the guess with its warning."""
    return network.layout.stated_sides or through_sides(network) or choose_sides(network)


def fitting_sides(layout: Layout, choice: str | Sides) -> Sides:
    """Numbers name the matrix's ports, or the physical ones where only that keeps pairs whole."""
    sides = sides_by_number(choice, layout.ports)
    if layout.mixed_mode and parts_a_pair(sides, layout.mixed_mode):
        return modal_sides(sides, layout.mixed_mode) or sides
    return sides


def _named(layout: Layout, choice: str | Sides) -> Sides:
    sides, modes = fitting_sides(layout, choice), layout.modes
    if not modes or sides == layout.default_sides:
        return sides
    named = " : ".join(" ".join(str(modes[port - 1]) for port in side) for side in sides)
    physical = layout.mixed_mode and modal_sides(sides_by_number(choice, layout.ports), modes)
    if parts_a_pair(sides, modes):
        warn(
            f"the sides {format_sides(sides)} part the two modes of a pair: {named}. Leave --sides "
            "out to take them from the pairs"
        )
    elif physical and set(physical[0]) != set(sides[0]):
        warn(
            f"--sides counts the rows of the matrix, which gives {named}. For the physical ports "
            f"of those numbers, give --sides {format_sides(physical)}"
        )
    return sides


def _warn_unless_confirmed(network: Network, guess: Sides) -> None:
    paths, assumed = find_paths(network), f"the sides default to {format_sides(guess)}, but"
    if paths is None:
        warn(f"{assumed} no clear through paths confirm that. Give --sides to say which you mean")
    elif paths.doubt:
        warn(f"{assumed} {paths.doubt}")
    elif facing(paths.sides) != facing(guess):
        warn(
            f"{assumed} the through paths suggest --sides {format_sides(paths.sides)}. Give "
            "--sides to say which you mean"
        )


def _auto(network: Network) -> Sides:
    if not (paths := find_paths(network)):
        raise TwoportError(
            "--sides auto finds no clear through paths: the ports do not form pairs that transmit "
            "mainly to each other. List the ports instead, as in --sides 1,3:2,4"
        )
    sides = paths.sides
    if paths.doubt:
        warn(f"the sides are taken to be {format_sides(sides)}, but {paths.doubt}")
    elif network.ports > 2:
        note(
            f"the through paths give the sides {format_sides(sides)}, with the lower-numbered end "
            "of each on side 1"
        )
    return sides
