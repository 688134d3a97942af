"""Renshaw and Ford's (1984) two-dimensional spectral analysis."""
