"""Reliability between lower and upper boundary points, and where such points come from."""
