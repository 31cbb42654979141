"""Read, convert, connect, judge and write multimode RF networks.

The public API is the names in `__all__`, and three that need SymPy and so stay out of `import *`:
`formula`, `circuit_formula` and `circuit_poles`. All load on first use, so that the command line
can set NumPy's threads before NumPy starts, and loads only what a command needs.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import ReadError, SingularError, TwoportError, TwoportWarning, UsageError

if TYPE_CHECKING:
    from .analysis.description import describe_sets as sets
    from .analysis.judging.comparison import Difference
    from .analysis.judging.limits import Finding
    from .analysis.time_domain.responses import TimeResponse
    from .analysis.time_domain.responses import time_response as time
    from .api.files import list_networks, read, write
    from .api.networks import convert, deembed, merge
    from .api.results import check, compare, info, metrics, summary
    from .circuits.fitting.subcircuit import Subcircuit
    from .circuits.fitting.subcircuit import fit_subcircuit as fit
    from .circuits.spice.files import read_circuit
    from .circuits.studies.sensitivity import circuit_sensitivity
    from .circuits.studies.spread import circuit_spread
    from .circuits.studies.sweep import sweep_circuit as circuit_sweep
    from .circuits.wiring import Transfer
    from .core.network import Network
    from .core.noise import Noise
    from .formats.skrf_bridge import from_skrf, to_skrf
    from .operations.connecting.cascade import cascade
    from .operations.connecting.combine import combine
    from .symbolic.circuit_formulas import circuit_formula as circuit_formula
    from .symbolic.circuit_formulas import circuit_poles as circuit_poles
    from .symbolic.conversion_formulas import conversion_formula

    formula = conversion_formula
    from .api.pictures import plot, report

__version__ = "1.1.0"
__all__ = [
    "Difference",
    "Finding",
    "Network",
    "Noise",
    "ReadError",
    "SingularError",
    "Subcircuit",
    "TimeResponse",
    "Transfer",
    "TwoportError",
    "TwoportWarning",
    "UsageError",
    "cascade",
    "check",
    "circuit_sensitivity",
    "circuit_spread",
    "circuit_sweep",
    "combine",
    "compare",
    "convert",
    "deembed",
    "fit",
    "from_skrf",
    "info",
    "list_networks",
    "merge",
    "metrics",
    "plot",
    "read",
    "read_circuit",
    "report",
    "sets",
    "summary",
    "time",
    "to_skrf",
    "write",
]

# The module of each name, and what it is called there if that differs.
_HOMES = {
    "Network": "core.network",
    "Noise": "core.noise",
    "read": "api.files",
    "write": "api.files",
    "list_networks": "api.files",
    "from_skrf": "formats.skrf_bridge",
    "to_skrf": "formats.skrf_bridge",
    "convert": "api.networks",
    "deembed": "api.networks",
    "merge": "api.networks",
    "cascade": "operations.connecting.cascade",
    "combine": "operations.connecting.combine",
    "info": "api.results",
    "check": "api.results",
    "compare": "api.results",
    "metrics": "api.results",
    "summary": "api.results",
    "sets": "analysis.description:describe_sets",
    "Finding": "analysis.judging.limits",
    "Difference": "analysis.judging.comparison",
    "time": "analysis.time_domain.responses:time_response",
    "TimeResponse": "analysis.time_domain.responses",
    "fit": "circuits.fitting.subcircuit:fit_subcircuit",
    "Subcircuit": "circuits.fitting.subcircuit",
    "plot": "api.pictures",
    "report": "api.pictures",
    "read_circuit": "circuits.spice.files",
    "Transfer": "circuits.wiring",
    "circuit_sweep": "circuits.studies.sweep:sweep_circuit",
    "circuit_sensitivity": "circuits.studies.sensitivity",
    "circuit_spread": "circuits.studies.spread",
    "circuit_formula": "symbolic.circuit_formulas",
    "circuit_poles": "symbolic.circuit_formulas",
    "formula": "symbolic.conversion_formulas:conversion_formula",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module, _, own_name = _HOMES[name].partition(":")
    return getattr(import_module(f".{module}", __name__), own_name or name)


def __dir__() -> list[str]:
    return [*{*__all__, *_HOMES}, "__version__"]
