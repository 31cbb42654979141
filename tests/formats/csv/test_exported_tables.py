"""Synthetic tables in the layouts of solvers and analysers."""

import io

import numpy as np
import pytest
from support.exports import EXPORTS, export
from support.oracle import assert_close
from support.running import from_text
from support.texts import KEYSIGHT_CSV, MATRICES

from twoport_cli import ReadError, TwoportWarning, convert, read
from twoport_cli.api.files import list_networks
from twoport_cli.operations.ports.mixed_mode import to_single_ended

pytestmark = pytest.mark.filterwarnings("ignore::twoport_cli.TwoportWarning")
AT_30_DEGREES = 3**0.5 / 2 + 0.5j
FIELDFOX = "! FILETYPE CSV\n! DATA Freq,{}\n! FREQ UNIT GHz\n! DATA UNIT {}\nBEGIN\n1,-20,90\nEND\n"
ANRITSU = (
    "MS46122B\n!PARAMETER:,S11,S11\nPNT,FREQ1.GHZ,LOGMAG1,FREQ2.GHZ,PHASE2.DEG\n1,1,-20,1,90\n"
)
SIGLENT = "Trace Name,{}\nMeas Type,S11\nFormat,{}\nTrace Data,\nX,Y\n1000000000,{}\n"
ENA = '"# Channel 1"\n"# Trace 1"\nFrequency, Formatted Data, Formatted Data\n+1.0E+009, -20, 90\n'
LAYOUTS = {
    "FieldFox": FIELDFOX.format("S11,S11", "dB,Degrees"),
    "FieldFox with parts in its names": FIELDFOX.format("S11,S11 Phase", "dB"),
    "Anritsu": ANRITSU,
    "Anritsu with tabs": ANRITSU.replace(",", "\t"),
    "Siglent": "Machine Module,SVA\n"
    + SIGLENT.format(1, "Log Mag", -20)
    + SIGLENT.format(2, "SWR", 1.2)
    + SIGLENT.format(3, "Phase", 90),
    "Copper Mountain": "! COPPER MOUNTAIN\n! Stimulus(Hz), S11(dB), S11(°)\n1e9, -20, 90\n",
    "ZVA": "freq[GHz];dbTrc1_S11;angTrc1_S11;\n1;-20;90;\n",
    "CST": "Frequency / GHz,S1,1 [Re],S1,1 [Im]\n1,0,0.1\n",
    "HFSS swept": "Freq [GHz],re(S(1,1)) [] - Phi='0deg',im(S(1,1)) [] - Phi='0deg'\n1,0,.1\n",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(text):
    network = from_text(text, z0=50, strict=True)
    assert network.frequency_hz.tolist() == [1e9]
    assert_close(network.matrix[0], [[0.1j]], 1e-15)


@pytest.mark.parametrize(
    ("name", "value", "labels"),
    [
        ("hfss-phs.tab", 0.5 * AT_30_DEGREES, ("FloquetPort1:1",)),
        ("hfss-named-ports.csv", 0.5 * AT_30_DEGREES, ("Port1",)),
        ("palace-port-S.csv", 10**-0.3 * AT_30_DEGREES, ()),
        ("covariance.csv", 0.1 + 0.2j, ()),
        ("repeated-trace.csv", 0.1 + 0.2j, ()),
    ],
)
def test_solvers_tables(name, value, labels):
    network = read(EXPORTS / name)
    assert_close(network.matrix[0], [[value]], 1e-15)
    assert network.labels == labels


@pytest.mark.parametrize(
    ("spelling", "ports"),
    [
        ("S({},{})", ["in:1", "in:2", "out:1"]),
        ("St({},{})", ["T2", "T9", "T10"]),
        ("S{},{}", ["Zmax(1)", "Zmax(2)", "Zmin(1)"]),
        ("S[{}][{}]", ["1", "2", "10"]),
    ],
)
def test_named_ports_keep_their_entries(spelling, ports):
    cells = [(row, column) for column in (1, 0, 2) for row in (1, 2, 0)]
    names = [f"{p}({spelling.format(ports[r], ports[c])})" for r, c in cells for p in ("re", "im")]
    text = ",".join(["Freq [Hz]", *names]) + "\n1," + ",".join(f"{r},{c}" for r, c in cells)
    network = from_text(text)
    np.testing.assert_array_equal(network.matrix[0], np.arange(3)[:, None] + 1j * np.arange(3))
    assert network.layout.stated_sides == (
        ((1, 2), (3,)) if ports[0][-1] in "1)" and ports[0] != "1" else None
    )


def test_impedances_and_admittances_take_their_units():
    z = from_text("Freq [Hz],re(Z(1,1)) [kOhm],im(Z(1,1)) [mOhm]\n1,2,500\n", strict=True)
    y = from_text("Freq [Hz],mag(Y(1,1)) [mSie],ang_rad(Y(1,1)) [deg]\n1,20,90\n", strict=True)
    assert (z.set.name, z.matrix[0, 0, 0]) == ("z", 2000 + 0.5j)
    assert (y.set.name, y.matrix[0, 0, 0]) == ("y", 0.02j)


def test_port_impedances_beside_s_are_its_references():
    names = "Freq [Hz],re(S(a,a)),im(S(a,a)),re(Zo(a)) [kOhm],im(Zo(a)) [ohm]"
    with pytest.warns(TwoportWarning, match="Zo is taken as the reference"):
        assert from_text(f"{names}\n1,0.2,0,0.5,0\n").z0[0, 0] == 500


def test_repeats_that_differ_are_networks_and_memory_comes_last():
    text = "freq[Hz];re:Mem2[Trc1]_S11;im:Mem2[Trc1]_S11;re:Trc1_S11;im:Trc1_S11\n1;1;2;3;4\n"
    assert list_networks(io.BytesIO(text.encode())) == {1: "re:Trc1_S11", 2: "re:Mem2[Trc1]_S11"}
    with pytest.warns(TwoportWarning, match="2 networks"):
        assert from_text(text).matrix[0, 0, 0] == 3 + 4j
    assert from_text(text, pick=2).matrix[0, 0, 0] == 1 + 2j


@pytest.mark.parametrize("stored", ["ang:Mem2[Trc1]_S21", "db:Mem2[Trc1]_S11"])
def test_memory_that_completes_a_live_trace_is_told(stored):
    with pytest.warns(TwoportWarning, match="Mem2.* is a trace in memory"):
        network = from_text(f"freq[Hz];db:Trc1_S21;{stored}\n1;-20;-6\n")
    assert abs(network.matrix[0, 1, 0]) == pytest.approx(0.1)


def test_one_repeat_that_differs_is_told():
    with pytest.warns(TwoportWarning, match="its repeat 'S11 real again' differs"):
        network = from_text("Freq(Hz),S11 real,S11 imag,S11 real again\n1,1,2,3\n")
    assert network.matrix[0, 0, 0] == 1 + 2j


def test_each_channel_of_a_pna_is_a_network():
    text = KEYSIGHT_CSV + "\nBEGIN CH2_DATA\nFreq(Hz),S22(DB),S22(DEG)\n5,-20,180\nEND\n"
    assert list_networks(io.BytesIO(text.encode())) == {1: "CH1_DATA", 2: "CH2_DATA"}
    assert_close(from_text(text).matrix, MATRICES)
    assert_close(from_text(text, pick=2).matrix[0], [[-0.1]])


@pytest.mark.parametrize("text", [ENA, "1e9,-20,90\n", "1000000000;-20,0;90,0\n", "1e9 -20 90\n"])
def test_columns_that_the_file_does_not_name(twoport, text):
    assert "--in-columns" in twoport("convert -", stdin=ENA, code=1).err
    network = twoport("convert - --in-columns freq_hz,S11_db,S11_deg", stdin=text).network
    assert network.frequency_hz.tolist() == [1e9]
    assert_close(network.matrix[0], [[0.1j]], 1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ANRITSU.replace("-20,1,", "-20,2,"), "different frequencies"),
        (ANRITSU.replace("PNT", "!GRAPH:,SMITH,SMITH\nPNT"), "no column names"),
        ("Freq(Hz),S11 Real(Ohm),S11 Imag(Ohm)\n1,50,0\n", "no column names"),
        ("Freq(Hz),re(S11/S21),im(S11/S21)\n1,1,0\n", "no column names"),
        (LAYOUTS["Siglent"] + "2000000000,5\n", "cut off"),
        (LAYOUTS["FieldFox"].removesuffix("\nEND\n"), "cut off"),
    ],
)
def test_what_is_no_entry_is_not_read_as_one(text, cause):
    with pytest.raises(ReadError, match=cause):
        from_text(text)


def test_decibels_under_the_name_of_a_magnitude_are_told():
    with pytest.warns(TwoportWarning, match="probably in dB"):
        from_text("Freq(Hz),S11(MAG),S11(DEG)\n1,-20,90\n")


def test_headers_as_they_are_saved():
    palace = export("palace-port-S.csv").replace(",", "\t")
    assert_close(from_text(palace).matrix[0], [[10**-0.3 * AT_30_DEGREES]])
    for text in (LAYOUTS["Copper Mountain"].encode("cp1252"), ANRITSU.lower()):
        assert_close(from_text(text).matrix[0], [[0.1j]])


def test_mixed_mode_names():
    names = "Freq(Hz)," + ",".join(
        f"S{k}11({p})" for k in ("dd", "dc", "cd", "cc") for p in ("REAL", "IMAG")
    )
    with pytest.warns(TwoportWarning, match="'D1,2 C1,2' is assumed"):
        network = from_text(f"{names}\n1,-1,0,0,0,0,0,1,0\n")
    assert network.z0[0].tolist() == [100, 25]
    assert_close(to_single_ended(network).matrix[0], [[0, 1], [1, 0]])  # a thru
    alone = from_text("Freq(Hz),Sdd11(REAL),Sdd11(IMAG)\n1,0.2,0\n")
    assert_close(convert(alone, "z").matrix[0], [[150]])
    forward = from_text("Freq(Hz),Sdd11(DB),Sdd11(DEG),Sdd21(DB),Sdd21(DEG)\n1,0,0,0,0\n")
    assert forward.known.absent == {(0, 1), (1, 1)}


@pytest.mark.parametrize(
    "names",
    [
        "re(1/Y(1,1)) [];im(1/Y(1,1)) []",
        "re(Z(1,1))/50;im(Z(1,1))/50",
        "re(Z(1,1));im(Z(1,1))/(2*pi*Freq)",
        "re(Z(1,1));abs(im(Z(1,1)))",
        "re(conjg(S(1,1)));im(conjg(S(1,1)))",
        "1/S11 re;1/S11 im",
        "S11 Impedance Real;S11 Impedance Imag",
        "re:Trc1_Z<-S11;im:Trc1_Z<-S11",
        "S11 u(Mag);S11 u(Phase) (deg)",
    ],
)
def test_a_formula_is_no_entry(names):
    with pytest.raises(ReadError, match=r"no column names|it needs real and imaginary"):
        from_text(f"Freq [GHz];{names}\n1;20;90\n")


@pytest.mark.parametrize(
    "name",
    [
        *("-dB(S(1,1))", "dB(S(1,1))-3", "mag(S(1,1))^2", "1-mag(S(1,1))", "log(mag(S(1,1)))"),
        *(
            "dB10(S(1,1))",
            "S11 Return Loss (dB)",
            "S11 Lin Mag(mU)",
            "S11 Mag (%)",
            "Z11 dB [kOhm]",
        ),
    ],
)
def test_a_formula_is_no_magnitude(name):
    symbol = "Z" if name.startswith("Z") else "S"
    with pytest.warns(TwoportWarning, match="left out"):
        network = from_text(f"Freq [GHz];{name};{symbol}11 Phase(deg)\n1;20;90\n")
    assert network.known.phase_only == {(0, 0)}


def test_a_magnitude_alone():
    for text in (
        export("s22-db-only.csv"),
        "Freq(Hz);dB(S(1,1));ang_deg(S(1,1)) [mdeg]\n1;-12;9\n",
    ):
        assert from_text(text).known.magnitude_only == {(0, 0)}
        assert_close(from_text(text).matrix[0], [[10 ** (-12 / 20)]])


@pytest.mark.parametrize(
    ("names", "value"),
    [
        ("Y11 real / mS;Y11 imag / mS", 0.02 + 0.09j),
        ("Z11_real_kohm;Z11_imag_kohm", 2e4 + 9e4j),
        ("Z1,1 [Real in kOhm];Z1,1 [Imag in kOhm]", 2e4 + 9e4j),
        ("S11 / dB;S11 / deg", 10j),
        ("S11-dB;S11 - Phase", 10j),
        ("DUT-1 S11 - Real;DUT-1 S11 - Imag", 20 + 90j),
        ("dB20(S(1,1));unwrap(phase(S(1,1)))", 10j),
        ("re(S(1,1)) [] - Setup1 : Sweep;im(S(1,1)) [] - Setup1 : Sweep", 20 + 90j),
        ("Mag(S11) (linear);Phase(S11)", 20j),
    ],
)
def test_names_that_are_no_formulas(names, value):
    network = from_text(f"Freq [GHz];{names}\n1;20;90\n", z0=50, strict=True)
    assert_close(network.matrix[0], [[value]])


def test_small_angles_without_a_unit_may_be_radians():
    text = "Freq [GHz],S11 mag,S11 phase{}\n1,1,3.14\n2,1,-1\n"
    with pytest.raises(ReadError, match="names no unit"):
        from_text(text.format(""), z0=50, strict=True)
    assert_close(from_text(text.format(" (rad)"), z0=50, strict=True).matrix[1], [[np.exp(-1j)]])
