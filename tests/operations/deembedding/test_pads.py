import numpy as np
import pytest
from numpy.linalg import inv
from skrf.calibration.deembedding import OpenShort
from support import lossy, noisy, oracle
from support.networks import (
    GRID,
    THRU,
    complex_references,
    constant,
    gaussian,
    line,
    seeded,
    series,
)
from support.oracle import assert_close
from support.paths import SHARED, needs_shared

from twoport_cli import Network, TwoportError, TwoportWarning, convert, read, to_skrf
from twoport_cli.operations.deembedding.pads import remove_pads
from twoport_cli.operations.ports.mixed_mode import to_mixed_mode, to_single_ended
from twoport_cli.operations.ports.rearranging import renumber


def admittance(y, frequency=GRID):
    return Network(frequency, y, set="y")


@pytest.mark.parametrize("wave", oracle.WAVES)
@pytest.mark.parametrize("ports", [1, 2, 5])
@pytest.mark.parametrize("dummies", ["open", "short", "open short"])
def test_the_device_comes_back_whatever_the_references(wave, ports, dummies):
    rng = seeded("pads", wave, ports, dummies)
    z = 50 * gaussian(rng, 3, ports, ports)
    pads = 1e-3 * gaussian(rng, 3, ports, ports) * ("open" in dummies)
    leads = 2 * gaussian(rng, 3, ports, ports) * ("short" in dummies)

    def measure(y):
        return convert(admittance(y), "s", z0=complex_references(rng, 3, ports), wave=wave)

    given = {n: measure(pads if n == "open" else pads + inv(leads)) for n in dummies.split()}
    measured = measure(pads + inv(leads + z))
    device = remove_pads(measured, **given)
    assert (device.z0 == measured.z0).all()
    assert_close(oracle.states(device, 2).matrix("z"), z[2], 1e-11)


def test_neither_y_nor_z_need_exist():
    ideal = {"open": constant(np.eye(2)), "short": constant(-np.eye(2))}
    assert_close(remove_pads(THRU, **ideal).matrix, THRU.matrix)
    leads = constant(np.diag([2, 3 + 4j]), "z")
    assert_close(remove_pads(series(5 + 4j), short=leads).matrix, THRU.matrix)


def test_noise_of_lossy_pads_and_leads_is_taken_off():
    rng = seeded("noisy pads")
    device, pads = noisy.amplifier(rng), noisy.thermal(rng, kelvin=350)
    pads = noisy.Nodal(pads.y / 20, pads.c / 20)
    leads = noisy.thermal(rng, kelvin=350)
    leads = noisy.Nodal(leads.y * 100, leads.c * 100)
    across = np.array([[1, -1], [-1, 1]])
    in_series = noisy.Nodal(*(np.kron(across, part) for part in leads))
    whole = noisy.wired((pads, [0, 1]), (in_series, [0, 1, 2, 3]), (device, [2, 3]), keep=[0, 1])
    found = remove_pads(
        whole.network(),
        open=admittance(pads.y),
        short=admittance(pads.y + leads.y),
        temperature=350,
    )
    noisy.assert_same_noise(found.noise, device)


@needs_shared
def test_a_measured_fet_against_scikit_rf():
    fet = read(SHARED / "corpus/measured/fet.s2p")
    s = 2j * np.pi * fet.frequency_hz[:, None, None]
    pads, leads = (
        s * np.array([[25, -3], [-3, 20]]) * 1e-15,
        1 + s * np.array([[40, 6], [6, 30]]) * 1e-12,
    )
    dummies = [admittance(y, fet.frequency_hz) for y in (pads, pads + inv(leads))]
    peer = OpenShort(*map(to_skrf, dummies)).deembed(to_skrf(fet))
    assert_close(remove_pads(fet, open=dummies[0], short=dummies[1]).matrix, peer.s, 1e-10)


def test_exchanged_dummies_are_told():
    pads, leads = constant(np.eye(2) * 1e-3j, "y"), constant(np.eye(2) * 3j, "z")
    for given in ({"open": leads, "short": pads}, {"open": leads}, {"short": pads}):
        with pytest.warns(TwoportWarning, match="looks like an? (open|short) throughout"):
            remove_pads(series(20), **given)


def test_dummies_are_matched_by_their_sides_and_modes():
    rng, sides = seeded("paired pads"), ((1, 3), (2, 4))
    z, leads = 50 * gaussian(rng, 4, 4), 2 * gaussian(rng, 4, 4)
    measured, short = (constant(each, "z", sides=sides) for each in (z + leads, leads))
    device = remove_pads(measured, short=renumber(short, [1, 3, 2, 4]))
    assert_close(convert(device, "z").matrix[0], z, 1e-11)
    paired = to_mixed_mode(measured, "D1,3 C1,3 D2,4 C2,4")
    device = remove_pads(paired, short=to_mixed_mode(short, "D1,3 D2,4 C1,3 C2,4"))
    assert_close(convert(to_single_ended(device), "z").matrix[0], z, 1e-11)
    with pytest.warns(TwoportWarning, match="the short's modes D3,1 .* are taken for"):
        remove_pads(paired, short=to_mixed_mode(short, "D3,1 D4,2 C1,3 C2,4"))


def test_a_line_is_no_pad():
    (a, b), (c, d) = line(GRID, 40e-12).matrix.transpose(1, 2, 0)
    opened, shorted, loaded = (
        admittance(y[:, None, None]) for y in (c / a, d / b, (20 * c + d) / (20 * a + b))
    )
    with pytest.warns(TwoportWarning, match=r"not short against the wavelength at 3 GHz \(1 of 3"):
        remove_pads(loaded, open=opened, short=shorted)


def on_a_wafer(behind, skin=0.0):
    """A coil of 430 pH and its dummies, with `behind` of 37 fF on the device's side of the lead."""
    f = np.arange(1, 101) * 5e8
    pad, inner = (lossy.shunt(lossy.capacitor(c + 1e-24)) for c in (37e-15 - behind, behind))
    probe = lossy.chain(pad, lossy.series(lossy.coil(40e-12, 0.3, skin)), inner)
    coil = lossy.chain(probe, lossy.series(lossy.coil(430e-12)))
    parts = (lossy.ended(coil, -1), lossy.ended(probe, 1), lossy.ended(probe, -1))
    measured, opened, shorted = (Network(f, part(f)) for part in parts)
    ohms = convert(remove_pads(measured, open=opened, short=shorted), "z").matrix[-1, 0, 0]
    return ohms.imag / (2 * np.pi * f[-1])


@pytest.mark.filterwarnings("error")
def test_capacitance_behind_the_leads_is_told():
    assert on_a_wafer(0, skin=0.3) == pytest.approx(430e-12, rel=1e-6)
    with pytest.warns(TwoportWarning, match="lies behind them.* off by about (9|10)%"):
        assert on_a_wafer(12e-15) == pytest.approx(0.91 * 430e-12, rel=0.01)


def test_dummies_that_cannot_be():
    with pytest.raises(TwoportError, match="the open has 1 port, but the measurement has 2"):
        remove_pads(THRU, open=constant([[1]]))
    with pytest.raises(TwoportError, match="does not exist"):
        remove_pads(THRU, open=constant(np.eye(2)), short=constant(np.eye(2)))
