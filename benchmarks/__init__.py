"""Measurements of speed, memory and error rates; see docs/calibration.md and docs/speed.md."""
