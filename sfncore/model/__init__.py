"""Immutable inputs, results and errors. Imports nothing else from the package."""
