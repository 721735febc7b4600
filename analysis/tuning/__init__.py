"""Choosing widths, clipping, corrections, iterations and order together, for a target."""
