"""The progress-and-cancel callback that every long function takes."""

from __future__ import annotations

from typing import Callable

Progress = Callable[[float], None]
"""Called often with the share of the work done, from 0 to 1. It cancels by raising."""


def silent(fraction: float) -> None:
    """Report nothing and never cancel."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The callback for the part of the work that lies between `start` and `end`."""
    return lambda fraction: progress(start + (end - start) * fraction)
