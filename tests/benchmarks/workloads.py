"""The synthetic inputs of the benchmark."""

from pathlib import Path
from typing import NamedTuple

import numpy as np


class Workload(NamedTuple):
    title: str
    ports: int
    points: int
    recorded: float  # how many times as fast as scikit-rf release 1.1 was
    goal: float | None = None
    style: str = "plain"
    files: int = 1
    output: str = "touchstone"

    @property
    def floor(self) -> float:
        return 0.8 * self.recorded


WORKLOADS = {
    "small": Workload("2 ports, 201 points", 2, 201, 1.3),
    "four": Workload("4 ports, 20,001 points", 4, 20_001, 5.8, 10),
    "analyser": Workload("the same as analysers write it", 4, 20_001, 6.1, 10, "analyser"),
    "hfss": Workload("the same with HFSS comments", 4, 20_001, 5.4, style="hfss"),
    "long": Workload("2 ports, 200,001 points", 2, 200_001, 11.5, 18),
    "wide": Workload("32 ports, 2,001 points", 32, 2_001, 14.8, 25),
    "csv": Workload("32 ports to CSV", 32, 2_001, 12.5, output="csv"),
    "json": Workload("32 ports to JSON", 32, 2_001, 13.9, output="json"),
    "batch": Workload("500 small files in one call", 2, 201, 4.9, 10, files=500),
}


def write_inputs(workload: Workload, folder: Path) -> list[Path]:
    generator = np.random.default_rng(1)
    paths = [folder / f"in{n}.s{workload.ports}p" for n in range(workload.files)]
    for path in paths:
        _write(path, workload, generator)
    return paths


def _write(path: Path, workload: Workload, generator: np.random.Generator) -> None:
    ports, analyser = workload.ports, workload.style == "analyser"
    number = "%+.9E" if analyser else "%.9e"
    lines = [8] if ports == 2 else [min(8, 2 * ports - n) for n in range(0, 2 * ports, 8)] * ports
    record = f"{number} " + "\n".join(" ".join([number] * count) for count in lines) + "\n"
    with path.open("w", newline="\r\n" if analyser else "\n") as stream:
        stream.write(f"! Synthetic benchmark data\n# Hz S {'DB' if analyser else 'RI'} R 50\n")
        for point in range(workload.points):
            values = generator.normal(size=2 * ports * ports) * 0.25 / ports**0.5
            if analyser:
                s = values.view(complex)
                values = np.column_stack([20 * np.log10(abs(s)), np.angle(s, deg=True)]).ravel()
            stream.write(record % (1e6 + 1e4 * point, *values))
            if workload.style == "hfss":
                for label in ("Gamma", "Port Impedance"):
                    pairs = generator.uniform((40, -1), (60, 1), (ports, 2)).ravel()
                    stream.write(f"! {label} {' '.join(number % x for x in pairs)}\n")
