"""Find direction: one search over distances and statistics. `analysis` has the steps."""
