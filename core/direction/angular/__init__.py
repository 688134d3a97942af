"""Rosenberg's (2004) angular wavelet. `analysis` has the steps, and calls the rest."""
