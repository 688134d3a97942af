"""Simulated point patterns."""

from .processes import Process, hard_core, simulate, swaths, thomas, uniform

__all__ = ["Process", "hard_core", "simulate", "swaths", "thomas", "uniform"]
