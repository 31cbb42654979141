"""The exact shape of what twoport writes, and peers as its readers."""

import json
from pathlib import Path

import numpy as np
import pytest
import skrf
from libvna.data import NPData
from support.networks import constant, random_network, seeded
from support.oracle import assert_close, states

from twoport_cli import convert, read, write

TWO_PORT = "# Hz S RI R 50\n1 0.1 0 0.2 0 0.3 0 0.4 0\n"


def peer_reading(path):
    network = skrf.Network()
    network.read_touchstone(str(path))
    return network


def without_comments(text):
    return [line for line in text.splitlines() if not line.startswith("!")]


def test_version_1(twoport):
    text = twoport("convert - --unit khz", stdin=TWO_PORT).out
    assert without_comments(text) == ["# kHz S RI R 50", "0.001 0.1 0.0 0.2 0.0 0.3 0.0 0.4 0.0"]


def test_version_2(twoport):
    twoport("convert - --in-z0 50,75 -o out.ts", stdin=TWO_PORT)
    assert without_comments(Path("out.ts").read_text()) == [
        "[Version] 2.0",
        "# Hz S RI R 50",
        "[Number of Ports] 2",
        "[Two-Port Data Order] 21_12",
        "[Number of Frequencies] 1",
        "[Reference] 50 75",
        "[Network Data]",
        "1.0 0.1 0.0 0.2 0.0 0.3 0.0 0.4 0.0",
        "[End]",
    ]


def test_rows_start_lines_of_at_most_four_pairs(folder):
    write(constant(np.eye(5), frequency=[1]), "a.s5p")
    lines = without_comments(Path("a.s5p").read_text())[1:]
    assert [len(line.split()) for line in lines] == [9, 2] + [8, 2] * 4


def test_digits(twoport):
    text = twoport("convert - --digits 3", stdin="# Hz RI\n123456 0.98765 -1.23456e-30\n").out
    assert text.split()[-3:] == ["123456.0", "0.988", "-1.23e-30"]


@pytest.mark.parametrize("ports", [1, 2, 3, 6])
@pytest.mark.parametrize("form", ["ri", "ma", "db"])
@pytest.mark.parametrize(("name", "z0"), [("s", 75), ("z", 75), ("s", "unequal"), ("s", "complex")])
@pytest.mark.filterwarnings("ignore::twoport_cli.TwoportWarning")
def test_scikit_rf_reads_it(tmp_path, ports, form, name, z0):
    z0 = {"unequal": np.arange(1, ports + 1) * 20, "complex": None}.get(z0, z0)
    network = random_network(seeded(ports), ports, z0, comments=("5 \N{MICRO SIGN}m",))
    write(convert(network, name), path := tmp_path / f"a.s{ports}p", form=form, unit="MHz")
    peer = peer_reading(path)
    assert_close(peer.z[0], states(network).matrix("z"), 1e-10)
    np.testing.assert_array_equal(peer.f, network.frequency_hz)


@pytest.mark.parametrize(
    ("ports", "name", "suffix"),
    [(2, name, ".s2p") for name in "szyhg"] + [(4, "y", ".s4p"), (1, "z", ".ts"), (5, "s", ".ts")],
)
def test_libvna_reads_it(tmp_path, ports, name, suffix):
    start = random_network(seeded(name), ports, 75, comments=("5 \N{MICRO SIGN}m",))
    write(convert(start, name), path := tmp_path / f"a{suffix}")
    peer = NPData(filename=str(path))
    assert_close(np.array(peer.data_array)[0], states(start).matrix(name, 75))


def test_scikit_rf_reads_our_mixed_mode(twoport):
    twoport("convert coupled-line.s4p --mixed-mode 'D1,3 D2,4 C1,3 C2,4' -o m.ts")
    peer, s = peer_reading("m.ts"), read("coupled-line.s4p").matrix
    first, second = np.flatnonzero(peer.port_modes == "D")
    assert_close(peer.s[:, second, first], (s[:, 1, 0] - s[:, 1, 2] - s[:, 3, 0] + s[:, 3, 2]) / 2)


def test_complex_references_are_warned_of(twoport):
    result = twoport("convert filter.s2p --z0 30+5j")
    assert "--z0 50" in result.err
    assert "! S-parameter uses the power definition" in result.out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--to abcd -o a.s2p", "CSV or JSON"),
        ("--to t -f touchstone", "CSV or JSON"),
        ("-o a.s4p", ".s2p"),
        ("-o a.xlsx", "-f"),
        ("--entries S21 -o a.s2p", "CSV and tables"),
        ("--entries S31", "no entry"),
        ("--to z --z0 50,75 --touchstone-version 1", "version 2"),
    ],
)
def test_what_a_format_cannot_hold_is_wrong_usage(twoport, options, cause):
    assert cause in twoport(f"convert filter.s2p {options}", code=2).err


@pytest.mark.parametrize(
    ("arguments", "start"),
    [
        ("filter.s2p", "frequency_hz,S11_re,S11_im,S12_re,S12_im,S21_re,S21_im,S22_re,S22_im\n"),
        ("filter.s2p --form ma --unit GHz", "frequency_ghz,S11_mag,S11_deg,"),
        ("filter.s2p --form db --entries s21,S11", "frequency_hz,S21_db,S21_deg,S11_db,S11_deg\n"),
        ("filter.s2p --to abcd", "frequency_hz,A_re,A_im,B_re,B_im,C_re,"),
        ("waveguide.s4p --to abcd", "frequency_hz,A11_re,A11_im,A12_re,A12_im,B11_re,"),
        ("filter.s2p --to t", "frequency_hz,T11_re"),
        ("filter.s2p --to t-ab", "frequency_hz,Tab11_re"),
        ("filter.s2p --to t-rev", "frequency_hz,Trev11_re"),
        ("antenna.s1p --z0 75", "frequency_hz,S11_re,S11_im,z0_1_re,z0_1_im\n"),
        ("ten.ts --entries S10_2", "frequency_hz,S10_2_re,S10_2_im\n"),
    ],
)
def test_csv_columns(twoport, arguments, start):
    write(constant(np.eye(10)), "ten.ts")
    assert twoport(f"convert {arguments} -f csv").out.startswith(start)


def test_csv_goes_row_by_row_in_ohms_unless_normalised(twoport):
    text = "# Hz Z RI R 50\n1 1 0 2 0 3 0 4 0\n"
    for option, scale in (("", 50), ("--normalize", 1)):
        row = twoport(f"convert - -f csv {option}", stdin=text).rows[0]
        values = [float(row[f"Z{cell}_re"]) for cell in (11, 12, 21, 22)]
        assert values == pytest.approx(np.array([1, 3, 2, 4]) * scale, rel=1e-15)


def test_json_of_format_version_1():
    """Later releases must go on reading this text."""
    path = Path(__file__).parent / "cases" / "format-version-1.json"
    network = read(path, strict=True)
    assert (network.set.name, network.sides, network.wave) == ("h", ((2,), (1,)), "pseudo")
    assert network.matrix.tolist() == [[[1 + 5j, 2 + 6j], [3 + 7j, 4 + 8j]]]
    assert network.z0.tolist() == [[50, 30 + 5j]]
    assert (network.labels, network.comments) == (("in", "out"), ("Synthetic data",))
    assert (network.noise.gamma_opt[0], network.noise.rn_ohm[0]) == (0.25 + 0.5j, 12)


def test_json_is_written_in_format_version_1(twoport):
    path = Path(__file__).parent / "cases" / "format-version-1.json"
    assert twoport("convert -f json", path).json == json.loads(path.read_text())


def test_nan_is_null_in_json_and_reads_back(twoport):
    result = twoport("convert - --to z --singular nan -o a.json", stdin="# RI\n1 1 0\n2 0 0\n")
    assert "given as NaN" in result.err
    assert json.loads(Path("a.json").read_text())["matrix"]["re"] == [[[None]], [[50]]]
    assert twoport("convert a.json --singular skip").network.frequency_hz.tolist() == [2e9]


def test_csv_tells_of_what_it_drops(twoport):
    hot = "! twoport: noise at 1e9 7 0 0 50 50\n# Hz S RI R 50\n1e9 0 0 0.5 0 0.5 0 0 0\n"
    said = twoport("convert - -f csv --touchstone-version 2", stdin=hot).err
    assert "no place for the noise data" in said and "--touchstone-version is not used" in said
