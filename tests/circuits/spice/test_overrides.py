"""--param, and `params` in Python."""

from pathlib import Path

import numpy as np
import pytest
from support.oracle import assert_close

from twoport_cli import UsageError, circuit_sweep, read_circuit

BODY = ".param r=10 twice={2*r} idle=1\nR1 a 0 {twice}"


@pytest.mark.parametrize(
    ("body", "options", "ohms"),
    [
        (BODY, "--param R=4.7k", 9400),
        (BODY, "--param r=1 --param r=2meg", 4e6),
        (BODY, "--param twice=3*r", 30),
        ("R1 a 0 {load}", "--param load=7", 7),
        (".subckt s a r=1\nR1 a 0 {r*k}\n.ends\n.param k=1", "--param r=3 --param k=5", 15),
    ],
)
def test_a_value_is_replaced(run, body, options, ohms):
    result = run(body, f"-p a --to z {options}")
    assert_close(result.network.matrix[0], [[ohms]])
    assert result.err == ""


@pytest.mark.parametrize(
    ("given", "code", "told"),
    [
        ("twise=1", 2, "Did you mean 'twice'"),
        ("r=1M", 2, "meg for mega"),
        ("r", 2, "NAME=VALUE"),
        ("r=1/0", 2, "no finite"),
        ("idle=2", 0, "changes nothing"),
    ],
)
def test_mistakes(run, given, code, told):
    assert told in run(BODY, f"-p a --param {given}", code=code).err


def test_from_python(folder):
    Path("r.cir").write_text(f"Title\n{BODY}\n")
    found = circuit_sweep("r.cir", [1], ports=["a"], to="z", params={"r": np.float64(2.5e-5)})
    assert_close(found.matrix[0], [[5e-5]])
    for wrong in (["r"], {"r": 1j}, {1: 1}, {"r": np.nan}):
        with pytest.raises(UsageError):
            read_circuit("r.cir", params=wrong)
    with pytest.raises(UsageError, match="already read"):
        circuit_sweep(read_circuit("r.cir"), [1], ports=["a"], params={"r": 1})
