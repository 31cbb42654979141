"""Responses over time."""

from ..analysis.time_domain.responses import overlaid_responses
from ..analysis.time_domain.responses import time_response as time

__all__ = ["overlaid_responses", "time"]
