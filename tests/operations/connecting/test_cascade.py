from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from support.networks import THRU, constant, entries, evanescent, random_network, seeded, two_by_two
from support.oracle import WAVES, States, assert_close, chain, like, states

from twoport_cli import SingularError, TwoportError, cascade, convert, from_skrf, to_skrf

pytestmark = pytest.mark.filterwarnings("error")


def plain_two_ports(count):
    networks = [random_network(seeded(n), z0=50) for n in range(count)]
    return networks, [entries(network) for network in networks]


def test_three_networks_by_musas_formulas():
    networks, ((a11, a12, a21, a22), (b11, b12, b21, b22), (c11, c12, c21, c22)) = plain_two_ports(
        3
    )
    db = b11 * b22 - b12 * b21
    loops = 1 - a22 * b11 - b22 * c11 + a22 * db * c11
    expected = two_by_two(
        a11 + a12 * a21 * (b11 - db * c11) / loops,
        a12 * b12 * c12 / loops,
        a21 * b21 * c21 / loops,
        c22 + c12 * c21 * (b22 - a22 * db) / loops,
    )
    assert_close(cascade(networks).matrix, expected)


def test_four_networks_by_musas_formulas():
    networks, (a, (b11, b12, b21, b22), (c11, c12, c21, c22), d) = plain_two_ports(4)
    (a11, a12, a21, a22), (d11, d12, d21, d22) = a, d
    db, dc = b11 * b22 - b12 * b21, c11 * c22 - c12 * c21
    loops = 1 - a22 * b11 - b22 * c11 - c22 * d11 + a22 * db * c11 + b22 * dc * d11
    loops += a22 * b11 * c22 * d11 - a22 * db * dc * d11
    expected = two_by_two(
        a11 + a12 * a21 * (b11 - db * c11 + db * dc * d11 - b11 * c22 * d11) / loops,
        a12 * b12 * c12 * d12 / loops,
        a21 * b21 * c21 * d21 / loops,
        d22 + d12 * d21 * (c22 - b22 * dc + a22 * db * dc - a22 * b11 * c22) / loops,
    )
    assert_close(cascade(networks).matrix, expected)


@pytest.mark.parametrize("waves", list(product(WAVES, repeat=2)))
@pytest.mark.parametrize("ports", [2, 6])
def test_differing_complex_references_and_waves(waves, ports):
    rng = seeded(waves, ports)
    networks = [random_network(rng, ports, wave=wave) for wave in (*waves, waves[0])]
    networks[1] = convert(networks[1], "h")
    result, half = cascade(networks), ports // 2
    np.testing.assert_array_equal(result.z0[:, :half], networks[0].z0[:, :half])
    np.testing.assert_array_equal(result.z0[:, half:], networks[2].z0[:, half:])
    assert_close(result.matrix[1], like(chain(networks, 1), result, 1))


def test_imaginary_references_at_a_joint():
    left = random_network(seeded(1), z0=[50, 80j], wave="traveling")
    for right in (random_network(seeded(2), z0=[-80j, 30], wave="voltage"), THRU):
        result = cascade([left, right])
        assert_close(result.matrix[0], like(chain([left, right]), result))


def test_a_mode_that_decays_by_forty_nepers_is_exact_in_every_entry():
    networks = [evanescent(seeded(n), 40) for n in range(3)]
    result = cascade(networks)
    expected = like(chain(networks), result)
    assert np.abs(expected).min() < 1e-30
    np.testing.assert_allclose(result.matrix[0], expected, rtol=1e-13)


def test_a_network_that_transmits_nothing():
    (first, last), ((a11, a12, a21, a22), (c11, c12, c21, c22)) = plain_two_ports(2)
    result = cascade([first, constant([[0.3, 0], [0, -1]]), last])
    expected = two_by_two(
        a11 + a12 * a21 * 0.3 / (1 - 0.3 * a22), 0, 0, c22 - c12 * c21 / (1 + c11)
    )
    assert_close(result.matrix, expected)


def test_two_opens_that_face_each_other_hide_their_floating_node():
    opens = constant(np.eye(2))
    np.testing.assert_array_equal(cascade([opens, opens]).matrix, opens.matrix)


def test_an_oscillation_at_a_joint_is_reported():
    with pytest.raises(SingularError, match="joint"):
        cascade([constant([[0, 1], [1, 2]]), constant([[0.5, 1], [1, 0]])])


def test_a_shared_layout_keeps_its_port_numbers():
    sides = ((1, 3), (2, 4))
    networks = [random_network(seeded(n), 4, sides=sides) for n in range(2)]
    result = cascade(networks)
    assert result.sides == sides
    assert_close(states(result).matrix("abcd", sides=sides), chain(networks).matrix("abcd"))


def test_differing_layouts_give_halves():
    networks = [random_network(seeded(), 4, sides=s) for s in (((1, 3), (2, 4)), ((4, 1), (3, 2)))]
    result = cascade(networks)
    assert result.sides == ((1, 2), (3, 4))
    assert_close(result.matrix[0], like(chain(networks), result))


def test_only_the_joined_sides_must_match():
    left = random_network(seeded(1), 3, sides=((1,), (2, 3)))
    right = random_network(seeded(2), 5, sides=((1, 2), (3, 4, 5)))
    a, b = states(left).matrix("z"), states(right).matrix("z")
    outer = np.block([[a[:1, :1], np.zeros((1, 3))], [np.zeros((3, 1)), b[2:, 2:]]])
    seen, driven = np.vstack([a[:1, 1:], -b[2:, :2]]), np.hstack([a[1:, :1], -b[:2, 2:]])
    expected = outer - seen @ np.linalg.solve(a[1:, 1:] + b[:2, :2], driven)
    result = cascade([left, right])
    assert_close(result.matrix[0], like(States.of(expected, "z"), result), 1e-11)
    with pytest.raises(TwoportError, match="3 ports meets a side of 1 port"):
        cascade([right, left])


def test_a_one_port_ends_a_chain():
    (network,), ((s11, s12, s21, s22),) = plain_two_ports(1)
    result = cascade([network, constant([[0.4j]])])
    assert_close(result.matrix.ravel(), s11 + s12 * s21 * 0.4j / (1 - 0.4j * s22))


def test_agrees_with_scikit_rf():
    networks = [random_network(seeded(n), 4, z0=50) for n in range(2)]
    peer = to_skrf(networks[0]) ** to_skrf(networks[1])
    assert_close(cascade(networks).matrix, from_skrf(peer).matrix, 1e-10)


def test_port_names_come_from_the_two_ends():
    first, last = replace(THRU, labels=("in", "x")), replace(THRU, labels=("y", "out"))
    assert cascade([first, last]).labels == ("in", "out")
