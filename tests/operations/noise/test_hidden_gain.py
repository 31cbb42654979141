"""An amplifier is not thermal where a cut or a loss has hidden its gain."""

import numpy as np
import pytest

from twoport_cli import Network, cascade, convert, metrics
from twoport_cli.errors import NotApplicableError, TwoportWarning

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


def test_slight_gain_over_most_of_the_sweep_is_remembered_behind_a_pad():
    chain = cascade([two_port(0.1, 0.1), two_port(1.15, 1.15)])
    with pytest.warns(TwoportWarning, match="active parts"):
        metrics(chain, "nf")


@pytest.mark.filterwarnings("error")
def test_slight_gain_at_a_few_points_is_an_error_of_measurement():
    through = np.where(HERTZ > 2.9e9, 1.03, 0.99)
    chain = cascade([two_port(0.1, 0.1), two_port(through, through)])
    metrics(chain, "nf")
    assert np.allclose(
        convert(chain, temperature=290).noise.nf_min_db, -20 * np.log10(through / 10)
    )


@pytest.mark.parametrize("hidden_by", ["cut", "pad"])
def test_a_transistor_with_no_entry_above_one_is_not_thermal(hidden_by):
    s = np.array([[0.9, 0.35], [0.95, 0.1]]) * np.where(HERTZ < 1.5e9, 1, 0.5)[:, None, None]
    transistor = Network(HERTZ, s)  # gives out 0.81 + 0.9025 W for 1 W
    if hidden_by == "cut":
        hidden = convert(transistor, freq="2GHz:")
    else:
        hidden = cascade([two_port(0.3, 0.3), transistor])
    with pytest.raises(NotApplicableError, match="active parts"):
        convert(hidden, temperature=290)
