# The one list of public names. __init__.py reads it, and imports each on first use.

from .analysis.judging.comparison import Difference as Difference
from .analysis.judging.limits import Finding as Finding
from .analysis.time_domain.responses import TimeResponse as TimeResponse
from .api.building import merge as merge
from .api.circuits import Transfer as Transfer
from .api.circuits import circuit_sensitivity as circuit_sensitivity
from .api.circuits import circuit_spread as circuit_spread
from .api.circuits import circuit_sweep as circuit_sweep
from .api.circuits import read_circuit as read_circuit
from .api.connecting import cascade as cascade
from .api.connecting import combine as combine
from .api.conversion import convert as convert
from .api.deembedding import deembed as deembed
from .api.deembedding import split_thru as split_thru
from .api.files import list_networks as list_networks
from .api.files import read as read
from .api.files import write as write
from .api.fitting import Subcircuit as Subcircuit
from .api.fitting import fit as fit
from .api.formulas import circuit_formula as circuit_formula
from .api.formulas import circuit_poles as circuit_poles
from .api.formulas import formula as formula
from .api.inspection import compare as compare
from .api.inspection import info as info
from .api.inspection import sets as sets
from .api.judging import check as check
from .api.judging import report as report
from .api.matching import Matching as Matching
from .api.matching import match as match
from .api.metrics import metrics as metrics
from .api.metrics import summary as summary
from .api.plots import plot as plot
from .api.time_domain import time as time
from .core.network import Network as Network
from .core.noise import Noise as Noise
from .errors import ReadError as ReadError
from .errors import SingularError as SingularError
from .errors import TwoportError as TwoportError
from .errors import TwoportWarning as TwoportWarning
from .errors import UsageError as UsageError
from .formats.skrf_bridge import from_skrf as from_skrf
from .formats.skrf_bridge import to_skrf as to_skrf

__version__: str
