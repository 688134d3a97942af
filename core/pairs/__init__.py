"""Pairs of points: the one index and sampler of them, and the statistics of their angles."""
