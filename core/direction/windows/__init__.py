"""A map of direction, in moving windows."""
