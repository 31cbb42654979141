"""Numbers from a netlist."""

from ...circuits.spice.files import read_circuit
from ...circuits.studies.sensitivity import circuit_sensitivity
from ...circuits.studies.spread import circuit_spread
from ...circuits.studies.sweep import sweep_circuit as circuit_sweep
from ...circuits.wiring import Transfer

__all__ = ["Transfer", "circuit_sensitivity", "circuit_spread", "circuit_sweep", "read_circuit"]
