"""--delay as a length of line or of waveguide."""

import numpy as np
import pytest

from twoport_cli import Network, TwoportError, TwoportWarning, convert, write

C, CUTOFF = 299_792_458, 6.557e9
F = np.array([5e9, 6e9, 8e9, 10e9])


def shorted(exponent, f=F, **fields):
    return Network(f, -np.exp(-2 * exponent)[:, None, None], **fields)


@pytest.mark.parametrize(
    ("options", "seconds"),
    [
        ("1=0.3m", 0.3 / C),
        ("1=50mm --velocity 0.66", 0.05 / 0.66 / C),
        ("1=-2in", -0.0508 / C),
        ("1=0mm", 0),
        ("1=0.3n", 3e-10),
    ],
)
def test_a_length_is_its_delay(twoport, options, seconds):
    write(shorted(2j * np.pi * F * seconds), "in.s1p")
    result = twoport(f"convert in.s1p --delay {options} -f json")
    np.testing.assert_allclose(result.network.matrix, -1, atol=1e-12)
    assert not result.err


@pytest.mark.parametrize("cutoff", [CUTOFF, {1: "6.557GHz"}])
def test_a_guide_turns_above_its_cutoff_and_decays_below(cutoff):
    k, kc = 2 * np.pi * F / C, 2 * np.pi * CUTOFF / C
    gamma = np.where(k > kc, 1j, 1) * np.sqrt(np.abs(k**2 - kc**2))
    ohms = (1j * k * 376.73 / gamma)[:, None]
    stub = shorted(gamma * 0.02, z0=ohms, wave="traveling")
    np.testing.assert_allclose(convert(stub, delay={1: "20mm"}, cutoff=cutoff).matrix, -1)
    longer = convert(stub, "z", delay={1: "-10mm"}, cutoff=cutoff)
    np.testing.assert_allclose(longer.matrix[:, 0, 0], ohms[:, 0] * np.tanh(gamma * 0.03))


def test_auto_takes_what_a_length_of_guide_leaves():
    f = np.linspace(8e9, 12e9, 101)
    phase = 2 * np.pi * (np.sqrt(f**2 - CUTOFF**2) * 0.1 / C + f * 2e-10)
    thru = Network(f, np.exp(-1j * phase)[:, None, None] * [[0, 1], [1, 0]])
    found = convert(thru, delay={1: "10cm", 2: "auto"}, cutoff={1: CUTOFF})
    np.testing.assert_allclose(found.matrix[:, 1, 0], 1, atol=1e-9)


def test_a_long_evanescent_guide_is_told():
    with pytest.warns(TwoportWarning, match="magnifies errors by up to 154 dB"):
        convert(shorted(0 * F), delay={1: "100mm"}, cutoff=CUTOFF)
    with pytest.raises(TwoportError, match="below cut-off"):
        convert(shorted(0 * F), delay={1: "50m"}, cutoff=CUTOFF)


def test_options_that_do_nothing_are_told(twoport):
    assert "--velocity is not used" in twoport("convert filter.s2p --velocity 0.7").err
    assert "--cutoff is not used" in twoport("convert filter.s2p --cutoff 1GHz").err
    assert "plain time" in twoport("metrics filter.s2p vswr --cutoff 1GHz --delay 1=1ps").err
