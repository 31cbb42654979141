"""Read, convert, connect and write multimode RF networks.

The names in `__all__` are the public API. They load on first use, so that the command line can
start without NumPy.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import ReadError, SingularError, TwoportError, TwoportWarning, UsageError

if TYPE_CHECKING:
    from .core.convert import convert
    from .core.network import Network
    from .core.noise import Noise
    from .formats.files import read, write
    from .formats.skrf_bridge import from_skrf, to_skrf
    from .operations.cascade import cascade
    from .operations.combine import combine
    from .operations.deembed import deembed

__version__ = "1.0.0"
__all__ = [
    "Network",
    "Noise",
    "ReadError",
    "SingularError",
    "TwoportError",
    "TwoportWarning",
    "UsageError",
    "cascade",
    "combine",
    "convert",
    "deembed",
    "from_skrf",
    "read",
    "to_skrf",
    "write",
]

_MODULES = {
    "Network": "core.network",
    "Noise": "core.noise",
    "convert": "core.convert",
    "read": "formats.files",
    "write": "formats.files",
    "from_skrf": "formats.skrf_bridge",
    "to_skrf": "formats.skrf_bridge",
    "cascade": "operations.cascade",
    "combine": "operations.combine",
    "deembed": "operations.deembed",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
