"""Compiled loops. They take arrays, allocate nothing and return often."""
