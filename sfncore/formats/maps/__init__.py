"""Map files: streets, points and hazards. Import these on demand, as with `sfncore.geo`."""
