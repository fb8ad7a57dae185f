"""These tests use a real browser. They are a package so that they can share it, and one server on loopback."""
