"""The commands and steps that build a network; their mathematics is tested in tests/operations."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.networks import GRID, constant, line, random_network, seeded, series, two_by_two
from support.oracle import assert_close

from twoport_cli import Network, convert, read, write

PAIRS = ["1,2", "1,3", "1,4", "2,3", "2,4", "3,4"]


def measured_in_pairs(twoport, ending=""):
    for pair in PAIRS:
        rest = ",".join(sorted(set("1234") - set(pair)))
        keep = f"--terminate {rest}={ending}" if ending else f"--ports {pair}"
        twoport(f"convert coupled-line.s4p {keep} -o {pair[::2]}.s2p")
    return " ".join(f"{pair}={pair[::2]}.s2p" for pair in PAIRS)


def test_merge_with_a_measured_load_a_band_and_sides(twoport):
    sweeps = measured_in_pairs(twoport, "antenna.s1p")
    result = twoport(f"merge {sweeps} --idle 1-4=antenna.s1p --freq 2GHz:3GHz -s odd-even")
    assert_allclose(result.network.matrix, read("coupled-line.s4p").matrix[39:60], atol=1e-12)
    assert result.network.sides == ((1, 3), (2, 4))
    assert result.err == "twoport: note: repeated measurements agree\n"
    assert "warning: repeated measurements differ" in twoport(f"merge {sweeps}").err


def test_merge_reports_a_small_spread_as_a_note(twoport):
    for name, s11 in (("a", 0.1), ("b", 0.112)):
        write(constant([[s11, 0.5], [0.5, 0.2]]), f"{name}.s2p")
    result = twoport("merge 1,2=a.s2p 1,3=b.s2p --fill-zero")
    assert "note: repeated measurements differ by up to 0.012 in S11\n" in result.err
    assert "note: not measured, and taken as zero: S23, S32\n" in result.err


def test_merge_bands_from_a_pipe_and_a_name_with_an_equals_sign(twoport):
    twoport("convert amplifier.s2p --freq :2GHz --to abcd -o 1=low.json")
    high = twoport("convert amplifier.s2p --freq 2GHz:").out
    merged, whole = twoport("merge - 1=low.json", stdin=high).network, read("amplifier.s2p")
    assert_close(merged.matrix, whole.matrix)
    assert_allclose(merged.noise.nf_min_db, whole.noise.nf_min_db)
    assert twoport("merge - 1=low.json --freq 4GHz:", stdin=high).network.points == 21


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("merge 1,2=filter.s2p fixture.s2p", 2, "needs its ports too"),
        ("merge filter.s2p fixture.s2p --reciprocal", 2, "need each file's ports"),
        ("merge 1,2,3=filter.s2p", 2, "has 2 ports, but is given 3"),
        ("merge 1,1=filter.s2p", 2, "names port 1 twice"),
        ("merge 1,2=filter.s2p --idle 3=open", 2, "--idle names port 3"),
        ("merge 1,2=filter.s2p 1,3=filter.s2p --idle 3=filter.s2p --fill-zero", 2, "one-port"),
        ("merge 1,2=filter.s2p 2,1=fixture.s2p -o filter.s2p", 2, "also an input"),
        ("merge 1,400=filter.s2p", 1, "no sweep gives S1_2, S1_3"),
        ("cascade filter.s2p", 2, "or one and --repeat"),
        ("cascade filter.s2p amplifier.s2p --temperature 25C", 2, "in kelvin"),
        ("deembed filter.s2p --left fixture.s2p --open fixture.s2p", 2, "give --left"),
        ("deembed filter.s2p amplifier.s2p --left fixture.s2p", 2, "add -d DIR"),
        ("deembed filter.s2p --left fixture.s2p -d .", 2, "also an input"),
        ("deembed filter.s2p --left fixture.s2p --impedance-corrected", 2, "needs --thru"),
        ("convert filter.s2p --delay 120ps", 2, "is not PORT=TIME"),
        ("convert filter.s2p --delay 1=1ps --delay 1,2=2ps", 2, "names port 1 twice"),
        ("convert amplifier.s2p --ports 1 --temperature 290", 1, "this is a 1-port"),
    ],
)
def test_mistakes(twoport, line, code, message):
    assert message in twoport(line, code=code).err


def test_the_q_of_a_coil_from_a_one_path_sweep(twoport):
    ohms = 2 + 2j * np.pi * GRID * 10e-9
    write(Network(GRID, two_by_two(-25 / (ohms + 25), 0, ohms / (ohms + 25), 0)), "coil.s2p")
    result = twoport("metrics --part shunt coil.s2p ls,q --z0 75 -f csv")
    values = np.array([list(row.values())[-2:] for row in result.rows], float)
    assert_allclose(values, np.column_stack([[10e-9] * 3, ohms.imag / 2]))
    assert not result.err


def test_a_part_behind_lines_and_in_a_chain_matrix(twoport):
    write(line(GRID, 1e-10), "line.json")
    write(series(30 + 4j), "part.json")
    twoport("cascade line.json part.json line.json --to abcd -o fixture.json")
    result = twoport("convert fixture.json --part series --delay 1,2=100ps")
    assert_allclose(convert(result.network, "z").matrix, 30 + 4j)


def test_the_differential_impedance_of_a_choke(twoport):
    windings = np.array([[1 + 100j, 95j], [95j, 1 + 100j]])
    write(
        constant(np.block([[np.eye(2), windings], [0 * windings, np.eye(2)]]), "abcd"), "choke.json"
    )
    result = twoport("convert choke.json --mixed-mode auto --part series --to z -f json").network
    assert_allclose(result.matrix[0], np.diag([2 + 10j, 0.5 + 97.5j]), atol=1e-10)
    assert result.port_names == ("D1,2", "C1,2")


def test_an_estimated_delay_is_said_in_a_form_to_paste(twoport):
    write(line(GRID, 1e-10), "line.json")
    assert (
        "note: line.json: --delay 1=100ps, estimated from S21"
        in twoport("convert line.json --delay 1=auto").err
    )


@pytest.mark.parametrize(
    "steps",
    [
        [
            "--delay 1=30ps --delay 3=-8ps",
            "--terminate 2=20+5j",
            "--ports 3,1",
            "--z0 60",
            "--flip",
        ],
        ["--delay 1-4=10ps", "--z0 50", "--mixed-mode auto", "--flip", "--to z"],
        ["--delay 2=10ps", "--ports 1,2", "--flip", "--part shunt", "--z0 10", "--to y"],
        ["--ports 1,4", "--wave pseudo", "--temperature 77"],
    ],
)
def test_steps_in_one_call_or_through_pipes(twoport, steps):
    network = random_network(
        seeded("steps"), 4, z0=[40 + 9j, 55, 60 - 20j, 35], sides=((1, 3), (2, 4))
    )
    write(replace(network, matrix=network.matrix * 0.8), "in.json")
    text = Path("in.json").read_text()
    for step in steps:
        text = twoport(f"convert - {step} -f json", stdin=text).out
    piped = twoport("convert - -f json", stdin=text).network
    once = twoport(f"convert in.json {' '.join(reversed(steps))} -f json").network
    assert_close(once.matrix, piped.matrix, 1e-11)
    assert (once.port_names, once.layout.default_sides) == (
        piped.port_names,
        piped.layout.default_sides,
    )
    assert bool(once.noise) == bool(piped.noise) == ("--temperature 77" in steps)


def test_dc_comes_before_resampling(twoport):
    network = twoport("convert fixture.s2p --dc --resample 0:5GHz:11").network
    assert network.frequency_hz.tolist() == np.linspace(0, 5e9, 11).tolist()
    assert_allclose(network.matrix[0], [[0, 1], [1, 0]], atol=0.05)


def test_pads_come_off_a_lot_and_a_bad_file_stops_no_other(twoport):
    pads, leads = np.eye(2) * 2e-3j, np.eye(2) * (1 + 3j)
    devices = {name: np.array([[ohms, 5], [400, 90]]) for name, ohms in (("a", 20), ("b", 70 - 8j))}
    for name, z in {"short": 0, **devices}.items():
        write(convert(constant(pads + np.linalg.inv(leads + z), "y"), "s"), f"{name}.s2p")
    write(constant(pads, "y"), "open.s2p")
    line = "deembed a.s2p filter.s2p b.s2p --open open.s2p --short short.s2p --to z -d out"
    assert "filter.s2p: the frequency grids differ" in twoport(line, code=1).err
    for name, z in devices.items():
        assert_close(read(f"out/{name}.s2p").matrix[0], z, 1e-10)


def test_merge_takes_the_columns_of_each_file(twoport, folder):
    for name, value in (("gain.csv", -20), ("phase.csv", 90)):
        (folder / name).write_text(f"Frequency, Formatted Data, Formatted Data\n1e9, {value}, 0\n")
    columns = "--in-columns freq_hz,S21_db,- --in-columns freq_hz,S21_deg,-"
    (row,) = twoport(f"merge gain.csv phase.csv {columns}").rows
    assert (float(row["S21_re"]), float(row["S21_im"])) == pytest.approx((0, 0.1))
    last = twoport(f"convert phase.csv {columns}")
    assert "only the last counts" in last.err and float(last.rows[0]["S21_deg"]) == 90
    rows = twoport(f"info gain.csv phase.csv {columns} -f json").json
    assert [bool(row.get("phase_only")) for row in rows] == [False, True]


def test_time_takes_the_one_entry_that_a_file_holds(twoport):
    table = "freq_hz,S21_re,S21_im\n" + "".join(f"{n}e7,0.5,0\n" for n in range(101))
    assert float(twoport("time - -f csv", stdin=table).rows[-1]["S21"]) == pytest.approx(0.5, 1e-3)
