from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "sample_data"
SHARED = ROOT.parent / "shared"
SKRF_DATA = Path(find_spec("skrf").origin).parent / "data"

needs_shared = pytest.mark.skipif(
    not (SHARED / "corpus").is_dir(), reason="the public files in ../shared are absent"
)
