"""An amplifier is not thermal where a cut or a loss has hidden its gain."""

import numpy as np
import pytest

from twoport_cli import Network, cascade, convert
from twoport_cli.errors import NotApplicableError

HERTZ = np.linspace(1e9, 3e9, 41)


def two_port(forward, back, hertz=HERTZ):
    s = np.zeros((len(hertz), 2, 2), complex)
    s[:, 1, 0], s[:, 0, 1] = forward, back
    return Network(hertz, s)


AMPLIFIER = two_port(8 / (1 + (HERTZ / 1.2e9) ** 8), 0.01)


@pytest.mark.parametrize(
    "cut", [{"freq": "2.5GHz:"}, {"resample": HERTZ[30:]}, {"resample": HERTZ[30:] - 1e7}]
)
def test_an_amplifier_cut_to_its_stop_band_is_not_thermal(cut):
    with pytest.raises(NotApplicableError, match="active parts"):
        convert(convert(AMPLIFIER, **cut), temperature=290)


@pytest.mark.filterwarnings("ignore:only the overlap")
def test_nor_is_one_cut_to_the_overlap_of_a_chain():
    chain = cascade([AMPLIFIER, two_port(0.7, 0.7, HERTZ[30:])], interpolate=True)
    with pytest.raises(NotApplicableError, match="active parts"):
        convert(chain, temperature=290)


def test_nor_is_one_line_of_two_amplifiers_behind_pads():
    amplifiers, pads = (
        Network(HERTZ, np.kron(each.matrix, np.eye(2)), sides=((1, 2), (3, 4)))
        for each in (AMPLIFIER, two_port(0.03, 0.03))
    )
    with pytest.raises(NotApplicableError, match="active parts"):
        convert(cascade([amplifiers, pads]), ports="1,3", temperature=290)


def test_a_cut_pad_has_the_noise_figure_of_its_loss():
    pad = convert(convert(two_port(0.1, 0.1), freq="2.5GHz:"), temperature=290)
    assert pad.noise.nf_min_db == pytest.approx(20)
