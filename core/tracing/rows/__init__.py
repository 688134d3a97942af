"""Planted rows: plants that follow each other at an even step."""
