import numpy as np
import pytest
from support.networks import constant, line, random_network, seeded
from support.oracle import WAVES, assert_close, chain, like, states

from twoport_cli import (
    Network,
    SingularError,
    TwoportError,
    TwoportWarning,
    cascade,
    convert,
    deembed,
    split_thru,
    write,
)
from twoport_cli.core.ports.sides import in_a_row

HARMONICS = np.arange(1, 401) * 50e6


@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.parametrize("ports", [2, 4])
@pytest.mark.parametrize("ends", [("left",), ("right",), ("left", "right")])
@pytest.mark.filterwarnings("error")
def test_fixtures_come_off_a_precise_chain(wave, ports, ends):
    rng = seeded(wave, ports, ends)
    sides = in_a_row(ports // 2, ports)
    device = random_network(rng, ports, frequency=[1e9])
    fixtures = {
        e: random_network(rng, ports, wave=wave, frequency=[1e9], sides=sides) for e in ends
    }
    whole = chain([n for n in (fixtures.get("left"), device, fixtures.get("right")) if n])
    result = deembed(Network([1e9], [whole.matrix("s", 60)], 60, sides=sides), **fixtures)
    assert_close(result.matrix[0], like(states(device), result))


def test_the_layout_of_sides_is_kept():
    sides = ((1, 3), (2, 4))
    left, device, right = (random_network(seeded(n), 4, z0=50, sides=sides) for n in range(3))
    result = deembed(cascade([left, device, right]), left=left, right=right)
    assert result.sides == sides
    assert_close(result.matrix, device.matrix)


@pytest.mark.parametrize("matrix", [[[0.3, 0], [0, -0.5j]], [[0.4 + 0.2j]]])
def test_a_device_without_a_t_matrix(matrix):
    left, device = random_network(seeded(), z0=50), constant(matrix)
    result = deembed(cascade([left, device]), left=left)
    np.testing.assert_allclose(result.matrix, device.matrix, atol=1e-14)


def test_a_fixture_with_more_outer_than_inner_ports():
    left = random_network(seeded(1), 3, z0=50, sides=((1, 2), (3,)))
    device = random_network(seeded(2), z0=50)
    assert_close(deembed(cascade([left, device]), left=left).matrix, device.matrix)


def test_a_weak_fixture_is_warned_of():
    pad, device = constant([[0.1, 1e-3], [1e-3, 0.1]]), random_network(seeded(), z0=50)
    with pytest.warns(TwoportWarning, match="right fixture transmits too little"):
        deembed(cascade([device, pad]), right=pad)


def test_a_blocking_fixture_is_an_error():
    with pytest.raises(SingularError, match="transmits too little"):
        deembed(random_network(seeded(), z0=50), left=constant(np.eye(2) / 2))


def launch():
    """A short 56 ohm section, then 50 ohm line: its two ends differ."""
    return [line(HARMONICS, 0.1e-9, 56, 0.01), line(HARMONICS, 0.4e-9, 50, 0.01)]


def test_a_2x_thru_splits_into_its_halves():
    left, right = split_thru(cascade([*launch(), *reversed(launch())]))
    for found, parts in ((left, launch()), (right, launch()[::-1])):
        np.testing.assert_allclose(found.matrix, cascade(parts).matrix, atol=5e-3)


@pytest.mark.parametrize("pairs", [1, 2])
def test_thru_on_the_command_line(twoport, pairs):
    def widened(network):
        s = convert(network, "s").matrix
        return Network(HARMONICS, [np.kron(np.eye(pairs), matrix) for matrix in s])

    device = line(HARMONICS, 0.13e-9, 35, 0.1)
    write(widened(cascade([*launch(), *reversed(launch())])), "thru.ts")
    write(widened(cascade([*launch(), device, *reversed(launch())])), "measured.ts")
    result = twoport("deembed measured.ts --thru thru.ts -s odd-even --freq 1GHz:15GHz").network
    np.testing.assert_allclose(result.matrix, widened(device).matrix[19:300], atol=1e-2)


def test_fixtures_unlike_the_2x_thru_on_the_command_line(twoport):
    fixture, device = line(HARMONICS, 0.5e-9, 54, 0.02), line(HARMONICS, 0.13e-9, 35, 0.1)
    write(cascade([line(HARMONICS, 0.5e-9, 50, 0.02)], repeat=2), "thru.s2p")
    write(cascade([fixture, device, fixture]), "measured.s2p")
    command = "deembed measured.s2p --thru thru.s2p --freq 1GHz:12GHz"
    assert "--impedance-corrected allows for it" in twoport(command).err
    found = twoport(f"{command} --impedance-corrected").network
    np.testing.assert_allclose(found.matrix, convert(device, "s").matrix[19:240], atol=0.03)


def test_a_2x_thru_needs_a_sweep_from_near_zero():
    with pytest.raises(TwoportError, match="starts near"):
        split_thru(line(HARMONICS[200:], 1e-9))
