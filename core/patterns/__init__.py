"""Simulated point patterns."""

from ..public import publish
from .individual_based import Kernel, Population, individual_based
from .processes import Process, hard_core, simulate, swaths, thomas, uniform

__all__ = [
    "Kernel",
    "Population",
    "Process",
    "hard_core",
    "individual_based",
    "simulate",
    "swaths",
    "thomas",
    "uniform",
]
publish(globals())
