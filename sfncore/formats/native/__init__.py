"""Our own files, in both directions."""
