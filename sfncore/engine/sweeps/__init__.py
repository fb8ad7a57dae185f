"""Exact methods that take one component at a time, and merge the cases that turn out alike."""
