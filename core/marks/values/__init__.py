"""Direction in a value: its trend, and the axis along which the rest stays alike farthest."""
