"""CITIfile and MDIF. The files in exports/ are synthetic."""

import numpy as np
import pytest
import skrf
from skrf.io import Citi, Mdif
from skrf.networkSet import NetworkSet
from support.exports import EXPORTS, export
from support.oracle import assert_close
from support.paths import SHARED, needs_shared
from support.running import from_text
from support.texts import CITI, MATRICES, MDIF

from twoport_cli import ReadError, TwoportWarning, UsageError, convert, read


def citi(header, *blocks, lists=("1e9",)):
    text = f"CITIFILE A.01.00\nNAME DATA\n{header}\n"
    for opener, closer, groups in (
        ("VAR_LIST_BEGIN", "VAR_LIST_END", lists),
        ("BEGIN", "END", blocks),
    ):
        text += "".join(f"{opener}\n" + "\n".join(g.split()) + f"\n{closer}\n" for g in groups)
    return text


@pytest.mark.parametrize(
    ("name", "parameter_set", "matrix", "z0"),
    [
        ("citi-hfss-zpi.cit", "s", [[0.2]], 400),
        ("citi-ma.cit", "s", [[0.1 * 3**0.5 + 0.1j]], 400),
        ("citi-pna-names.cti", "s", [[0.1, 0.2], [0.3, 0.4]], 50),
        ("citi-real-block.cti", "s", [[0.2]], 50),
        ("citi-s22-only.cti", "s", [[0.2 + 0.1j]], 50),
        ("citi-two-packages.cti", "s", [[0.1]], 50),
        ("citi-z.cti", "z", [[100]], 50),
        ("mdif-real-column-first.mdf", "s", [[0.1 + 0.2j]], 50),
        ("mdif-y-only.mdf", "y", [[0.01]], 50),
        ("mdif-cst.mdf", "s", [[0.1 + 0.2j]], 50),
        ("mdif-rem.mdf", "s", [[0.1, 0.01], [2j, 0.2]], 50),
        ("mdif-dscr-first.mdf", "s", [[0.1 + 0.2j]], 50),
    ],
)
def test_values(name, parameter_set, matrix, z0):
    network = read(EXPORTS / name, strict=True)
    assert (network.set.name, network.frequency_hz.tolist()) == (parameter_set, [1e9])
    assert_close(network.matrix[0], matrix, 1e-15)
    assert (network.z0 == z0).all()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (export("citi-formatted.cti"), "display values"),
        (export("citi-no-frequencies.cti"), "no frequencies"),
        (export("mdif-power-sweep.mdf"), "not over frequency"),
        (citi("VAR POWER MAG 1\nDATA S RI", "0,1"), "not over frequency"),
        (citi("VAR FREQ MAG 1\nDATA E[1] RI", "0,1"), r"only E\[1\]"),
        (citi("VAR FREQ MAG 1\nDATA S REAL", "1"), "S11 has no phase"),
        (citi("VAR FREQ MAG 1\nDATA S RI", "0,5,1,5"), "expected 2 numbers"),
        (citi("VAR FREQ MAG 1\nDATA S RI", "nan,0"), "not a finite number"),
        (citi("VAR a MAG 40000000\nVAR FREQ MAG 40000000\nDATA S RI", "0,1"), "than declared"),
        (CITI.replace("0.15,-0.2\nEND\n", "0.15,-0.2\n"), "no END"),
        ("BEGIN a\n% freq(real) S[1,1](real)\n1 2\nEND\n", "S11 has no phase"),
        ("BEGIN a\n% Pin freq S11(complex)\n0 1 0 0\n5 1 0 0\nEND\n", "over 'Pin'"),
        (MDIF.replace("0.55", "oops"), "line 6"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(ReadError, match=cause):
        from_text(text)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("BEGIN a\n% freq S11(complex) S11(complex)\n1 0 0 1 1\nEND\n", "of several S11"),
        ("BEGIN a\n% x S11(complex)\n1 0 0\nEND\n", "taken as the frequency"),
        (MDIF.replace("END", "! Port Impedance 40 5 40 5\nEND"), "--in-z0"),
        (MDIF.replace("R 50", "R 50 FC 1 -0.5"), "another frequency"),
        (CITI.replace("NAME DATA", "NAME FORMATTED"), "display values"),
    ],
)
def test_doubts_are_told(text, told):
    with pytest.warns(TwoportWarning, match=told):
        from_text(text)


def test_a_stated_reference_leaves_impedances_as_they_are():
    assert convert(read(EXPORTS / "citi-z.cti", z0=75), "z").matrix[0, 0, 0] == 100


def test_differing_port_impedances_are_named():
    text = citi("VAR freq MAG 1\nDATA S RI\nDATA Zpv[1] RI\nDATA Zpi[1] RI", "0,0", "0,9", "0,7")
    with pytest.warns(TwoportWarning, match="Zpi is taken .* differs from Zpv"):
        assert_close(convert(from_text(text), "z").matrix[0], [[7j]])


def test_several_segments():
    listed = "SEG_LIST_BEGIN\nSEG 1 3 3\nSEG 10 20 2\nSEG_LIST_END"
    text = citi(f"VAR FREQ MAG 5\nDATA S DBANGLE\n{listed}", "-20,90 " * 5, lists=())
    network = from_text(text, strict=True)
    assert network.frequency_hz.tolist() == [1, 2, 3, 10, 20]
    assert_close(network.matrix.ravel(), [0.1j] * 5)


@pytest.mark.parametrize("order", ["abf", "afb", "fab"])
def test_swept_variables_in_any_order(order):
    values = {"a": [100, 200], "b": [10, 20, 30], "f": [1, 2]}
    header = "".join(f"VAR {'freq' if v == 'f' else v} MAG {len(values[v])}\n" for v in order)
    sums = sum(np.meshgrid(*(values[v] for v in order), indexing="ij")).ravel()
    lists = [" ".join(map(str, values[v])) for v in order]
    text = citi(header + "DATA Z[1,1] RI", " ".join(f"{x},0" for x in sums), lists=lists)
    network = from_text(text, pick=5)
    assert network.matrix.ravel().tolist() == [221, 222]
    assert network.comments == ("a=200, b=20",)


def test_a_block_without_a_matrix_keeps_its_number():
    errors = citi("VAR FREQ MAG 1\nDATA E[1] RI", "0,1")
    for text in (errors + CITI, "BEGIN DSCR\n% n(int)\n1\nEND\n" + MDIF):
        assert_close(from_text(text, pick=2).matrix, MATRICES)
        assert_close(from_text(text, strict=True).matrix, MATRICES)
        with pytest.raises(UsageError, match="chooses from 2"):
            from_text(text, pick=1)


@pytest.mark.parametrize(
    ("name", "nf_min", "gamma", "rn"),
    [
        ("mdif-noise-ri.mdf", 0.7, 0.3 + 0.4j, 10),
        ("mdif-noise-order.mdf", 0.7, 0.5 * np.exp(1j * np.radians(40)), 10),
        ("mdif-ads-noise.mdf", 0.8, 0.3 + 0.1j, 12),
    ],
)
def test_noise(name, nf_min, gamma, rn):
    noise = read(EXPORTS / name, strict=True).noise
    assert noise.frequency_hz.tolist() == [1e9]
    assert_close([noise.nf_min_db[0], noise.gamma_opt[0], noise.rn_ohm[0]], [nf_min, gamma, rn])


def test_noise_blocks_go_by_their_variables():
    noise = "VAR bias = {0}\nBEGIN NDATA\n% F nfmin n11x n11y rn\n1 {0} 0.5 90 0.2\nEND\n"
    text = MDIF + MDIF.replace("bias = 1", "bias = 2") + noise.format(1) + noise.format(2)
    assert [from_text(text, pick=n).noise.nf_min_db[0] for n in (1, 2)] == [1, 2]


def test_columns_go_by_name():
    text = (
        "BEGIN a\n% note(string) SP.S(1,1)(3) K(real)\n% PortZ[1](real) freq[MHz](1)\n"
        '"two words" 0.1 0.2 inf\n75 5\nEND\n'
    )
    network = from_text(text, strict=True)
    assert (network.frequency_hz[0], network.matrix[0, 0, 0], network.z0[0, 0]) == (
        5e6,
        0.1 + 0.2j,
        75,
    )


def test_numbered_columns_hold_the_option_lines_set():
    with pytest.warns(TwoportWarning, match="normalised"):
        network = from_text("BEGIN ACDATA\n# Hz Y RI R 50\n% F n11y n11x\n1 1 2\nEND\n")
    assert (network.set.name, network.matrix[0, 0, 0]) == ("y", 0.04 + 0.02j)


@pytest.mark.parametrize("ports", [1, 2, 3, 5, 10])
def test_what_scikit_rf_writes(tmp_path, ports):
    s = np.random.default_rng(ports).normal(size=(2, 3, ports, ports, 2)).view(complex)[..., 0]
    frequency = skrf.Frequency(1, 3, 3, "GHz")
    peers = [skrf.Network(frequency=frequency, s=each, z0=75, name="a") for each in s]
    Mdif.write(NetworkSet(peers), str(tmp_path / "a.mdf"))
    network = read(tmp_path / "a.mdf", pick=2, strict=True)
    np.testing.assert_array_equal(network.matrix, s[1])
    assert (network.z0 == 75).all()


@needs_shared
@pytest.mark.parametrize(
    "path", sorted(SHARED.glob("corpus/other-formats/*")), ids=lambda p: p.name
)
def test_public_files_agree_with_scikit_rf(path):
    peers = (Citi if path.suffix == ".cti" else Mdif)(str(path)).networks
    for number, peer in enumerate(peers, 1):
        network = read(path, pick=number, strict=True)
        np.testing.assert_allclose(network.matrix, peer.s, rtol=0, atol=1e-15)
        np.testing.assert_array_equal(network.frequency_hz, peer.f)
        np.testing.assert_array_equal(network.z0, peer.z0)


def test_info_lists_the_networks(twoport):
    text = MDIF + MDIF.replace("bias = 1", "bias = 2")
    result = twoport("info - --pick 2", stdin=text)
    assert "the above is --pick 2" in result.out
    assert "bias=1" in result.out
    result = twoport("info - -f json", stdin=text)
    assert result.json["networks"][1] == {"pick": 2, "description": "bias=2"}
    assert not result.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# GHz S MA R 75\nBEGIN ACDATA\n% F n11x n11y\n1 .1 90\n", "has no option line"),
        ("BEGIN ACDATA\n# GHz S MA\n% F n11x n11y\n1 .1 90\n# MHz S RI\n2 0 0\n", "another option"),
        ("VAR state = 1\nBEGIN ACDATA\n# GHz S RI R 50\n1 .1 0\n", "unnamed columns"),
    ],
)
def test_mdif_whose_form_is_in_doubt(text, cause):
    with pytest.raises(ReadError, match=cause):
        from_text(text + "END\n", strict=True)


@pytest.mark.parametrize(
    "text",
    [
        "VAR Z0(real) = 75\nBEGIN b\n% freq(real) S[1,1](complex)\n1 0.1 0\nEND\n",
        "BEGIN b\n% freq(real) S[1,1](complex) Z0(complex)\n1 0.1 0 75 0\nEND\n",
        "CITIFILE A.01.00\nCONSTANT Z0 75\nVAR FREQ MAG 1\nDATA S[1,1] RI\n"
        "VAR_LIST_BEGIN\n1\nVAR_LIST_END\nBEGIN\n0.1,0\nEND\n",
    ],
)
def test_what_may_be_the_reference_is_not_passed_over_silently(twoport, text):
    assert "not taken for the reference" in twoport("convert -", stdin=text).err
    assert twoport("convert - --in-z0 75", stdin=text).err == ""
