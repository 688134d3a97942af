"""Colours that stay distinct with colour blindness: Okabe and Ito's, and ramps from ColorBrewer."""

SIGNIFICANT = "#d55e00"
SIGNIFICANT_TEXT = "#a84300"  # darker, to be read at a small size
ORDINARY = "#0072b2"
GUIDE = "#222222"
FAINT = "#8c8c8c"
PALE = "#c8c8c8"
PETAL = "#858585"  # that is not significant
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
# For a figure in which orange means significant.
GROUPS = ("#0072b2", "#009e73", "#cc79a7", "#000000", "#56b4e9", "#999933")
SEQUENTIAL = ("#e9e7f2", "#c0bedc", "#9e9ac8", "#6a51a3", "#3f007d")
DIVERGING = ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b")
ACCORD = ("#762a83", "#c2a5cf", "#a6dba0", "#1b7837")  # from opposed to alike
EMPTY = "#fffbe6"  # a count of 0
