""".npz and .mat"""

import io
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.io import loadmat, savemat
from support.exports import EXPORTS
from support.networks import random_network, seeded
from support.paths import SAMPLES
from support.running import from_text

from twoport_cli import Network, ReadError, TwoportWarning, convert, read, write
from twoport_cli.operations.ports.mixed_mode import to_mixed_mode

BOTH = pytest.mark.parametrize("name", ["npz", "mat"])
NETWORKS = {
    "one point": lambda: read(EXPORTS / "reference-zero.s1p"),
    "noise": lambda: read(SAMPLES / "amplifier.s2p"),
    "uneven sides": lambda: convert(random_network(seeded(1), 3), "h", sides="3:1,2"),
    "mixed mode": lambda: to_mixed_mode(Network([1], np.eye(4)[None] / 2), "D1,3 D2,4 C1,3 C2,4"),
    "text": lambda: replace(
        random_network(seeded(2), 2, wave="pseudo", labels=("", "Ω µ 口")),
        comments=("two\nlines", "", " padded ", "\N{GRINNING FACE}"),
    ),
}


def stored(network, name):
    stream = io.BytesIO()
    write(network, stream, format=name)
    return stream.getvalue()


def saved(name, compressed=False, **arrays):
    stream = io.BytesIO()
    if name == "mat":
        savemat(stream, arrays, do_compression=compressed)
    else:
        (np.savez_compressed if compressed else np.savez)(stream, **arrays)
    return stream.getvalue()


@BOTH
@pytest.mark.parametrize("make", NETWORKS.values(), ids=NETWORKS)
def test_they_hold_all_that_json_does(name, make):
    network = make()
    content, document = stored(network, name), stored(network, "json")
    assert stored(from_text(content, strict=True), "json") == document
    arrays = np.load(io.BytesIO(content)) if name == "npz" else loadmat(io.BytesIO(content))
    keys = {key for key, value in json.loads(document).items() if value is not None}
    assert keys - {"noise"} <= set(arrays)
    np.testing.assert_array_equal(arrays["matrix"], network.matrix)
    assert content == stored(network, name)


@BOTH
def test_by_extension_and_compressed(twoport, name):
    twoport(f"convert filter.s2p --to abcd -o out.{name}.gz")
    assert twoport(f"convert out.{name}.gz").out == twoport("convert filter.s2p --to abcd").out


@BOTH
@pytest.mark.parametrize("compressed", [False, True])
def test_a_users_own_arrays(name, compressed):
    values = np.array([1, 2j, 3], np.complex64)
    content = saved(name, compressed, frequency_hz=[1, 2, 3], matrix=values, z0=75, more={"a": 1})
    with pytest.warns(TwoportWarning, match="taken as S"):
        network = from_text(content)
    assert network.matrix.ravel().tolist() == [1, 2j, 3]
    assert (network.z0 == 75).all()


@BOTH
def test_the_frequency_axis_comes_first(name):
    with pytest.raises(ReadError, match="permute"):
        from_text(saved(name, frequency_hz=[1, 2, 3], matrix=np.zeros((2, 2, 3))))


def test_nothing_is_unpickled(monkeypatch):
    content = saved("npz", frequency_hz=[1], matrix=np.array([{}], object))
    monkeypatch.delattr(pickle, "load")
    with pytest.raises(ReadError, match="pickled"):
        from_text(content)


@BOTH
@pytest.mark.filterwarnings("ignore::twoport_cli.TwoportWarning")
def test_damage_gives_our_own_error(name):
    content, refused = stored(NETWORKS["text"](), name), 0
    for at in range(130, len(content), 17):
        try:
            from_text(content[:at] + b"\x77" + content[at + 1 :])
        except ReadError:
            refused += 1
    assert refused > 10
    with pytest.raises(ReadError, match="cut off"):
        from_text(content[:-3])


@pytest.mark.parametrize("name", ["npz", "mat"])
def test_small_integers_count_as_complex_numbers(name):
    """17 million of them pack into a few kilobytes, and would take 279 MB."""
    points = 17_000
    matrix = np.zeros((points, 32, 32), np.int8)
    with pytest.raises(ReadError, match=r"as complex numbers, .* limit of 256 MiB"):
        from_text(saved(name, compressed=True, frequency_hz=np.arange(points), matrix=matrix))
