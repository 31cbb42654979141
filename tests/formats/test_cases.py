"""Small synthetic files with known answers. Each stands for a kind of input."""

import json
from pathlib import Path

import numpy as np
import pytest
from support.running import complex_array

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


@pytest.mark.parametrize(("name", "expected"), EXPECTED.items(), ids=EXPECTED)
def test_case(twoport, name, expected):
    refused = expected.get("refused", False)
    result = twoport("convert -f json", CASES / name, *expected.get("args", []), code=int(refused))
    if refused:
        assert result.out == ""
        assert f"line {expected['line']}" in result.err if "line" in expected else result.err
        return
    document = result.json
    found = {
        "first": complex_array(document["matrix"])[0],
        "z0": complex_array(document["z0"])[0],
        "frequency_hz": document["frequency_hz"],
        "rn_ohm": document.get("noise", {}).get("rn_ohm"),
    }
    for key in found.keys() & expected.keys():
        np.testing.assert_allclose(found[key], expected[key], rtol=1e-14, atol=1e-16)
    for key in {"sides", "wave"} & expected.keys():
        assert document[key] == expected[key]
    if expected.get("warns"):
        assert "warning" in result.err


def test_repeated_frequencies_need_a_choice_for_touchstone(twoport):
    text = "# Hz S RI R 50\n1 0.25 0\n2 0.5 0\n2 0.75 0\n"
    assert "--duplicates" in twoport("convert -", stdin=text, code=1).err
    for choice, value in (("first", 0.5), ("last", 0.75), ("mean", 0.625)):
        network = twoport(f"convert - --duplicates {choice}", stdin=text).network
        assert network.matrix.ravel().tolist() == [0.25, value]
    assert twoport("convert -", stdin=text.replace("0.75", "0.5")).network.points == 2


def test_placeholders_are_warned_of_only_where_they_are_used(twoport):
    assert twoport("convert --form db", CASES / "one-path.s2p").err == ""
    for command in ("convert --z0 75", "check --passive", "cascade", "metrics"):
        more = {"cascade": [CASES / "one-path.s2p"], "metrics": ["k"]}.get(command, [])
        assert "placeholders" in twoport(command, CASES / "one-path.s2p", *more, code=None).err
