"""Buying capacity, and how reliable the result is."""
