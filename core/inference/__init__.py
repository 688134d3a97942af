"""Simulation tests."""

from .envelope import Envelope, false_discovery, global_envelope
from .monte_carlo import MonteCarlo, Stream, p_value

__all__ = ["Envelope", "MonteCarlo", "Stream", "false_discovery", "global_envelope", "p_value"]
