"""convert's --join."""

from dataclasses import replace

import numpy as np
import pytest
from support.networks import constant, random_network, seeded
from support.oracle import WAVES, states

from twoport_cli import SingularError, UsageError, convert
from twoport_cli.core.known import Known
from twoport_cli.errors import NotApplicableError

CELL = "square cell\nL1 w m 5n\nL2 e m 5n\nL3 n m 5n\nL4 s m 5n\nC1 m 0 2p\n"


def joined_z(z, joins):
    """With I = C x for the currents x of the joins, their voltages obey C^H V = 0."""
    currents = np.zeros((z.shape[1], len(joins)), complex)
    for n, (first, second, degrees) in enumerate(joins):
        currents[[first - 1, second - 1], n] = 1, -np.exp(-1j * np.radians(degrees))
    kept, adjoint = np.flatnonzero(~currents.any(axis=1)), currents.conj().T
    x = np.linalg.solve(adjoint @ z @ currents, adjoint @ z[:, kept])
    return z[kept][:, kept] - (z @ currents)[kept] @ x


@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.parametrize("name", ["s", "z", "y", "abcd", "t", "h"])
def test_joins_obey_the_voltage_and_current_equations(name, wave):
    network = random_network(seeded("join", wave), 6, wave=wave)
    joins = [(5, 2, 30), (1, 4, 0)]
    result = convert(convert(network, name, sides="halves"), "z", join=joins)
    expected = joined_z(np.array(states(network).matrix("z"), complex), joins)
    np.testing.assert_allclose(result.matrix[0], expected, rtol=1e-9)
    np.testing.assert_array_equal(result.z0, network.z0[:, [2, 5]])


@pytest.mark.parametrize("angle", ["0", "30deg", "90deg", "-120", "3.14159265358979rad"])
def test_a_square_cell_has_its_closed_form_dispersion(twoport, folder, angle):
    (folder / "cell.cir").write_text(CELL)
    twoport("circuit sweep cell.cir -p w -p n -p e -p s --sweep 1GHz:2GHz:2 -o cell.json")
    chain = twoport(f"convert cell.json --join 2,4={angle} --to abcd -f json").network.matrix[0]
    ky = np.pi if "rad" in angle else np.radians(float(angle.removesuffix("deg")))
    expected = 2 - (2e9 * np.pi) ** 2 * 5e-9 * 2e-12
    assert np.trace(chain) / 2 + np.cos(ky) == pytest.approx(expected, abs=1e-10)


def test_joins_and_loads_all_use_the_numbers_from_before():
    network = replace(random_network(seeded("numbers"), 5), labels=tuple("abcde"))
    at_once = convert(network, join="3,5=20deg", terminate={1: "open"})
    in_turn = convert(convert(network, terminate={1: "open"}), join=(2, 4, 20))
    np.testing.assert_allclose(at_once.matrix, in_turn.matrix, rtol=1e-10)
    assert at_once.labels == ("b", "d")


def test_a_wire_joined_to_itself_leaves_the_rest_unless_it_is_driven():
    ring = np.array([[0.5, 0, 0], [0, 0, 1], [0, 1, 0]])
    np.testing.assert_allclose(convert(constant(ring), join=(2, 3)).matrix, 0.5)
    ring[0, 1] = ring[1, 0] = 0.1
    with pytest.raises(SingularError, match="the joined network does not exist"):
        convert(constant(ring), join=(2, 3))


def test_a_join_needs_the_entries_of_its_ports():
    network = random_network(seeded("absent"), 3).knowing(Known(absent=frozenset({(1, 2)})))
    with pytest.raises(NotApplicableError, match="needs S23"):
        convert(network, join=(2, 3))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--join 2", "not two ports"),
        ("--join 2,2", "names port 2 twice"),
        ("--join 2,5", "has 4 ports"),
        ("--join 2,4=3ns", "not a value in deg"),
        ("--join 1,2 --join 3,4", "no port free"),
        ("--join 1,2 --terminate 2=open", "both name port 2"),
        ("--velocity 66", "not a velocity factor"),
        ("--cutoff 1GHz --cutoff 2=3GHz", "once for all ports"),
    ],
)
def test_bad_options_are_explained(twoport, options, message):
    assert message in twoport(f"convert coupled-line.s4p {options}", code=2).err


@pytest.mark.parametrize("join", [2, (2.5, 4), (2, 4, "x"), (2, 4, np.nan), {2: 4}, [(1, 2), 3]])
def test_wrong_types_are_usage_errors(join):
    with pytest.raises(UsageError):
        convert(random_network(seeded("types"), 4), join=join)
