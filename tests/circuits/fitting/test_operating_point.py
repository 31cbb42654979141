import io

import numpy as np
import pytest
from support import lossy
from support.lossy import capacitor, chain, coil, line, series, shunt
from support.networks import gaussian, seeded
from support.ngspice import needs_ngspice, simulate
from support.paths import SHARED, needs_shared

import twoport_cli as tp

pytestmark = pytest.mark.filterwarnings("error::twoport_cli.errors.TwoportWarning")
GRID = np.arange(1, 151) * 10e6
TRACE = line(0.1e-9)


def measured(part, frequency=GRID):
    matrix = part(frequency)
    return tp.Network(frequency, matrix + 2e-4 * gaussian(seeded("bias"), *matrix.shape))


def volts(model, source, load):
    """At port 2 and 0 Hz, with 1 V behind `source` ohms at port 1."""
    s = tp.circuit_sweep(tp.read_circuit(io.BytesIO(model.text.encode())), np.zeros(1)).matrix[0]
    one = np.eye(2)
    waves = np.linalg.solve(one + s + np.diag([source, load]) @ (one - s) / 50, [1, 0])
    return ((one + s) @ waves)[1].real


@pytest.mark.parametrize(
    ("part", "source", "load", "expected", "said"),
    [
        (TRACE, 1e4, 1e9, 1, "path 1-2 conducts"),
        (series(capacitor(10e-9)), 50, 50, 0, "path 1-2 is blocked"),
        (shunt(coil(10e-6, 0.3)), 1e4, 1e9, 0, "path 1-2 is shunted"),
        (shunt(lambda s: 1000 + 0 * s), 50, 1e9, 1000 / 1050, "About 1,000 ohms"),
    ],
    ids=["conducts", "blocked", "shunted", "a real leak"],
)
def test_a_passive_model_has_the_circuit_at_0_hz(part, source, load, expected, said):
    model = tp.fit(measured(chain(TRACE, part, TRACE)))
    assert model.passive and not model.obstacle
    assert volts(model, source, load) == pytest.approx(expected, abs=2e-3)
    assert said in model.text.replace("\n* ", " ")


def test_a_point_at_0_hz_is_kept_and_nothing_is_assumed():
    frequency = np.append(0, GRID)
    model = tp.fit(tp.Network(frequency, chain(TRACE, shunt(lambda s: 3e4 + 0 * s))(frequency)))
    assert volts(model, 1e4, 1e12) == pytest.approx(0.75, abs=1e-3)
    assert "assumed" not in model.text


def test_an_estimate_at_0_hz_is_not_taken_for_a_measurement():
    model = tp.fit(tp.convert(measured(TRACE), dc=True))
    assert volts(model, 1e4, 1e9) == pytest.approx(1, abs=2e-3) and "assumed" in model.text


def test_unequal_references_make_no_leak():
    model = tp.fit(tp.convert(measured(TRACE), z0=[25, 75]))
    assert volts(model, 1e4, 1e9) == pytest.approx(1, abs=2e-3)


def test_a_calibration_that_reads_high_makes_no_source_of_current():
    model = tp.fit(measured(lambda f: 1.006 * TRACE(f)))
    assert volts(model, 1e4, 1e9) == pytest.approx(1, abs=2e-3)


def test_an_amplifier_from_0_hz_cannot_be_made_passive():
    frequency = np.append(0, GRID[::5])
    model = tp.fit(tp.Network(frequency, lossy.amplifier(5, 1e9)(frequency)), passive=True)
    assert "have gain" in model.obstacle


def test_both_lines_of_a_pair_float():
    model = tp.fit(measured(lossy.pair(line(0.2e-9, 45), line(0.21e-9, 60))))
    s = tp.circuit_sweep(tp.read_circuit(io.BytesIO(model.text.encode())), np.zeros(1)).matrix[0]
    assert s @ [1, 0, 1, 0] == pytest.approx([1, 0, 1, 0], abs=2e-6)


def test_a_band_pass_sweep_says_that_it_has_no_operating_point(twoport):
    tp.write(measured(TRACE, np.linspace(8e9, 12e9, 60)), "band.s2p")
    assert "too far from 0 Hz" in twoport("fit band.s2p").err


@needs_shared
@needs_ngspice
@pytest.mark.parametrize(
    ("name", "bench", "expected", "within"),
    [("via", "R1 s a 10k\nC1 b 0 1p", 1, 0.01), ("ac10n", "R1 s a 50\nR2 b 0 50", 0, 0.005)],
)
def test_the_bias_that_ngspice_finds(folder, name, bench, expected, within):
    (folder / "model.cir").write_text(tp.fit(tp.read(SHARED / f"faults/estimates/{name}.s2p")).text)
    _, found = simulate(f".include model.cir\nX1 a b model\nV1 s 0 1\n{bench}", "dc V1 0 1 1", "b")
    assert found[-1, 0] == pytest.approx(expected, abs=within)
