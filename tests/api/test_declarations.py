"""A step and a public name are each declared once, and show wherever they should."""

import inspect
import pydoc

import pytest
from support.networks import series

import twoport_cli as tp
from twoport_cli.cli.commands.convert import convert as command

RELEASED = {
    **dict.fromkeys(("to", "sides", "z0", "wave", "freq", "resample", "delay", "terminate")),
    **dict.fromkeys(("ports", "mixed_mode", "part", "temperature")),
    **dict.fromkeys(("dc", "single_ended", "flip", "interpolate"), False),
    "singular": "error",
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_keyword_is_in_the_signature_the_help_and_the_command(name):
    assert inspect.signature(tp.convert).parameters[name].default == RELEASED[name]
    assert f"\n    {name}: " in pydoc.plain(pydoc.render_doc(tp.convert))
    assert any("--" + name.replace("_", "-") in option.opts for option in command.params)


def test_an_unknown_keyword_is_refused():
    with pytest.raises(TypeError, match="flop"):
        tp.convert(series(20), flop=True)


def test_every_public_name_loads_and_formulas_stay_out_of_a_star_import():
    assert all(getattr(tp, name) for name in dir(tp))
    rest = set(dir(tp)) - set(tp.__all__)
    assert rest == {"formula", "circuit_formula", "circuit_poles", "__version__"}
