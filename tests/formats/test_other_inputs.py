"""Analysers' CSV, CITIfile, MDIF and scikit-rf's networks."""

import numpy as np
import pytest
import skrf
from support.networks import random_network, seeded
from support.oracle import WAVES, assert_close, states
from support.paths import SAMPLES
from support.running import from_text
from support.texts import CITI, FREQUENCIES, KEYSIGHT_CSV, MATRICES, MDIF, ROHDE_CSV

from twoport_cli import ReadError, TwoportWarning, UsageError, from_skrf, read, to_skrf

LISTED = "VAR_LIST_BEGIN\n1000000000\n2000000000\nVAR_LIST_END"
TEXTS = {
    "CITI": CITI,
    "CITI with a segment": CITI.replace(LISTED, "SEG_LIST_BEGIN\nSEG 1e9 2e9 2\nSEG_LIST_END"),
    "MDIF": MDIF,
    "wrapped MDIF": MDIF.replace(" 0.3 ", "\n0.3 ").replace(" 0.35 ", "\n0.35 "),
    "Keysight": KEYSIGHT_CSV,
    "Keysight at ports 3 and 4": KEYSIGHT_CSV.replace("1(", "3(")
    .replace("2(", "4(")
    .replace("S1", "S3")
    .replace("S2", "S4"),
    "Rohde & Schwarz": ROHDE_CSV,
}


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_values(text):
    network = from_text(text, z0=50, strict=True)
    assert network.frequency_hz.tolist() == FREQUENCIES
    assert_close(network.matrix, MATRICES, 1e-15)


def test_an_export_in_db_and_radians_without_a_reference():
    with pytest.warns(TwoportWarning, match="50 ohm is assumed"):
        network = from_text("Frequency (MHz),S11 Log Mag(dB),S11 Phase(rad)\n5,-20,1\n")
    assert network.frequency_hz[0] == 5e6
    assert_close(network.matrix[0], [[0.1 * np.exp(1j)]], 1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Freq(Hz),S11(REAL)\n1,-3\n", "real and imaginary"),
        ("frequency_hz,S11_re,S11_im\n1,,0.5\n", "line 2"),
        ("frequency_hz,S11_re,S11_im,Remarks\n1,0.5\n", "line 2"),
        ("frequency_hz,S11_re,S11_im\n1,0,0\n#DIV/0!,0,0\n3,0,0\n", "line 3"),
        ("frequency_hz;S11_re;S11_im\n1;0;0\n#NV;0,5;0\n", "line 3"),
        ("frequency_hz,S11_re,S11_im\n#####,#REF!,#REF!\n2,0,0\n", "line 2"),
        (KEYSIGHT_CSV.removesuffix("END\n").rstrip(), "cut off"),
        (CITI[:-20], "cut off"),
        (CITI.replace("0.35,-0.4\n", ""), "declared"),
        (MDIF.replace(" 0.3 0.4", ""), "line 5"),
    ],
)
@pytest.mark.filterwarnings("ignore::twoport_cli.TwoportWarning")
def test_incomplete_data_are_refused(text, cause):
    with pytest.raises(ReadError, match=cause):
        from_text(text, z0=50)


@pytest.mark.parametrize(
    "text",
    [
        'frequency_hz,S11_re,S11_im,Remarks\n1,0.125,0,"ok, twice"\n2,0.5,-1\n',
        "Note,frequency_hz,S11_re,S11_im\nend of band,1,0.125,0\n#a,2,0.5,-1\n",
        "frequency_hz;Note;S11_re;S11_im\n1;Seen.;0,125;0\n2;;0,5;-1\n;;;\n",
        ",frequency_hz,S11_re,S11_im\n0,1,0.125,0\n# a remark\n1,2,0.5,-1\n",
    ],
)
def test_a_column_of_remarks_is_left_out(text):
    with pytest.warns(TwoportWarning) as warned:
        network = from_text(text)
    assert "left out" in str(warned[0].message)
    assert network.frequency_hz.tolist() == [1, 2]
    assert network.matrix[:, 0, 0].tolist() == [0.125, 0.5 - 1j]


def test_rearranged_columns_do_not_turn_the_network_round():
    names = "frequency_hz,A_re,A_im,B_re,B_im,C_re,C_im,D_re,D_im,z0_1_re,z0_1_im,z0_2_re,z0_2_im"
    rows = names, "1,1,0,10,0,0,0,1,0,25,0,75,0"
    with pytest.warns(TwoportWarning, match="1:2 is assumed"):
        network = from_text("".join(",".join(row.split(",")[::-1]) + "\n" for row in rows))
    assert network.sides == ((1,), (2,))
    assert network.z0[0].tolist() == [25, 75]


@pytest.mark.parametrize("first", [MDIF, CITI])
def test_picking_one_of_several_networks(first):
    text = first + first.replace("0.75", "0.25").replace("bias = 1", "bias = 2")
    with pytest.warns(TwoportWarning, match="--pick"):
        assert from_text(text).matrix[1, 1, 1] == 0.75 - 0.8j
    assert from_text(text, pick=2).matrix[1, 1, 1] == 0.25 - 0.8j
    with pytest.raises(UsageError, match="2 networks"):
        from_text(text, pick=3)


def test_mdif_keeps_its_reference():
    assert (from_text(MDIF.replace("R 50", "R 75")).z0 == 75).all()


@pytest.mark.parametrize("wave", WAVES)
def test_to_and_from_scikit_rf(wave):
    network = random_network(seeded(wave), 3, wave=wave, labels=("a", "b", "c"))
    peer = to_skrf(network)
    assert_close(peer.z[0], states(network).matrix("z"), 1e-10)
    back = from_skrf(peer)
    assert_close(states(back).matrix("z"), states(network).matrix("z"))
    assert back.labels == network.labels


def test_noise_crosses_the_bridge_both_ways():
    path = SAMPLES / "amplifier.s2p"
    ours, peer = read(path), skrf.Network()
    peer.read_touchstone(str(path))
    np.testing.assert_allclose(to_skrf(ours).noise, peer.noise, rtol=1e-9)
    for name in ("frequency_hz", "nf_min_db", "gamma_opt", "rn_ohm"):
        assert_close(getattr(from_skrf(peer).noise, name), getattr(ours.noise, name), 1e-9)


@pytest.mark.parametrize(
    ("line", "stdin", "code", "hint"),
    [
        ("convert -", "* A part\n.SUBCKT part 1 2\nR1 1 2 5\n.ENDS\n", 1, "circuit sweep"),
        ("convert - -o model.cir", "# Hz S RI R 50\n1 0 0\n", 2, "twoport fit"),
        ("convert - -o picture.png", "# Hz S RI R 50\n1 0 0\n", 2, "twoport plot"),
        ("circuit sweep - --sweep 1:2:2", "! a\n! b\n# Hz S RI R 50\n1 0 0\n", 1, "use convert"),
        ("tdr", "", 2, "twoport time"),
    ],
)
def test_the_wrong_command_names_the_right_one(twoport, line, stdin, code, hint):
    assert hint in twoport(line, stdin=stdin, code=code).err
