from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from skrf.network import cascade_list
from support import oracle
from support.networks import GRID, THRU, constant, line, random_network, seeded
from support.oracle import assert_close, mp
from support.paths import SHARED, needs_shared

from twoport_cli import (
    Network,
    TwoportError,
    TwoportWarning,
    UsageError,
    cascade,
    convert,
    read,
    to_skrf,
)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("wave", oracle.WAVES)
@pytest.mark.parametrize("count", [1, 2, 7, 12])
def test_the_whole_chain_repeats_at_unequal_complex_references(wave, count):
    rng, sides = seeded("repeat", wave), ((3, 1), (2, 4))
    cell = [random_network(rng, 4, wave=wave, frequency=[1e9], sides=sides) for _ in range(2)]
    found = cascade(cell, repeat=count)
    product = oracle.chain(cell).precise("abcd") ** count
    assert found.sides == sides
    assert_close(
        found.matrix[0], oracle.like(oracle.States.of(product, "abcd", sides=sides), found), 1e-11
    )


def test_a_million_cells_of_mismatched_line():
    found = cascade([line(GRID, 1.3e-13, 73, 2e-6)], repeat=10**6)
    assert_close(found.matrix, convert(line(GRID, 1.3e-7, 73, 2), "s").matrix, 1e-9)


def test_a_mode_that_decays_by_600_nepers_keeps_its_digits():
    gamma = np.array([0.7j, 6e-4])
    cell = constant(
        np.kron([[0, 1], [1, 0]], np.diag(np.exp(-gamma))),
        z0=[400, 300j] * 2,
        wave="traveling",
        sides=((1, 2), (3, 4)),
    )
    found = cascade([cell], repeat=10**6).matrix[0]
    assert_allclose(found[2:, :2], np.diag(np.exp(-1e6 * gamma)), rtol=1e-9)


def test_a_million_coupled_cells_against_their_bloch_modes():
    """A lossless guide with a shunt post; the second mode decays by e^-3 in every cell.

    In a sum of the four Bloch modes, each decaying one is counted from the end where it starts.
    """
    z0, decay = np.array([400, 300j]), np.diag(np.exp([-0.7j, -3]))
    field = np.sqrt(z0) * [0.9, 0.5]
    through = np.linalg.inv(np.eye(2) + np.outer(field, field) / 1500j)
    blocks = [
        [through - np.eye(2), through @ decay],
        [decay @ through, decay @ (through - np.eye(2)) @ decay],
    ]
    cell = Network(
        [1e9], [np.block(blocks)], np.tile(z0, 2), wave="traveling", sides=((1, 2), (3, 4))
    )
    growth, modes = mp.eig(oracle.states(cell).precise("abcd"))
    v, i, count = mp.matrix(4, 4), mp.matrix(4, 4), 10**6
    for n, factor in enumerate(growth):
        near, far = (1, factor**-count) if abs(factor) > 1 else (factor**count, 1)
        for m in range(2):
            v[m, n], v[m + 2, n] = modes[m, n] * near, modes[m, n] * far
            i[m, n], i[m + 2, n] = modes[m + 2, n] * near, -modes[m + 2, n] * far
    found = cascade([cell], repeat=count)
    assert abs(found.matrix[0, 2, 0]) > 0.5
    assert_allclose(found.matrix[0], oracle.like(oracle.States(v, i), found), atol=1e-9)


@needs_shared
def test_a_measured_cell_against_scikit_rf():
    cell = read(SHARED / "corpus/measured/resonator_72mm.s2p")
    assert_close(cascade([cell], repeat=6).matrix, cascade_list([to_skrf(cell)] * 6).s, 1e-10)


def test_rounded_values_that_add_up_to_gain_are_told():
    cell = convert(line(np.linspace(1e9, 2e9, 11), 1e-11, 60), "s")
    with pytest.warns(TwoportWarning, match="not exact enough for so many"):
        cascade([replace(cell, matrix=cell.matrix.round(6))], repeat=10**6)
    with pytest.warns(TwoportWarning, match="up to 10 of its 16 digits"):
        cascade([cell], repeat=10**10)


def test_chains_that_cannot_repeat():
    with pytest.raises(TwoportError, match="overflows"):
        cascade([constant([[0.1, 0], [10, 0.1]])], repeat=1000)
    with pytest.raises(TwoportError, match="where the chain repeats, a side of 0 ports"):
        cascade([THRU, constant([[0.5]])], repeat=2)
    for count in (0, -1, 10**13):
        with pytest.raises(UsageError, match="is repeated from 1"):
            cascade([THRU, THRU], repeat=count)
    with pytest.raises(UsageError, match="repeat takes a whole number"):
        cascade([THRU, THRU], repeat=2.5)
