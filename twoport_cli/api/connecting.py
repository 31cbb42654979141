"""Networks joined in a chain, in series or in parallel."""

from ..operations.connecting.cascade import cascade
from ..operations.connecting.combine import combine
from ..operations.pipeline import finish_connection

__all__ = ["cascade", "combine", "finish_connection"]
