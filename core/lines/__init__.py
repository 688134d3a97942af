"""Straight lines of points: the one finder of them, and the one test of their angles."""
