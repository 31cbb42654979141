"""convert's --enforce."""

import numpy as np
import pytest
from support.networks import complex_references, constant, gaussian, seeded
from support.oracle import WAVES

from twoport_cli import Network, TwoportError, TwoportWarning, UsageError, convert, read
from twoport_cli.core.known import Known

ALL = "passive,reciprocal,symmetric"
MIRROR = np.ix_([2, 3, 0, 1], [2, 3, 0, 1])


def by_dykstra(s):
    """The nearest point of three convex sets, by projecting on each in turn with corrections."""

    def passive(x):
        powers, vectors = np.linalg.eigh(x.conj().T @ x)
        return x @ (vectors / np.sqrt(powers.clip(1))) @ vectors.conj().T

    projections = (passive, lambda x: (x + x.T) / 2, lambda x: (x + x[MIRROR]) / 2)
    corrections = [0, 0, 0]
    for _ in range(300):
        for n, project in enumerate(projections):
            given = s + corrections[n]
            s = project(given)
            corrections[n] = given - s
    return s


def test_all_three_hold_together_at_the_nearest_network():
    s = 0.6 * gaussian(seeded("nearest"), 4, 4)
    with pytest.warns(TwoportWarning, match="passive, reciprocal and symmetric moved S by up to"):
        found = convert(constant(s), enforce=ALL, sides="halves")
    np.testing.assert_allclose(found.matrix[0], by_dykstra(s), atol=1e-9)


@pytest.mark.parametrize("wave", WAVES)
def test_the_properties_are_physical_at_unequal_complex_references(wave):
    rng = seeded("complex", wave)
    given = Network([1e9], gaussian(rng, 1, 4, 4), complex_references(rng, 1, 4), wave=wave)
    with pytest.warns(TwoportWarning, match="more than noise"):
        found = convert(given, "z", enforce=ALL, sides="halves")
    z = found.matrix[0]
    np.testing.assert_allclose(z, z.T, rtol=1e-9)
    np.testing.assert_allclose(z, z[MIRROR], rtol=1e-9)
    assert np.linalg.eigvalsh(z + z.conj().T).min() > -1e-9 * np.abs(z).max()
    assert found.wave == wave
    np.testing.assert_array_equal(found.z0, given.z0)


def test_a_small_move_is_a_note(twoport, folder):
    (folder / "in.s2p").write_text("# GHz S RI R 50\n1 0 0 1.012 0 1.004 0 0 0\n")
    result = twoport("convert in.s2p --enforce passive --enforce reciprocal -f json")
    np.testing.assert_allclose(result.network.matrix[0], [[0, 1], [1, 0]], atol=1e-14)
    assert "note" in result.err
    assert "by up to 0.012 (S21 at 1 GHz)" in result.err


def test_a_sound_network_is_untouched_and_a_moved_one_loses_its_noise(twoport):
    sound = read("filter.s2p")
    np.testing.assert_array_equal(convert(sound, enforce="passive").matrix, sound.matrix)
    assert "noise data are dropped" in twoport("convert amplifier.s2p --enforce passive").err


def test_what_cannot_be_enforced_is_refused():
    with pytest.raises(TwoportError, match="two sides of equal size"):
        convert(constant(np.eye(3) / 2), enforce="symmetric")
    partial = constant(np.ones((2, 2)) / 3).knowing(Known(absent=frozenset({(0, 1)})))
    with pytest.raises(TwoportError, match="needs S12"):
        convert(partial, enforce="reciprocal")
    for wrong in ("causal", "", True):
        with pytest.raises(UsageError):
            convert(partial, enforce=wrong)
