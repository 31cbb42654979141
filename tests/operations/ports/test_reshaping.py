"""convert's --ports, --flip, --terminate and --mixed-mode."""

import numpy as np
import pytest
from support.networks import constant, entries, random_network, seeded, series, two_by_two
from support.oracle import EQUATIONS, WAVES, States, assert_close, exact, like, states

from twoport_cli import convert, read, to_skrf, write

PAIRS = "--mixed-mode 'D1,3 D2,4 C1,3 C2,4'"
MODAL_VOLTAGES = np.array([[1, 0, -1, 0], [0, 1, 0, -1], [0.5, 0, 0.5, 0], [0, 0.5, 0, 0.5]])


@pytest.fixture
def reshape(twoport):
    def run(network, options):
        write(network, "in.json")
        return twoport(f"convert in.json -f json {options}").network

    return run


def loaded(network, loads):
    """The Schur complement of Z."""
    z, ended = states(network).matrix("z"), [port - 1 for port in loads]
    kept = [port for port in range(network.ports) if port not in ended]
    inner = z[np.ix_(ended, ended)] + np.diag(list(loads.values()))
    change = z[np.ix_(kept, ended)] @ np.linalg.solve(inner, z[np.ix_(ended, kept)])
    return z[np.ix_(kept, kept)] - change


def modal(network, voltages):
    found = states(network)
    return States(exact(voltages) * found.v, exact(np.linalg.inv(voltages).T) * found.i)


@pytest.mark.parametrize("wave", WAVES)
def test_ports_picks_entries_of_s(reshape, wave):
    network = random_network(seeded(), 4, wave=wave, labels=tuple("abcd"))
    result, index = reshape(network, "--ports 4,1,3"), [3, 0, 2]
    np.testing.assert_array_equal(result.matrix, network.matrix[:, index][:, :, index])
    np.testing.assert_array_equal(result.z0, network.z0[:, index])
    assert result.labels == ("d", "a", "c")


@pytest.mark.parametrize("held", ["z", "y", "h", "t"])
def test_dropped_ports_end_in_their_reference_whatever_set_is_held(reshape, held):
    network = random_network(seeded(), 4)
    expected = loaded(network, {2: network.z0[0, 1], 4: network.z0[0, 3]})
    assert_close(reshape(convert(network, held), "--ports 1,3 --to z").matrix[0], expected)


@pytest.mark.parametrize("name", ["z", "y", "abcd", "h"])
def test_flip_follows_schmids_reversal_table(reshape, name):
    network = convert(random_network(seeded(name)), name)
    a, b, c, d = entries(network)
    det = (a * d - b * c)[:, None, None]
    table = {"abcd": two_by_two(d, b, c, a) / det, "h": two_by_two(a, -c, -b, d) / det}
    result = reshape(network, "--flip")
    assert_close(result.matrix, table.get(name, two_by_two(d, c, b, a)))
    np.testing.assert_array_equal(result.z0, network.z0[:, ::-1])


def test_flip_exchanges_the_chosen_sides(reshape):
    network, index = random_network(seeded(), 4), [1, 0, 3, 2]
    result = reshape(network, "--flip --sides odd-even")
    np.testing.assert_array_equal(result.matrix, network.matrix[:, index][:, :, index])


def test_flip_of_unequal_sides_puts_the_new_side_1_first(reshape):
    network, index = random_network(seeded(), 3), [1, 2, 0]
    result = reshape(network, "--flip --sides 1:2,3")
    np.testing.assert_array_equal(result.matrix, network.matrix[:, index][:, :, index])
    assert result.sides == ((1, 2), (3,))


@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.parametrize(("load", "ohms"), [("short", 0), ("25+10j", 25 + 10j), ("open", 1e30)])
def test_terminate(reshape, wave, load, ohms):
    network = random_network(seeded(wave), 4, wave=wave)
    result = reshape(network, f"--terminate 3={load} --terminate 1=match --to z")
    assert_close(result.matrix[0], loaded(network, {3: ohms, 1: network.z0[0, 0]}))


def test_terminate_in_a_measured_load_with_its_own_reference(reshape):
    network, load = random_network(seeded(1), 3), random_network(seeded(2), 1, wave="pseudo")
    write(load, "load.json")
    result = reshape(network, "--terminate 2=load.json --to z")
    assert_close(result.matrix[0], loaded(network, {2: states(load).matrix("z")[0, 0]}))


def test_terminate_needs_no_z(reshape):
    result = reshape(convert(series(20), "y"), "--terminate 2=30 --to z")
    assert_close(result.matrix[0], [[50]])


def test_each_step_sees_the_ports_as_the_last_left_them(reshape):
    network = random_network(seeded(), 4)
    result = reshape(network, "--z0 10,20 --ports 3,1 --terminate 2=short")
    z = loaded(network, {2: 0, 3: network.z0[0, 2]})[::-1, ::-1]
    assert_close(result.matrix[0], States.of(z, "z").matrix("s", [10, 20]))


@pytest.mark.parametrize("target", EQUATIONS)
@pytest.mark.parametrize("held", ["s", "y"])
@pytest.mark.parametrize("wave", ["power", "voltage"])
def test_mixed_mode_data_convert_to_every_set(reshape, target, held, wave):
    z0 = [40 + 9j, 70 - 5j] * 2
    network = random_network(seeded(), 4, z0=z0, wave=wave, sides=((1, 3), (2, 4)))
    result = reshape(convert(network, held), f"{PAIRS} --to {target}")
    np.testing.assert_array_equal(result.z0[0], np.array(z0) * [2, 2, 0.5, 0.5])
    assert result.sides == ((1, 3), (2, 4))
    assert_close(result.matrix[0], like(modal(network, MODAL_VOLTAGES), result))


def test_partial_pairing_and_polarity(reshape):
    network = random_network(seeded(), 3, z0=[75, 50, 50])
    result = reshape(network, "--mixed-mode 'D3,2 S1 C3,2'")
    voltages = np.array([[0, -1, 1], [1, 0, 0], [0, 0.5, 0.5]])
    assert_close(result.matrix[0], modal(network, voltages).matrix("s", [100, 75, 25]))


def test_mixed_mode_agrees_with_scikit_rf(reshape):
    network = random_network(seeded(), 4, z0=50)
    peer = to_skrf(network)
    peer.se2gmm(2)
    assert_close(reshape(network, "--mixed-mode 'D1,2 D3,4 C1,2 C3,4'").matrix, peer.s, 1e-10)


@pytest.mark.parametrize("stored", ["-o m.ts", "--to z -o m.ts", "--to abcd -o m.json"])
def test_single_ended_undoes_mixed_mode(twoport, stored):
    twoport(f"convert coupled-line.s4p {PAIRS} {stored}")
    result = twoport(f"convert {stored.split()[-1]} --single-ended --to s").network
    assert_close(result.matrix, read("coupled-line.s4p").matrix)
    assert (result.z0 == 50).all()


def test_single_ended_after_the_modes_were_renormalised(twoport):
    twoport(f"convert coupled-line.s4p {PAIRS} -o m.json")
    twoport("convert m.json --z0 90,90,30,30 -o n.json")
    result = twoport("convert n.json --single-ended --z0 50").network
    assert_close(result.matrix, read("coupled-line.s4p").matrix)


def test_mixed_mode_entries_have_names(twoport):
    row = twoport(f"convert coupled-line.s4p {PAIRS} --entries Sdd21").rows[0]
    s = read("coupled-line.s4p").matrix[0]
    assert float(row["Sdd21_re"]) == pytest.approx((s[1, 0] - s[1, 2] - s[3, 0] + s[3, 2]).real / 2)


def test_a_pair_must_share_its_reference(twoport):
    write(constant(np.eye(2) / 2, z0=[50, 75]), "in.json")
    assert "share one reference" in twoport("convert in.json --mixed-mode 'D1,2 C1,2'", code=1).err


@pytest.mark.parametrize(
    "line",
    [
        "convert amplifier.s2p --terminate 2=open",
        "convert amplifier.s2p --mixed-mode 'D1,2 C1,2'",
        "convert amplifier.s2p --part series",
        "cascade amplifier.s2p antenna.s1p",
        "deembed filter.s2p --left amplifier.s2p",
    ],
)
def test_noise_that_no_longer_holds_is_dropped_with_a_warning(twoport, line):
    result = twoport(f"{line} -f json")
    assert "noise" not in result.json
    assert "noise data are dropped" in result.err
