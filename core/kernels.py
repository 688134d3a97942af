"""The released name of `core.compiled`."""

from .compiled import load, notice, why_unavailable

__all__ = ["load", "notice", "why_unavailable"]
