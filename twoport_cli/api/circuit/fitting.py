"""A network as a SPICE subcircuit."""

from ...circuits.fitting.subcircuit import Subcircuit
from ...circuits.fitting.subcircuit import fit_subcircuit as fit
from ...circuits.fitting.writing import check_name, subcircuit_name

__all__ = ["Subcircuit", "check_name", "fit", "subcircuit_name"]
