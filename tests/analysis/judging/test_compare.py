from dataclasses import replace

import pytest

from twoport_cli import read, write


@pytest.mark.parametrize(
    "options",
    [
        "--to y --form db -o b.s4p",
        "--z0 30+5j,20,75,90 --wave pseudo --to t -s odd-even -o b.csv",
        "--mixed-mode 'D1,3 D2,4 C1,3 C2,4' -o b.ts",
        "--to 'V1,b2=-I1,a2' -s 1:2-4 -o b.json",
    ],
)
def test_the_same_network_stored_otherwise(twoport, options):
    twoport(f"convert coupled-line.s4p {options}")
    other = options.split()[-1]
    for files in (f"coupled-line.s4p {other}", f"{other} coupled-line.s4p"):
        assert twoport(f"compare {files} --tol 1e-11 -f json").json["same"]


def test_the_largest_difference_is_located(twoport):
    network = read("filter.s2p")
    matrix = network.matrix.copy()
    matrix[19, 1, 0] += 0.003j
    write(replace(network, matrix=matrix), "b.s2p")
    report = twoport("compare filter.s2p b.s2p -f json", code=3).json
    assert (report["entry"], report["frequency_hz"]) == ("S21", 1e9)
    assert report["difference"] == pytest.approx(0.003)
    assert "same" in twoport("compare filter.s2p b.s2p --tol 0.004").out


def test_equal_numbers_at_other_references_differ(twoport):
    twoport("convert filter.s2p --in-z0 75 -o b.s2p")
    assert "DIFFERENT" in twoport("compare filter.s2p b.s2p", code=3).out


def test_different_port_counts(twoport):
    assert "1-port" in twoport("compare filter.s2p antenna.s1p", code=1).err
