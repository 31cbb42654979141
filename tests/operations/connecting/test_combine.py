import numpy as np
import pytest
from support.networks import THRU, constant, random_network, seeded, series, shunt
from support.oracle import States, assert_close, like, states

from twoport_cli import TwoportError, combine, convert

pytestmark = pytest.mark.filterwarnings("error")
ADDING = {"series": "z", "parallel": "y", "series-parallel": "h", "parallel-series": "g"}


@pytest.mark.parametrize(("connection", "name"), ADDING.items())
@pytest.mark.parametrize("sides", [((1,), (2,)), ((1, 3), (2, 4)), ((2,), (3, 1))])
def test_the_matrices_add(connection, name, sides):
    rng, ports = seeded(connection, sides), sum(map(len, sides))
    waves = ("pseudo", "power", "voltage")
    networks = [random_network(rng, ports, wave=wave, sides=sides) for wave in waves]
    first, *rest = (states(network).precise(name, sides=sides) for network in networks)
    result = combine(connection, networks)
    assert_close(result.matrix[0], like(States.of(sum(rest, first), name, sides=sides), result))


@pytest.mark.parametrize(
    ("connection", "parts", "whole"),
    [
        ("series", [series(10), series(22)], series(32)),
        ("parallel", [shunt(10), shunt(40)], shunt(8)),
        ("series", [THRU, THRU], THRU),
        ("parallel", [THRU, series(10)], THRU),
    ],
)
def test_the_matrix_that_adds_need_not_exist(connection, parts, whole):
    result = combine(connection, [convert(part, "s") for part in parts])
    np.testing.assert_allclose(result.matrix[0], like(states(whole), result), atol=1e-14)


def test_matrices_in_the_set_that_adds_are_added_exactly():
    result = combine("series", [constant([[-20]], "z"), constant([[-30]], "z")])
    assert convert(result, "z").matrix[0, 0, 0] == -50


def test_each_network_is_connected_by_its_own_sides():
    layouts = ((1, 2), (3, 4)), ((1, 3), (2, 4))
    first, second = (random_network(seeded(), 4, sides=sides) for sides in layouts)
    total = sum(states(n).matrix("h", sides=n.sides) for n in (first, second))
    assert_close(states(combine("series-parallel", [first, second])).matrix("h"), total)


def test_port_counts_must_match():
    with pytest.raises(TwoportError, match="same number of ports"):
        combine("series", [THRU, constant([[0]])])
