"""Which components to harden: exactly on a decision diagram, or else on samples."""
