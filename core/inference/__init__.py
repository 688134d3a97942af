"""Simulation tests."""

from ..public import publish
from .dask_workers import dask_executor
from .envelope import Envelope, false_discovery, global_envelope
from .monte_carlo import MonteCarlo, Stream, p_value

__all__ = [
    "Envelope",
    "MonteCarlo",
    "Stream",
    "dask_executor",
    "false_discovery",
    "global_envelope",
    "p_value",
]
publish(globals())
