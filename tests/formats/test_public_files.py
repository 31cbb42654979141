"""Files that instruments and simulators wrote: ../shared/corpus, and those scikit-rf installs."""

import numpy as np
import pytest
import skrf
from support.oracle import States, assert_close
from support.paths import SHARED, SKRF_DATA, needs_shared

from twoport_cli import read

pytestmark = pytest.mark.filterwarnings("ignore")
CORPUS = SHARED / "corpus"
FILES = {path.name: path for path in sorted(CORPUS.glob("*/*"))}
WITHOUT_DATA = ("ex_1.ts", "comments.s3p")
NO_PEER = ("ex_16.ts",)  # scikit-rf reorders its mixed-mode rows
TOUCHSTONE = [name for name, path in FILES.items() if path.parent.name != "other-formats"]


def assert_agrees_with_scikit_rf(path):
    ours, peer = read(path), skrf.Network()
    peer.read_touchstone(str(path))
    np.testing.assert_allclose(ours.frequency_hz, peer.f, rtol=1e-15)
    np.testing.assert_allclose(ours.matrix, getattr(peer, ours.set.name), rtol=1e-9, atol=1e-14)
    if not ours.mixed_mode:
        np.testing.assert_array_equal(ours.z0, peer.z0)


@pytest.mark.parametrize("path", sorted(SKRF_DATA.glob("*.s[0-9]p")), ids=lambda path: path.name)
def test_the_files_that_scikit_rf_installs(path):
    assert_agrees_with_scikit_rf(path)


@needs_shared
@pytest.mark.parametrize("name", [n for n in TOUCHSTONE if n not in WITHOUT_DATA + NO_PEER])
def test_the_corpus_agrees_with_scikit_rf(name):
    assert_agrees_with_scikit_rf(FILES[name])


@needs_shared
@pytest.mark.parametrize("name", FILES)
def test_the_corpus_survives_touchstone_and_json(twoport, name):
    if name in WITHOUT_DATA:
        assert "no network data" in twoport("convert", FILES[name], code=1).err
        return
    original = read(FILES[name])
    for output in ("a.ts", "a.json"):
        twoport("convert -o", output, FILES[name])
        back = read(output)
        np.testing.assert_array_equal(back.matrix, original.matrix)
        np.testing.assert_array_equal(back.z0, original.z0)
        assert (back.labels, back.mixed_mode) == (original.labels, original.mixed_mode)
        assert bool(back.noise) == bool(original.noise)


@needs_shared
def test_renormalising_agrees_with_hfss(twoport):
    result = twoport("convert --z0 50", FILES["hfss_threeport_DB.s3p"]).network
    np.testing.assert_allclose(
        result.matrix, read(FILES["hfss_threeport_DB_50Ohm.s3p"]).matrix, atol=1e-9
    )


@needs_shared
def test_keysights_mixed_mode_matches_its_single_ended_twin(twoport):
    result = twoport("convert --single-ended", FILES["load_truemode_balbal.s4p"]).network
    np.testing.assert_allclose(result.matrix, read(FILES["load_se.s4p"]).matrix, atol=0.01)


@needs_shared
def test_a_measured_four_port_to_multimode_abcd(twoport):
    twoport("convert --sides odd-even --to abcd -o out.csv", FILES["RS_ZNB8.s4p"])
    table = np.loadtxt("out.csv", delimiter=",", skiprows=1)
    found = table[:, 1:].copy().view(complex).reshape(-1, 4, 4)
    peer = skrf.Network()
    peer.read_touchstone(str(FILES["RS_ZNB8.s4p"]))
    for point in range(0, len(found), 25):
        expected = States.of(peer.s[point], "s").matrix("abcd", sides=((1, 3), (2, 4)))
        assert_close(found[point], expected)


@needs_shared
def test_a_measured_four_port_to_z_and_back(twoport):
    twoport("convert --to z -o z.s4p", FILES["Agilent_E5071B.s4p"])
    back, original = twoport("convert z.s4p --to s").network, read(FILES["Agilent_E5071B.s4p"])
    np.testing.assert_allclose(back.matrix, original.matrix, rtol=0, atol=2e-15)
    assert back.comments == original.comments
