"""What a range, and the points that were only estimated, do to a figure or a limit."""

import json

import numpy as np
import pytest
from support.networks import two_by_two

from twoport_cli import Network, TwoportWarning, check, metrics, summary, write
from twoport_cli.core.known import Known

F = np.linspace(0.1e9, 10e9, 100)
RADIANS = 2 * np.pi * F * 1e-9 * (1 + (F / 20e9) ** 2)  # a line with dispersion
THROUGH = np.exp(-F / 1e10 - 1j * RADIANS)
LINE = Network(F, two_by_two(0, THROUGH, THROUGH, 0))


@pytest.mark.parametrize("freq", ["9GHz", "9GHz:10GHz"])
@pytest.mark.parametrize(
    ("quantity", "at_9_ghz"),
    [
        ("beta*length/1rad", RADIANS[89]),
        ("phase-delay", 1.2025e-9),
        ("golden(phase-delay(S21))/length", 1.2025e-8),
        ("group-delay(S21^2/golden(S21))/group-delay(S21)", 1),
        ("-unwrap(S21)", np.degrees(RADIANS[89])),
        ("-smooth(S21,1GHz)", 0.9 * 20 / np.log(10)),
    ],
)
def test_freq_does_not_change_what_needs_the_whole_sweep(twoport, freq, quantity, at_9_ghz):
    write(LINE, "line.s2p")
    rest = f"line.s2p --freq {freq} --length 100mm --golden line.s2p -f json"
    found = json.loads(twoport(f"summary {rest} -m x=({quantity})@9GHz -m fmax(S21)").out)
    assert found["x"] == pytest.approx(at_9_ghz)
    assert found["fmax(S21)"] == pytest.approx(9e9)
    (finding,) = json.loads(twoport(f"check {rest} --limit {quantity}>0").out)["checks"]
    assert finding["worst"] == pytest.approx(at_9_ghz)


@pytest.mark.filterwarnings("error")
def test_a_result_from_estimated_points_warns():
    gated = LINE.knowing(Known(estimated_hz=((9.5e9, np.inf),)))
    summary(gated, ["S21@9GHz", "mean(S21)@:9GHz", "high-edge(S21)"])
    check(gated, "S21<0dB@:9GHz")
    for figure in ("max(S21)", "S21@9.8GHz", "mean(S21)", "ripple(S21)", "high-edge(S21,8.4dB)"):
        with pytest.warns(TwoportWarning, match="estimated, not measured"):
            summary(gated, figure)
    with pytest.warns(TwoportWarning, match="at 9.6 GHz.*@LOW:HIGH"):
        check(gated, "S21<0dB")
    with pytest.warns(TwoportWarning, match="at 9.6 GHz.*--freq"):
        metrics(gated, "vswr")
    metrics(gated, "vswr", freq=":9GHz")
