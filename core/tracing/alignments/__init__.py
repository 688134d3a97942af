"""Alignments: straight lines of points, at any step, among other points."""
