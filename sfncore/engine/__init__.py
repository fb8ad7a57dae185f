"""Compiled kernels on plain arrays, and the scheduling of their work."""
