"""Running the command: in this process for speed, or as a user would."""

import csv
import io
import json
import os
import subprocess
import sys
import sysconfig
from typing import NamedTuple

import numpy as np

from twoport_cli import read

COMMAND = [sys.executable, "-m", "twoport_cli"]
ENVIRONMENT = {
    **os.environ,
    "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"],
}


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def network(self):
        return read(io.BytesIO(self.out.encode()))

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))


def complex_array(parts):
    return np.array(parts["re"], float) + 1j * np.array(parts["im"], float)


def spawn(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, timeout=300, **options
    )


def from_text(text, name="input", **options):
    stream = io.BytesIO(text if isinstance(text, bytes) else text.encode())
    stream.name = name
    return read(stream, **options)
