"""Synthetic exports of single traces, of impedance analysers and of Qucs; and the real ones."""

import io
import re
import warnings

import numpy as np
import pytest
import scipy.io
from support.oracle import assert_close
from support.paths import SHARED, needs_shared

import twoport_cli as tp
from twoport_cli.core.entries import describe_held

pytestmark = pytest.mark.filterwarnings("ignore::twoport_cli.TwoportWarning")
PNA = "!CSV A.01.01\n\nBEGIN CH1_DATA\nFreq(Hz),{}\n1000000,{}\n2000000,{}\nEND\n"
FIELDFOX = "! DATA Freq,S11\n! FREQ UNIT Hz\n! DATA UNIT {}\nBEGIN\n1e6,{}\n2e6,{}\nEND\n"
ENA = '"# Channel 1"\nFrequency, Formatted Data, Formatted Data\n1e9, {}, 0\n2e9, {}, 0\n'
E4990A = "BEGIN CH1_DATA\nFrequency(Hz), {}\n+1.0e+003, {}\nEND\n"
TRACE = (
    '"TRACE: {}"\n"FORMAT: LOG"\n\n"Frequency"\t"Data Trace Real"\t"Data Trace Imag"\n1e3\t{}\t0\n'
)
A4294 = (
    '4294A REV1.11\n"MEASURE PARAMETER: IMPEDANCE MAG PHASE (DEG)"\n"SWEEP TYPE: LOG FREQ"\n'
    f'"NUMBER of POINTS: 1"\n{TRACE.format("A", 2)}{TRACE.format("B", 90)}'
)
QUCS = (
    "<Qucs Dataset 0.0.19>\n<indep frequency 2>\n  +1.0e+09\n  +2.0e+09\n</indep>\n"
    "<dep S11 frequency>\n  -13\n  -6\n</dep>\n"
    "<dep S[1,1] frequency>\n  +1.0e-01+j2.0e-01\n  +3.0e-01\n</dep>\n"
)
CITI = "CITIFILE A.01.00\nVAR FREQ MAG 1\nDATA {}\nVAR_LIST_BEGIN\n1\n{}\nBEGIN\n{}\nEND\n"
W = 2e3 * np.pi


def read(text, **options):
    return tp.read(io.BytesIO(text.encode()), **options)


@pytest.mark.parametrize(
    ("text", "held", "figure", "value"),
    [
        (PNA.format("S21(REAL),S21(IMAG)", "0.1,0", "0,0.5"), "S21", "max(mag(S21))", 0.5),
        (PNA.format("S34(REAL),S34(IMAG)", "0.1,0", "0,0.5"), "S34", "max(im(S34))", 0.5),
        (PNA.format("S22(DB)", -3, -4), "the magnitude of S22", "min(S22)", -4),
        (PNA.format("S22(DB)", -3, -4), "the magnitude of S22", "max(return-loss)", 4),
        (PNA.format("S11(SWR)", 3, 1.5), "the magnitude of S11", "max(mag(S11))", 0.5),
        (PNA.format("S21(DEG)", -10, -46), "the phase of S21", "max(group-delay)", 1e-7),
        (
            PNA.format("S11(DB),S31(DB)", "-1,-2", "-3,-4"),
            "the magnitude of S11, S31",
            "max(S31)",
            -2,
        ),
        (FIELDFOX.format("dB", -20, -10), "the magnitude of S11", "max(S11)", -10),
        (FIELDFOX.format("dB", -20, -10), "the magnitude of S11", "min(vswr)", 11 / 9),
        (CITI.format("S[2,1] MAG", "VAR_LIST_END", 0.1), "the magnitude of S21", "max(S21)", -20),
        (CITI.format("S21_deg MAG", "VAR_LIST_END", 9), "the phase of S21", "max(phase(S21))", 9),
        (
            "BEGIN a\n% freq(real) dB(S[2,1])(real)\n1 -3\nEND\n",
            "the magnitude of S21",
            "max(S21)",
            -3,
        ),
        ("BEGIN a\n% freq(real) S[2,1](complex)\n1 0 0.1\nEND\n", "S21", "max(S21)", -20),
    ],
)
def test_a_single_trace_gives_what_it_determines(text, held, figure, value):
    network = read(text)
    assert describe_held(network) == held
    assert tp.summary(network, figure)[figure] == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "name", "values"),
    [
        (E4990A.format("R(Ohm)-data, X(Ohm)-data", "0.1, 0.5"), "z", [0.1 + 0.5j]),
        (E4990A.format("|Z|(Ohm)-mem, |Z|(Ohm)-data, theta-z(deg)-data", "7, 2, 90"), "z", [2j]),
        (E4990A.format("Ls(H)-data, Rs(Ohm)-data", "1e-3, 2"), "z", [2 + 1e-3j * W]),
        (E4990A.format("Cs(F)-data, Rs(Ohm)-data", "1e-3, 2"), "z", [2 + 1 / (1e-3j * W)]),
        (E4990A.format("Cp(F)-data, Rp(Ohm)-data", "1e-3, 2"), "y", [0.5 + 1e-3j * W]),
        (A4294, "z", [2j]),
        (QUCS, "s", [0.1 + 0.2j, 0.3]),
        (
            "%Frequency (Hz)\tS1,1 Mag\tS1,1 u(Mag)\tS1,1 Phase (°)\n1e6\t.5\t.002\t90\n",
            "s",
            [0.5j],
        ),
        ("% TITLE\n% FREQ   S11\n% GHz  Re.  Im.\n1  0.1  0.2\n", "s", [0.1 + 0.2j]),
    ],
)
def test_more_layouts(text, name, values):
    network = read(text)
    assert network.set.name == name
    assert_close(network.matrix.ravel(), values)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (PNA.format("S11(MAG),S11(DEG)", "0.5,90", "0.5,0").removesuffix("END\n"), "has no END"),
        (CITI.format("S RI", "END", "0,0.5"), "END is taken for VAR_LIST_END"),
    ],
)
def test_a_missing_end_is_told(text, told):
    with pytest.warns(tp.TwoportWarning, match=told):
        assert read(text).matrix[0, 0, 0] == 0.5j


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("('port 1','TE',1,'port 1',1,'transmission')\n(1,3)\n1.9e14 0.5 0\n", "Lumerical"),
        ("# dBm S dB R 50\n-10 -20 0\n", "power sweep"),
        ("# Created by Octave 7.3.0\n# name: frequency_hz\n", "Octave's text format"),
        (PNA.format("S21(MAG)", -3, -4), "line 5: a magnitude is negative"),
        (PNA.format("S21(REAL)", 1, 2), "S21 has only 're'"),
        (PNA.format("S(4000,1)(DB)", 1, 2), "more than 32 ports"),
        (A4294.replace("POINTS: 1", "POINTS: 2"), "not the '2' declared"),
        (A4294.replace("LOG FREQ", "LIN DC BIAS"), "line 3: .*not over frequency"),
        (QUCS.removesuffix("</dep>\n"), "line 10: .*cut off"),
        (QUCS.replace("  +3.0e-01\n", ""), "1 value, not the 2"),
    ],
)
def test_refusals_say_what_the_file_is(text, cause):
    with pytest.raises(tp.ReadError, match=cause):
        read(text)


def test_the_hint_for_unnamed_columns_is_right_or_absent():
    def hint(text):
        with pytest.raises(tp.ReadError) as caught:
            read(text)
        return re.findall(r"--in-columns (freq\S+)", caught.value.cause)

    logarithmic = ENA.format(-0.5, -0.4)
    network = read(logarithmic, columns=hint(logarithmic)[0])
    assert tp.summary(network, "max(return-loss)")["max(return-loss)"] == pytest.approx(0.5)
    assert hint(ENA.format(170, -120)) == ["freq_hz,S21_deg,-"]
    assert hint(ENA.format(0.5, 0.9)) == hint(ENA.format(30, -70)) == []
    for columns in ("freq_hz,S11_re,S11_im", "freq_hz,S11_db,S11_deg"):
        with pytest.raises(tp.ReadError, match="zero throughout"):
            read(logarithmic, columns=columns)


def test_ohms_in_a_header_overrule_names_of_s():
    text = E4990A.format("R(Ohm)-data, X(Ohm)-data", "0.1, 0.5")
    with pytest.warns(tp.TwoportWarning, match="in ohms"):
        network = read(text, columns="freq_hz,S11_re,S11_im")
    assert (network.set.name, network.matrix.item()) == ("z", 0.1 + 0.5j)


def test_a_qucs_sweep_is_a_network_for_each_value():
    text = QUCS.replace("frequency 2>\n  +1.0e+09", "frequency 1>").replace(
        "<dep S[1,1] frequency>", "<indep R 2>\n1\n2\n</indep>\n<dep S[1,1] frequency R>"
    )
    assert read(text, pick=2).matrix.item() == 0.3


def mat(variables):
    stream = io.BytesIO()
    scipy.io.savemat(stream, variables)
    return io.BytesIO(stream.getvalue())


def test_a_struct_among_other_variables():
    arrays = {"frequency_hz": [1, 2, 3], "matrix": np.arange(12).reshape(3, 2, 2) * 1j}
    network = tp.read(mat({"other": {"a": 1}, "note": "text", "d": arrays}))
    assert_close(network.matrix, arrays["matrix"])


def test_as_many_points_as_ports_leave_the_axes_in_doubt():
    with pytest.warns(tp.TwoportWarning, match="If frequency comes last"):
        tp.read(mat({"frequency_hz": [1, 2], "matrix": np.ones((2, 2, 2))}))


def test_text_in_a_mat_file_has_one_code_unit_for_each_character():
    labels, stream = ("Eingang ä", "出力 \U0001f4e1"), io.BytesIO()
    tp.write(tp.Network([1], np.ones((1, 2, 2)), labels=labels), stream, format="mat")
    assert labels[0].encode("utf-16-le") in stream.getvalue()
    loaded = scipy.io.loadmat(io.BytesIO(stream.getvalue()))
    assert tuple(cell.item() for cell in loaded["labels"].ravel()) == labels


def rows(name):
    lines = (SHARED / "real" / name).read_text(errors="replace").splitlines()
    return np.array(
        [re.split(r"[,\s]+", t.strip()) for t in lines if re.match(r"\+?\d[\d.]{4}", t)], float
    )


def polar(size, degrees):
    return size * np.exp(1j * np.radians(degrees))


@needs_shared
def test_real_files_against_their_text():
    def entry(name, row, column, **options):
        return tp.read(SHARED / "real" / name, **options).matrix[:, row - 1, column - 1]

    for name, row, column in (
        ("exports/pna-cavity.csv", 3, 4),
        ("resonators/Figure6b.txt", 2, 1),
        ("resonators/Table6c27.txt", 1, 1),
    ):
        assert_close(entry(name, row, column), rows(name)[:, 1:3] @ [1, 1j])
    size, angle = np.split(rows("exports/4294a.txt")[:, 1], 2)
    assert_close(entry("exports/4294a.txt", 1, 1), polar(size, angle))
    size, angle = np.split(rows("exports/siglent-s21.csv")[:, 1], 2)
    assert_close(entry("exports/siglent-s21.csv", 2, 1), polar(10 ** (size / 20), angle))
    table = rows("lines/rexolite_PAL.txt")
    for n, cell in enumerate([(1, 1), (2, 1), (1, 2), (2, 2)]):
        expected = polar(table[:, 1 + 4 * n], table[:, 3 + 4 * n])
        assert_close(entry("lines/rexolite_PAL.txt", *cell), expected)
    for names, columns in (
        (("fieldfox-s21-db", "fieldfox-s21-phase"), (None, None)),
        (("ena-gain", "ena-phase"), ("freq_hz,S21_db,-", "freq_hz,S21_deg,-")),
    ):
        paths = [f"exports/{name}.csv" for name in names]
        halves = [
            tp.read(SHARED / "real" / p, columns=c) for p, c in zip(paths, columns, strict=True)
        ]
        size, angle = (rows(path)[:, 1] for path in paths)
        assert_close(tp.merge(halves).matrix[:, 1, 0], polar(10 ** (size / 20), angle))
    qucs, saved = (tp.read(SHARED / f"real/fixtures/diff_dut.{end}") for end in ("dat", "s4p"))
    assert_close(qucs.matrix, saved.matrix)


CST = '#Parameters = {{r=5}}\n#"Frequency / GHz"\t"{}"\n#---------\n2.5\t{}\n'
OLD_CST = "    Frequency / GHz      {}\n--------------\n    2.5     {}\n\n"


@pytest.mark.parametrize(
    "text",
    [
        CST.format("S1,1 [Magnitude in dB]", -20) + CST.format("S2,1 [Magnitude in dB]", -40),
        CST.format("S1,1 (3) [Magnitude]", -20) + CST.format("S2,1 (3) [Magnitude]", -40),
        CST.format("S1,1 [Magnitude]", 0.1) + CST.format("S2,1 [Magnitude]", 0.01),
        OLD_CST.format("S1,1/abs,dB", -20) + OLD_CST.format("S2,1/abs,dB", -40),
        "Frequency,S11_Magnitude,S21_Magnitude\n2.5e9,-20,-40\n",
    ],
)
def test_curves_of_cst_and_librevna(text):
    network = read(text)
    assert network.frequency_hz == [2.5e9]
    assert_close(network.measured()[1][0, :, 0], [0.1, 0.01], 1e-12)


def test_curves_of_cst_share_their_frequencies():
    text = CST.format("S1,1 [Magnitude]", 0.1) + CST.format("S2,1 [Magnitude]", 0.1)
    with pytest.raises(tp.TwoportError, match="different frequencies"):
        read(text.replace("2.5", "2.6", 1))
    with pytest.raises(tp.TwoportError, match="cut off"):
        read(text[: text.rindex("2.5")])


def test_a_magnitude_without_a_unit_may_be_a_gain_in_db(twoport):
    for name, warns in (("S21_Magnitude", True), ("S21_Magnitude (linear)", False)):
        said = twoport("convert -", stdin=f"Frequency,{name}\n1e9,20\n").err
        assert ("may be a gain in dB" in said) == warns


def test_the_phase_of_a_return_loss_is_not_that_of_an_impedance():
    text = "Frequency(Hz);Returnloss(dB);Phase(deg);|Z|(Ohm)\n1e6;-10;20;90\n"
    assert describe_held(read(text)) == "the magnitude of Z11"


@pytest.mark.parametrize("shown", [20, -20])
def test_a_loss_that_is_named_as_an_entry(shown):
    text = FIELDFOX.replace("S11", "Return Loss").format("dB", shown, shown)
    assert_close(read(text, columns="freq_hz,S11_db").measured()[1][:, 0, 0], [0.1, 0.1], 1e-12)


@pytest.mark.parametrize("names", ["S11,S21", "Magnitude,Phase (rad)"])
def test_no_hint_takes_other_pairs_for_real_and_imaginary_parts(twoport, names):
    said = twoport("convert -", stdin=f"Frequency (GHz),{names}\n1,0.1,0.7\n", code=1).err
    assert "--in-columns" in said and "S11_im" not in said


def test_hints_and_names_follow_the_header(twoport):
    text = "Frequency (GHz),S21\n1,-10\n"
    assert "freq_ghz,S21_db" in twoport("convert -", stdin=text, code=1).err
    assert "(GHz)" in twoport("convert - --in-columns freq_hz,S21_db", stdin=text).err


def test_a_fieldfox_file_with_an_extra_column():
    text = FIELDFOX.format("dB", "-20,7", "-20,8")
    with pytest.raises(tp.TwoportError, match="--in-columns"):
        read(text)
    for network in read(text, columns="freq_hz,S11_db,-"), read(text.replace("S11", "S11,Run")):
        assert_close(network.measured()[1][:, 0, 0], [0.1, 0.1], 1e-12)


@pytest.mark.parametrize(
    ("names", "unit", "is_told"),
    [
        ("S11,S21", "dB", True),
        ("S11,S21", "Degrees", True),
        ("S21,S11 Phase", "Degrees", True),
        ("S21,A", "dB", True),
        ("S21,S21 Phase", "dB", False),
        ("S11,S21", "dB,Degrees", False),
    ],
)
def test_one_unit_for_several_traces_is_a_guess(names, unit, is_told):
    text = FIELDFOX.replace("S11", names).format(unit, "-20,-40", "-20,-50")
    with pytest.warns(tp.TwoportWarning) as said:
        read(text)
    assert any("one unit for several" in str(each.message) for each in said) == is_told
    stated = read(text, columns="freq_hz,S11_db,S21_deg", z0=50, strict=True)
    assert_close(np.angle(stated.matrix[:, 1, 0], deg=True), [-40, -50])


def test_a_phase_under_the_unit_of_another_trace_is_refused():
    text = "! DATA Freq,S11,S21\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n1,-9,-170\n2,-9,175\nEND\n"
    with pytest.raises(tp.TwoportError, match=r"line 6.*as a phase does"):
        read(text)
    named = read(text, columns="freq_hz,S11_db,S21_deg")
    assert_close(np.angle(named.matrix[:, 1, 0], deg=True), [-170, 175])


@pytest.mark.parametrize(
    ("names", "row", "words", "is_told"),
    [
        ("S21 Magnitude", "0.5", "may be a gain in dB", True),
        ("S11 Magnitude,S21 Magnitude", "0.1,0.5", "may be a gain in dB", False),
        ("S11 (dB)", "12", "return loss", True),
        ("S11 (dB)", "0.1", "return loss", False),
    ],
)
def test_a_level_that_may_mean_something_else_is_told(twoport, names, row, words, is_told):
    assert (words in twoport("convert -", stdin=f"Freq(Hz),{names}\n1,{row}\n").err) == is_told


@pytest.mark.parametrize("options", [{}, {"columns": "freq_ghz,S21_db"}])
@pytest.mark.parametrize(("mark", "point"), [(",", "."), ("\t", "."), (";", ",")])
def test_each_frequency_may_have_its_own_unit(mark, point, options):
    text = f"freq{mark}dB(S21)\n900{point}0 MHz{mark}-20\n1{point}100 GHz{mark}-40\n"
    network = read(text, **options)
    assert network.frequency_hz.tolist() == [0.9e9, 1.1e9]
    assert_close(network.matrix[:, 1, 0], [0.1, 0.01])
    with pytest.raises(tp.TwoportError, match=r"line 4.*its unit"):
        read(f"{text}2{mark}-3\n", **options)


def test_a_siglent_file_may_have_decimal_commas():
    head = "Trace Name;A\nMeas Type;S21\nFormat;Lin Mag\nTrace Data\nFrequency;Formatted Data\n"
    assert_close(read(f"{head}1000;0,5\n2000;0,25\n").matrix[:, 1, 0], [0.5, 0.25])


@pytest.mark.parametrize(
    "name",
    [
        *("S21 (dB/m)", "S21 (dB/in)", "S21/M (dB)", "ΔS21 (dB)", "S21 ± (dB)", "√|S21|"),
        *("S11 |Z|", "S21 phase (m°)", "S21 phase (π rad)", "S21 (0.01 dB)", "S21 dB x100"),
    ],
)
def test_a_sign_that_makes_another_quantity_is_not_passed_over(name):
    with pytest.raises(tp.ReadError, match="were not there"):
        read(f"Freq (Hz),{name}\n1e9,0.5\n", z0=50, strict=True)


@pytest.mark.parametrize("name", ["S21 / dB", "S21 ∠ (°)", "S21 mag / U", "Z11 mag (kΩ)"])
@pytest.mark.parametrize("unit", ["f/MHz", "Freq (M Hz)"])
def test_signs_that_only_set_off_a_unit_are_read(unit, name):
    assert read(f"{unit},{name}\n2,0.5\n", z0=50, strict=True).frequency_hz == [2e6]


def test_one_less_a_magnitude_is_a_formula():
    with pytest.raises(tp.ReadError, match="no column names"):
        read("Freq (Hz),1-|S11|\n1e9,0.5\n")


@pytest.mark.parametrize("header", ["S21(DEG)", "S21(DB),S21(DEG)", "S21_db,S21_deg"])
@pytest.mark.parametrize(
    ("degrees", "warns"),
    [
        ([-432, -864, -1296, -1728], True),  # 12 ns, in steps of 100 MHz
        ([-170, -340, -510, -680], False),
        ([-170, 175, -178, 179], False),
        ([180, 0, -180, 0], False),
    ],
)
def test_an_unwrapped_phase_that_outruns_the_sweep_draws_a_warning(header, degrees, warns):
    level = "-3," * header.count(",")
    rows = "".join(f"{n}e8,{level}{angle}\n" for n, angle in enumerate(degrees, 1))
    with warnings.catch_warnings(record=True, action="always") as said:
        read(f"Freq(Hz),{header}\n{rows}")
    assert any("whole cycles" in str(each.message) for each in said) == warns


def saved_entries(tmp_path, network, entries, **options):
    tp.write(network, tmp_path / "some.csv", entries=entries)
    return tp.read(tmp_path / "some.csv", **options)


def resistors(z0):
    """30 ohm from each of four ports to ground: 60 ohm across a pair, 15 ohm in common mode."""
    return tp.convert(tp.Network([1e9], [30 * np.eye(4) + 0j], z0=z0, set="z"), "s")


@pytest.mark.parametrize(
    ("z0", "modes", "entries", "ohms"),
    [
        (50, "D1,3 D2,4", "Sdd11,Sdd21", 60),
        (75, "D1,3 D2,4", "Sdd11", 60),
        ([50, 75, 50, 75], "D1,3 D2,4", "Sdd11,Sdd21,Sdd12,Sdd22", 60),
        (75, "C1,3 C2,4", "Scc11,Scc21", 15),
        (50, "C1,3 C2,4 D1,3 D2,4", "Sdd11,Sdd21", 60),
        (50, "D1,3 D2,4 C1,3 C2,4", "Scc11", 15),
    ],
)
def test_chosen_entries_of_modes_read_back_at_their_references(tmp_path, z0, modes, entries, ohms):
    back = saved_entries(tmp_path, tp.convert(resistors(z0), mixed_mode=modes), entries)
    assert_close(tp.metrics(back, "zin")["zin"].ravel(), np.array([ohms]))


def test_references_that_fit_several_orders_of_modes_must_be_stated(tmp_path):
    modes = tp.convert(resistors(75), mixed_mode="C1,3 C2,4 D1,3 D2,4")
    with pytest.raises(tp.ReadError, match="--in-z0"):
        saved_entries(tmp_path, modes, "Sdd11")
    back = saved_entries(tmp_path, modes, "Sdd11", z0=150)
    assert_close(tp.metrics(back, "zin")["zin"].ravel(), np.array([60]))


@pytest.mark.parametrize("entries", ["Sdd11", "S11"])
def test_chosen_entries_of_modes_keep_unknown_references(tmp_path, entries):
    solved = read("! Data is not renormalized\n# GHz S RI R 50\n1 .1 0 .8 0 .8 0 .1 0\n")
    back = saved_entries(tmp_path, tp.convert(solved, mixed_mode="D1,2"), entries)
    assert back.unknown_references == (1,)


@pytest.mark.parametrize(("entry", "ohms"), [("Z11", 10), ("Z33", 75)])
def test_one_impedance_reads_back_beside_the_references_of_all_ports(tmp_path, entry, ohms):
    back = saved_entries(tmp_path, tp.convert(resistors([10, 20, 75, 40]), "z"), entry)
    assert_close(back.matrix.ravel(), np.array([30]))
    assert back.z0.tolist() == [[ohms]]
