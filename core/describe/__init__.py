"""Saying what a direction is, from models that compete on ground left out. It tests nothing."""
