"""References in comments, unknown references, and legal noise. The files are synthetic."""

import numpy as np
import pytest
import skrf
from support.exports import EXPORTS, export
from support.oracle import assert_close
from support.running import from_text

from twoport_cli import TwoportWarning, convert, read

UNKNOWN = ["cst-not-renormalized.s1p", "hfss-not-renormalized.s1p", "reference-zero.s1p"]
LINE = "! Data is not renormalized\n# GHz S RI R 50\n1 .1 0 0 .9 0 .9 .2 0\n2 .1 0 .9 0 .9 0 .2 0\n"
BY_RELEASE_1 = "! {}\n! twoport: S (real, imaginary), frequency in Hz\n# Hz S RI R 75\n1 0.2 0\n"


@pytest.mark.parametrize(
    ("text", "z"),
    [
        (export("sonnet-term.s2p"), [[100, 100], [100, 100]]),
        (export("sonnet-fterm.s1p"), [[50 - 2j * np.pi]]),
        ("# Hz S RI R 50\n!PortZ Port1:100+j0\n1 0.2 0\n", [[150]]),
    ],
)
def test_references_in_comments(twoport, text, z):
    assert_close(convert(from_text(text, strict=True), "z").matrix[0], z, 1e-11)
    for name in ("touchstone", "json"):
        result = twoport(f"convert - --z0 75 -f {name}", stdin=text)
        assert not any(word in result.out for word in ("TERM", "PortZ", "non standard"))
        assert_close(convert(result.network, "z").matrix[0], z, 1e-11)


def test_sonnet_continues_its_list():
    omega = 2 * np.pi * np.array([1e9, 2e9])
    expected = np.stack([50 + 1e-9j * omega, 1 / (1 / 75 + 1e-12j * omega)], axis=1)
    assert_close(read(EXPORTS / "sonnet-fterm-wrapped.s2p", strict=True).z0, expected)


@pytest.mark.parametrize(
    "stale",
    ["TERM 100 0", "Data is not renormalized", 'Touchstone port 1 = CST MWS port Zmax ("") mode 1'],
)
def test_comments_that_release_1_copied_say_nothing(stale):
    network = from_text(BY_RELEASE_1.format(stale), strict=True)
    assert (network.z0[0, 0], network.labels, network.comments) == (75, (), (stale,))


def test_other_spellings_of_the_reference():
    assert read(EXPORTS / "skrf-write-z0.s1p", strict=True).z0.ravel().tolist() == [
        40 - 5j,
        42 - 4j,
    ]
    for unit in ("[ohm]", " (Ohms)", "Ω"):
        assert from_text(f"#GHz S MA R 75{unit}\n3 0.25 40\n", strict=True).z0[0, 0] == 75


def test_floquet_ports_give_the_sides():
    assert read(EXPORTS / "cst-floquet-zmax.s4p").layout.stated_sides == ((1, 2, 3), (4,))


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (export("cut.ts"), r"without \[End\]"),
        (export("negative-magnitude.s1p"), "probably real and imaginary"),
        ("# Hz S RI R 50\n! TERM 50 0 75 0\n1 0 0\n", "TERM are skipped"),
        ("# Hz S RI R 50\n! TERM 0 0\n1 0 0\n", "not positive"),
    ],
)
def test_doubts_are_told(text, told):
    with pytest.warns(TwoportWarning, match=told):
        from_text(text)


def test_a_whole_file_needs_no_end():
    assert from_text(export("cut.ts") + "\n", strict=True).points == 3


@pytest.mark.parametrize("name", UNKNOWN)
@pytest.mark.parametrize("form", ["ts", "csv", "json", "npz", "mat"])
def test_an_unknown_reference_survives(twoport, name, form):
    assert not twoport(f"convert -o out.{form}", EXPORTS / name).err
    assert read(f"out.{form}").matrix[0, 0, 0] == 0.2
    assert "--in-z0" in twoport(f"convert out.{form} --to z").err
    stated = twoport(f"convert out.{form} --in-z0 400 --to z")
    assert not stated.err
    assert "renormalized" not in stated.out
    assert_close(stated.network.matrix[0], [[600]])


@pytest.mark.parametrize(
    "line",
    [
        "convert a.s2p --to t",
        "convert a.s2p --flip --ports 1",
        "convert a.s2p --terminate 2=match",
        "convert a.s2p --resample 1GHz:2GHz:2",
        "cascade a.s2p a.s2p",
        "deembed a.s2p --left a.s2p",
        "metrics a.s2p insertion-loss,vswr",
        "check a.s2p --passive --reciprocal",
        "info a.s2p",
    ],
)
def test_what_needs_no_reference_is_quiet(twoport, folder, line):
    (folder / "a.s2p").write_text(LINE)
    assert "--in-z0" not in twoport(line, code=None).err


@pytest.mark.parametrize(
    "line",
    [
        "convert a.s2p --to abcd",
        "convert a.s2p --z0 50",
        "convert a.s2p --wave voltage",
        "convert a.s2p --terminate 2=50",
        "convert known.s2p --terminate 2=load.s1p",
        "convert twice.s2p --to y",
        "convert mixed.ts --to z",
        "cascade a.s2p known.s2p",
        "cascade known.s2p a.s2p",
        "deembed known.s2p --left a.s2p",
        "combine series a.s2p a.s2p",
        "metrics a.s2p zin",
        "metrics a.s2p insertion-loss --load 50",
    ],
)
def test_what_needs_a_reference_is_told(twoport, folder, line):
    (folder / "a.s2p").write_text(LINE)
    twoport("convert a.s2p --in-z0 50 -o known.s2p")
    twoport("convert a.s2p --ports 1 -o load.s1p")
    twoport("convert a.s2p --mixed-mode 'D1,2 C1,2' -o mixed.ts")
    twoport("cascade a.s2p a.s2p -o twice.s2p")
    assert "--in-z0" in twoport(line).err


def test_noise_above_the_sweep_is_not_written(twoport):
    result = twoport("convert --freq 1GHz:10GHz", EXPORTS / "noise.s2p")
    assert "JSON keeps them" in result.err
    assert result.network.noise is None
    assert twoport("convert --freq 1GHz:10GHz -f json", EXPORTS / "noise.s2p").network.noise


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("points", "noise"), [([4], [4]), ([4], [2, 3]), ([2, 4], [4, 5]), ([2, 4], [2, 3, 3])]
)
def test_scikit_rf_reads_our_noise(twoport, points, noise):
    text = "# GHz S MA R 50\n" + "".join(f"{f} .9 0 3 0 .04 0 .6 0\n" for f in points)
    twoport("convert - -o out.s2p", stdin=text + "".join(f"{f} .7 .6 69 .4\n" for f in noise))
    peer = skrf.Network()
    peer.read_touchstone("out.s2p")
    assert (peer.f / 1e9).tolist() == points
    assert (peer.noise_freq.f / 1e9).tolist() == sorted(set(noise))


@pytest.mark.parametrize("wave", ["power", "voltage"])
def test_our_file_renormalised_by_scikit_rf(twoport, wave):
    twoport(f"convert - --z0 10+5j --wave {wave} -o ours.s1p", stdin="# Hz S RI R 50\n1 0.2 0\n")
    peer = skrf.Network("ours.s1p")
    peer.renormalize(30 + 20j, s_def="pseudo")
    peer.write_touchstone("theirs", write_z0=True)
    network = read("theirs.s1p", strict=True)
    assert (network.wave, network.z0[0, 0], network.unknown_references) == ("pseudo", 30 + 20j, ())
    assert_close(convert(network, "z").matrix[0], [[75]], 1e-11)


@pytest.mark.parametrize("fact", ["sides 2:1", "modes D1,2 C1,2", "not renormalized: ports 1"])
@pytest.mark.parametrize("options", [{}, {"write_z0": True, "skrf_comment": False}])
def test_our_comments_do_not_outlive_scikit_rf(folder, fact, options):
    peer = skrf.Network(f=[1], s=np.eye(2)[None] / 2, z0=50, comments=f" twoport: {fact}")
    peer.write_touchstone("theirs", **options)
    with pytest.warns(TwoportWarning, match="scikit-rf has rewritten"):
        network = read("theirs.s2p")
    assert not (network.sides or network.mixed_mode or network.unknown_references)


@pytest.mark.parametrize("comment", ["S-parameters not renormalized", "DATA IS NOT RENORMALISED"])
def test_other_spellings_of_not_renormalized(comment):
    assert from_text(f"! {comment}\n# Hz S RI R 50\n1 .2 0\n").unknown_references == (1,)
