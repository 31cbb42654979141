"""Matching networks against closed forms, sweeps of their netlists, and ngspice."""

import csv
import io
import json
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from twoport_cli import (
    Network,
    Noise,
    TwoportError,
    TwoportWarning,
    UsageError,
    convert,
    match,
    metrics,
    read,
    write,
)
from twoport_cli.circuits.matching.sections import SERIES, l_sections, seen_through

HERTZ = np.linspace(0.5e9, 1.5e9, 11)
# The transistor of Pozar's example on stability.
UNSTABLE = np.array([[0.869, 0.031], [4.25, 0.507]]) * np.exp(
    1j * np.radians([[-159, -9], [61, -117]])
)


def load(ohms, hertz=HERTZ, z0=50):
    ohms = np.broadcast_to(ohms, hertz.shape)
    return Network(hertz, ((ohms - z0) / (ohms + z0))[:, None, None], z0)


def parts(solution):
    return [(p.place, p.kind, pytest.approx(p.value, rel=1e-6)) for p in solution.input]


def reflection(solution, ohms, hertz, at, source=50):
    """By the ladder's own recursion, with each part's loss fixed at `at`."""
    for part in reversed(solution.input):
        x, there = (
            2 * np.pi * f * part.value if part.kind == "L" else -1 / (2 * np.pi * f * part.value)
            for f in (hertz, at)
        )
        own = 1j * x + abs(there) / part.q
        ohms = ohms + own if part.place == "series" else 1 / (1 / ohms + 1 / own)
    return abs((ohms - np.conj(source)) / (ohms + source))


def test_two_resistances_have_the_textbook_sections():
    omega = 2e9 * np.pi  # Q = sqrt(250/50 - 1) = 2
    found = [parts(s) for s in match(load(250), "1GHz").solutions]
    assert len(found) == 2
    assert [("series", "L", 100 / omega), ("shunt", "C", 1 / (125 * omega))] in found
    assert [("series", "C", 1 / (100 * omega)), ("shunt", "L", 125 / omega)] in found


@pytest.mark.parametrize("q", [np.inf, 30])
def test_every_section_is_found(q):
    random = np.random.default_rng(2)
    for _ in range(200):
        end, wanted = 10 ** random.uniform(0.5, 3, 2) * np.exp(1j * random.uniform(-1.4, 1.4, 2))
        found = l_sections(complex(end), complex(wanted), 1e9, (q, 3 * q)).values()
        assert found
        assert all(seen_through(s, end, 1e9) == pytest.approx(wanted, rel=2e-3) for s in found)
        if q == np.inf:
            orders = int(end.real < 1 / (1 / wanted).real) + int((1 / end).real < 1 / wanted.real)
            assert len(found) == 2 * orders


@pytest.mark.parametrize("options", [{}, {"q": "40,300"}, {"q": 60, "series": "E24"}])
def test_figures_between_points_of_a_narrow_antenna(options):
    def antenna(f):
        return 4 + 2j * np.pi * f * 2e-6 + 1 / (2j * np.pi * f * 40e-12)

    hertz = np.linspace(10e6, 20e6, 41)  # the band is narrower than a step
    exact = Network(hertz, antenna(hertz)[:, None, None], set="z")
    for s in match(exact, 14.2e6, **options).solutions:
        there = reflection(s, antenna(14.2e6), 14.2e6, 14.2e6)
        assert 10 ** (-s.return_loss_db / 20) == pytest.approx(there, abs=2e-3)
        assert there < 2e-3 or "series" in options
        if there > 1 / 3:
            assert s.least_bandwidth_hz == 0
        for edge in (s.low_hz, s.high_hz) if there < 1 / 3 else ():
            assert reflection(s, antenna(edge), edge, 14.2e6) == pytest.approx(1 / 3, abs=2e-3)
        for part in s.input if "series" in options else ():
            assert int(f"{part.value:.2e}"[:4].replace(".", "")) in SERIES["E24"]


def test_the_loss_of_one_coil():
    found = match(load(40 - 100j), 1e9, q="10,inf").solutions
    (alone,) = (s for s in found if len(s.input) == 1)
    assert alone.gain_db == pytest.approx(10 * np.log10(40 / 50))


def test_references_sources_and_waves():
    assert match(load(75, z0=75), 1e9).solutions[0].input == ()
    plain = match(load(20 + 30j), 1e9, source="12-80j").solutions
    odd = match(convert(load(20 + 30j), z0=30 + 20j, wave="pseudo"), 1e9, source=12 - 80j).solutions
    assert [parts(s) for s in odd] == [[p[:3] for p in s.input] for s in plain]
    for s in plain:
        assert reflection(s, 20 + 30j, 1e9, 1e9, 12 - 80j) < 1e-9
        assert s.return_loss_db > 150


@pytest.mark.parametrize(
    ("network", "options", "code", "words"),
    [
        (load(50), "", 0, "matched already"),
        (load(30j), "", 1, "no resistance"),
        (Network([1e9], [[[1]]]), "", 1, "is an open"),
        (load(-20 + 5j), "", 1, "negative resistance"),
        (load(0.01 + 40j), "", 0, "almost a total reflection"),
        (Network([1e9], [[[0, 1], [1, 0]]]), "", 1, "lossless"),
        (Network([1e9], [[[0.3, 0], [0.5, 0]]]), "", 1, "--ports 1"),
        (Network([1e9], [np.eye(3) / 2]), "", 1, "3-port"),
        (load(20, HERTZ * 9), "", 1, "extrapolate"),
        (load(20), "--solution 3", 2, "has 2 solutions"),
        (load(20), "--source 5j", 2, "resistance above"),
        (load(20), "--for noise", 2, "two-port"),
        (load(20), "--q 0", 2, "not a Q"),
        (load(20), "--in-z0 75 -o m.cir", 2, "twoport convert"),
        (load(20), "--delay 1=10ps -o m.cir", 2, "twoport convert"),
        (Network([1e9], [UNSTABLE]), "--for noise", 1, "no noise data"),
    ],
)
def test_plain_answers(twoport, network, options, code, words):
    write(network, "data.json")
    result = twoport(f"match data.json --at 1GHz {options}", code=code)
    assert words in result.out + result.err
    assert not Path("m.cir").exists()


@pytest.mark.parametrize(
    "wrong", [{"at": None}, {"at": 0}, {"q": {}}, {"source": [1]}, {"aim": 1}, {"solution": "1"}]
)
def test_wrong_arguments(wrong):
    with pytest.raises(UsageError):
        match(load(20), **{"at": 1e9} | wrong)


def test_a_conjugate_match_has_the_available_gain(folder):
    amplifier = read("amplifier.s2p")
    best = metrics(amplifier, "max-gain,nf-min", freq=2e9)
    backwards = replace(convert(amplifier, ports=[2, 1]), sides=((2,), (1,)), noise=None)
    for device in (amplifier, convert(amplifier, "y"), backwards):
        for s in match(device, 2e9, source=75, load=20 + 10j).solutions:
            assert min(s.return_loss_db, s.return_loss_out_db) > 100
            assert s.gain_db == pytest.approx(best["max-gain"][0])
    for s in match(amplifier, 2e9, aim="noise").solutions:
        assert s.nf_db == pytest.approx(best["nf-min"][0])
        assert s.return_loss_out_db > 100


def test_each_resistor_that_is_named_is_just_enough():
    device = Network([1e9], [UNSTABLE])
    with pytest.raises(TwoportError, match="not unconditionally stable") as caught:
        match(device, 1e9)
    cures = re.findall(r"than (\S+) ohm (in series|across).* the (\w+)", str(caught.value))
    assert len(cures) == 4
    for ohms, place, side in cures:
        name, added = ("z", float(ohms)) if place == "in series" else ("y", 1 / float(ohms))
        own = convert(device, name)
        for factor in (0.99, 1.01):
            extra = np.diag([side == "input", side == "output"]) * added * factor
            mu = metrics(replace(own, matrix=own.matrix + extra), "mu")["mu"][0]
            assert (mu > 1) == (factor > 1)


def test_a_device_can_be_made_stable_and_then_matched_for_noise(twoport):
    noise = Noise([1e9], [1.0], [0.5j], [10.0])
    write(Network([1e9], [UNSTABLE], noise=noise), "fet.s2p")
    ohms = re.search(
        r"less than (\S+) ohm across the output", twoport("match fet.s2p --at 1GHz", code=1).err
    )
    text = f"Title\nS1 a b file=fet.s2p\nR1 b 0 {0.8 * float(ohms[1])}\n"
    twoport("circuit sweep - -p a -p b -o stable.s2p", stdin=text)
    least = metrics(read("stable.s2p"), "nf-min")["nf-min"][0]
    assert 1 < least < 1.5
    assert match(read("stable.s2p"), 1e9, aim="noise").solutions[0].nf_db == pytest.approx(least)
    assert match(read("stable.s2p"), 1e9, q=80).solutions[0].return_loss_db > 80


def test_oscillation_elsewhere_is_told(twoport):
    stable = [[0.5, 0.01], [3, 0.4j]]
    write(Network([0.5e9, 1e9], [UNSTABLE, stable]), "fet.s2p")
    assert re.search("can oscillate .* at 500 MHz", twoport("match fet.s2p --at 1GHz").err)
    assert twoport("match amplifier.s2p --at 2GHz").err == ""


@pytest.mark.parametrize("options", ["--q 40,200", "--for noise --series E12 --source 30-20j"])
def test_the_netlist_gives_the_printed_figures(twoport, options):
    Path("my data").mkdir()
    Path("out").mkdir()
    shutil.move("amplifier.s2p", "my data/an amp; 1.s2p")
    line = f'match "my data/an amp; 1.s2p" --at 2GHz {options} --solution 2 -o out/m.cir -f csv'
    (row,) = csv.DictReader(io.StringIO(twoport(line).out))
    swept = twoport("circuit sweep out/m.cir").network
    found = metrics(swept, "transducer-gain,nf,vswr-out", freq=2e9)
    assert found["transducer-gain"][0] == pytest.approx(float(row["gain_db"]))
    assert found["nf"][0] == pytest.approx(float(row["nf_db"]))
    assert found["vswr-out"][0] < (1.000001 if "--q" in options else 1.2)


def test_piped_data_give_a_table_but_no_netlist(twoport):
    text = Path("antenna.s1p").read_text()
    document = json.loads(twoport("match - --at 2GHz -f json", stdin=text).out)
    assert document["load_ohm"]["re"] == pytest.approx(42)
    assert len(document["solutions"]) == 4
    assert "save" in twoport("match - --at 2GHz -o m.cir", stdin=text, code=2).err
    netlist = twoport("match antenna.s1p --at 2GHz -f spice").out
    assert (
        metrics(twoport("circuit sweep -", stdin=netlist).network, "vswr", freq=2e9)["vswr"] < 1.001
    )


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
def test_against_ngspice(folder):
    found = match(read("antenna.s1p"), 2.02e9, q=40, series="E24")
    best, text = found.solutions[0], found.netlist("antenna.s1p")
    node = re.search(r"^S1 (\w+)", text, re.M)[1]
    cards = [line for line in text.splitlines() if line[0] in "RLC"]
    runs = "".join(
        f"ac lin 1 {f} {f}\nprint mag(2*v(in)-1) mag(v({node})-v(a))\n"
        for f in (2.02e9, best.low_hz, best.high_hz)
    )
    Path("peer.cir").write_text(
        "Title\nV1 s 0 ac 1\nRs s in 50\n.options rshunt=1e12\n"
        + "\n".join(cards)
        + f"\nRa {node} a 42\nLa a b 12n\nCa b 0 0.37p\n.control\n{runs}quit\n.endc\n.end\n"
    )
    out = subprocess.run(["ngspice", "-b", "peer.cir"], capture_output=True, text=True, timeout=60)
    values = np.array(re.findall(r"^mag.* = (\S+)", out.stdout, re.M), float)
    assert values[::2] == pytest.approx([10 ** (-best.return_loss_db / 20), 1 / 3, 1 / 3], abs=2e-4)
    assert 10 * np.log10(values[1] ** 2 / 42 * 200) == pytest.approx(best.gain_db, abs=1e-3)


def test_a_match_from_estimated_points_is_told():
    load = Network(HERTZ, np.full((11, 1, 1), 0.3j))
    load = load.knowing(replace(load.known, estimated_hz=((-np.inf, 0.7e9),)))
    with pytest.warns(TwoportWarning, match="a band ends where the data are estimates") as said:
        match(load, "1GHz")
    assert len(said) == 1
    with pytest.warns(TwoportWarning) as said:
        match(load, "600MHz")
    assert "at 600 MHz are estimates" in str(said[0].message)


@pytest.mark.filterwarnings("ignore:the sweep is too coarse")
def test_only_the_points_with_gain_can_oscillate():
    s = np.tile([[0.2, 0.6], [0.6, 0.1j]], (11, 1, 1))
    s[0] = [[1.004, 1e-3], [1e-3, 0.5]]  # an error of measurement
    s[-1] = [[0.1, 1e-3], [3, 0.1]]
    assert {each.stability for each in match(Network(HERTZ, s), "1GHz").solutions} == {
        "unconditional"
    }


@pytest.mark.parametrize(("ohms", "q", "cycles"), [(30, 15, 0.5), (342, 11, 0)])
def test_a_bandwidth_between_coarse_points_is_doubted(ohms, q, cycles):
    def antenna(hertz):
        z = ohms * (1 + 1j * q * (hertz / 1.02e9 - 1.02e9 / hertz))
        return (z - 50) / (z + 50) * np.exp(-2j * np.pi * cycles * hertz / 1e9)

    coarse, fine = (np.linspace(0.7e9, 1.3e9, points) for points in (5, 201))
    with pytest.warns(TwoportWarning, match="too coarse"):
        match(Network(coarse, antenna(coarse)[:, None, None]), 1e9)
    for solution in match(Network(fine, antenna(fine)[:, None, None]), 1e9).solutions:
        edges = np.array([solution.low_hz, solution.high_hz])
        z = 50 * (1 + antenna(edges)) / (1 - antenna(edges))
        assert abs(reflection(solution, z, edges, 1e9)) == pytest.approx(1 / 3, abs=1e-3)
