"""Every argument of everything public, with values of the wrong type."""

import dataclasses
import inspect
import io
import math
import pickle
import pydoc
import re
import subprocess
import sys
import typing
from pathlib import Path

import numpy as np
import pytest
from support.networks import line, series
from support.oracle import assert_close
from support.paths import SAMPLES

import twoport_cli as tp

pytestmark = pytest.mark.filterwarnings("ignore::twoport_cli.TwoportWarning")

FUNCTIONS = [name for name in dir(tp) if inspect.isfunction(getattr(tp, name))]
LINE = tp.convert(line(np.linspace(1e8, 2e9, 20), 100e-12), "s")
# A sound value for each argument that a call needs, by its name or by function and name.
SOUND = {
    **dict.fromkeys(("network", "first", "second", "measured", "deembed.left"), LINE),
    **dict.fromkeys(("networks", "sweeps"), (LINE, LINE)),
    **dict.fromkeys(("netlist", "read_circuit.source"), "rc.cir"),
    **dict.fromkeys(("frequency_hz", "frequencies", "nf_min_db", "rn_ohm"), (1.0,)),
    **dict.fromkeys(("read.source", "list_networks.source"), "line.s2p"),
    "formula.source": "z",
    "formula.target": "y",
    "formula.networks": None,
    "write.target": "out.s2p",
    "connection": "series",
    "spec": "passive",
    "at": 1e9,
    "matrix": [[[0.5]]],
    "gamma_opt": [0.1],
    "tolerances": 0.05,
    "trials": 2,
    "poles": 2,
    "match.network": tp.Network([1e9], [[[0.5, 0.1], [2, 0.3]]]),
    "result": tp.time(LINE),
    "split_thru.thru": line(np.linspace(1e8, 1e10, 100), 1e-9),
    "split_thru.measured": None,
    "from_skrf.network": tp.to_skrf(LINE),
    "plot.spec": None,
    "report.networks": LINE,
}
# Each value, and the words of which an annotation must have one if the value is to give a result.
NUMBER = "float|complex|ArrayLike|Ohms|Frequencies"
VALUES = [
    (object(), None),
    (math.nan, None),
    ([object()], None),
    ({"a": object()}, None),
    (b"bytes", None),
    (io.StringIO("text"), None),
    (None, ""),
    (True, "bool"),
    (2.5, f"{NUMBER}|Real|Complex"),
    (1j, "complex|Complex|z0|Ohms"),
    ("no", "str|Ohms|ArrayLike|temperature|velocity"),
    ([2.5], f"{NUMBER}|Real|Complex"),
    ({1: 2.5}, "Mapping|Params"),
    (Path("line.s2p"), "PathLike|title|name|source"),
    (LINE, "Network|Ohms"),
]


def parameters(function):
    """The annotation of each, as text."""
    found = {}
    for name, each in inspect.signature(function).parameters.items():
        if each.kind is each.VAR_KEYWORD:
            (keywords,) = typing.get_args(typing.get_type_hints(function)[name])
            found |= {key: str(hint) for key, hint in keywords.__annotations__.items()}
        else:
            found[name] = str(each.annotation)
    return found


@pytest.mark.parametrize("name", [*FUNCTIONS, "Network", "Noise", "Transfer"])
def test_a_wrong_type_is_a_usage_error_that_names_the_argument(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rc.cir").write_text("RC\n.subckt rc a b\nR1 a b 50\nC1 b 0 1p\n.ends\n")
    tp.write(LINE, "line.s2p")
    function = getattr(tp, name)
    annotations = parameters(function)
    sound = {key: SOUND[at] for key in annotations for at in (key, f"{name}.{key}") if at in SOUND}
    function(**sound)
    if name.startswith(("plot", "report")):  # drawing is slow, and a window would wait
        monkeypatch.setattr("twoport_cli.views.plots.drawing.picture._saved", lambda *_: b"<svg>")
        monkeypatch.setattr("twoport_cli.views.plots.drawing.window.show_panels", lambda *_: None)
    for key, annotation in annotations.items():
        for value, words in VALUES:
            fits = words is not None and re.search(words, f"{key} {annotation}")
            try:
                function(**sound | {key: value})
            except tp.TwoportError as error:
                is_named = str(error).startswith(f"{name}: {key} takes ")
                is_refused = isinstance(error, tp.UsageError) and is_named
                is_path = isinstance(value, str | Path) and "Netlist" in annotation
                is_word = value == "no" and re.search("Sides|Ports|Freq|Set", annotation)
                assert is_refused or fits or is_path or is_word, (key, value, error)
            else:
                assert fits, f"{key}={value!r} gave a result"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tp.convert(LINE, flip="no"), "convert: flip takes True or False, not 'no'"),
        (lambda: tp.info("a.s2p"), "info: network takes a Network, not 'a.s2p'"),
        (lambda: tp.info(None), "info: network takes a Network, not None"),
        (lambda: tp.info(tp.to_skrf(LINE)), "convert that with from_skrf"),
        (lambda: tp.convert(LINE, ports=[1.5]), "a list [a whole number, ...], not [1.5]"),
        (lambda: tp.convert(LINE, sides=["1", "2"]), "sides takes"),
        (lambda: tp.merge({(1, 2.5): LINE}), "sweeps takes"),
        (lambda: tp.metrics(LINE, "zin", load=False), "load takes"),
        (lambda: tp.Network([1j], [[[0]]]), "frequency_hz takes an array of real numbers"),
        (lambda: tp.Network([1], [[[None]]]), "matrix takes an array of complex numbers"),
        (lambda: dataclasses.replace(LINE, noise=3), "Network: noise takes a Noise, not 3"),
    ],
)
def test_the_error_says_what_the_argument_takes(call, message):
    with pytest.raises(tp.UsageError, match=re.escape(message)):
        call()


def test_other_forms_of_a_value_give_its_result():
    resistor = series(20)
    for ports in ([2], (2,), np.array([2]), iter([2]), range(2, 3), np.int64(2), ["2"], [2.0]):
        assert_close(tp.convert(resistor, "z", ports=ports).matrix[0], [[70]])
    ended = tp.convert(resistor, "z", terminate={np.int8(2): np.float32(30)}, singular=None)
    assert_close(ended.matrix[0], [[50]])
    chain = tp.cascade((resistor for _ in "ab"), repeat=np.int64(2), interpolate=np.True_)
    assert_close(tp.convert(chain, "abcd", flip=0, part=False).matrix[0], [[1, 80], [0, 1]])
    assert dataclasses.replace(resistor, labels=[1, 2], set="y").labels == ("1", "2")


def test_text_is_never_taken_letter_by_letter():
    assert tp.Network([1], [[[0]]], comments="a note").comments == ("a note",)
    assert (tp.read(SAMPLES / "filter.s2p", z0="75").z0 == 75).all()
    tp.write(LINE, stream := io.BytesIO(), format="csv", entries="S21,S11")
    assert re.findall(r"S\d\d", stream.getvalue().decode().splitlines()[-21])[0] == "S21"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_keeps_its_signature_and_help_and_can_be_pickled(name):
    function = getattr(tp, name)
    assert pickle.loads(pickle.dumps(function)) is function
    assert inspect.signature(function) == inspect.signature(inspect.unwrap(function))
    assert inspect.unwrap(function).__doc__.splitlines()[0] in pydoc.render_doc(function)


def test_a_fault_inside_is_not_disguised(monkeypatch):
    monkeypatch.setattr("twoport_cli.api.inspection.describe_network", lambda network: network + 1)
    with pytest.raises(TypeError):
        tp.info(LINE)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(tp.TwoportWarning, match="outside the sweep") as caught:
        tp.convert(LINE, freq=1e12)
    assert caught[0].filename == __file__


def test_the_command_line_does_not_load_the_check():
    script = (
        "import sys; from twoport_cli.cli.main import main; code = main(sys.argv[1:]);"
        "sys.exit(code or 'twoport_cli.api.arguments' in sys.modules)"
    )
    command = [sys.executable, "-c", script, "convert", SAMPLES / "filter.s2p", "--to", "z"]
    subprocess.run(command, check=True, capture_output=True)
