import io

import numpy as np
import pytest
from support.lossy import capacitor, chain, coil, ended, line, series, shunt
from support.paths import SHARED, needs_shared

import twoport_cli as tp
from twoport_cli.circuits.fitting.quality_factor import lumped_part

pytestmark = pytest.mark.filterwarnings("error::twoport_cli.errors.TwoportWarning")
GRID = np.arange(1, 101) * 30e6
COIL, CAPACITOR = coil(10e-9, 0.05, 0.5, 50e-15), capacitor(3e-12, 0.4, 0.3e-9)


def q_at_1_ghz(model, far_end):
    s = tp.circuit_sweep(tp.read_circuit(io.BytesIO(model.text.encode())), np.array([1e9])).matrix
    echo = (s if s.shape[1] == 1 else ended(lambda _: s, far_end)(np.ones(1))).item()
    z = (1 + echo) / (1 - echo)
    return abs(z.imag) / z.real


@pytest.mark.parametrize(
    ("impedance", "part", "far_end"),
    [
        (COIL, series(COIL), -1),
        (COIL, ended(series(COIL), -1), 0),
        (CAPACITOR, shunt(CAPACITOR), 1),
    ],
    ids=["in series", "alone", "across the line"],
)
def test_a_part_keeps_its_q(impedance, part, far_end):
    model, z = tp.fit(tp.Network(GRID, part(GRID))), impedance(2e9j * np.pi)
    assert model.passive and q_at_1_ghz(model, far_end) == pytest.approx(
        abs(z.imag) / z.real, rel=0.03
    )


def test_a_coil_between_short_lines_keeps_its_q():
    part = chain(line(20e-12), series(coil(1e-9, 0.05, 0.1)), line(20e-12))
    echo = ended(part, -1)(np.array([1e9])).item()
    z = (1 + echo) / (1 - echo)
    model = tp.fit(tp.Network(GRID, part(GRID)))
    assert q_at_1_ghz(model, -1) == pytest.approx(z.imag / z.real, rel=0.03)


def test_too_few_poles_for_q_are_told():
    with pytest.warns(tp.TwoportWarning, match="does not keep the Q"):
        tp.fit(tp.Network(GRID, ended(series(COIL), -1)(GRID)), poles=2)


def test_a_line_is_no_part():
    assert lumped_part(GRID, line(30e-12)(GRID)) is None


@needs_shared
@pytest.mark.parametrize(("name", "q"), [("coil-10n", 119.8), ("coil-1n", 47.9)])
def test_coils_with_capacitance_to_ground(name, q):
    model = tp.fit(tp.read(SHARED / f"faults/estimates/{name}.s2p"))
    assert q_at_1_ghz(model, -1) == pytest.approx(q, rel=0.05)
