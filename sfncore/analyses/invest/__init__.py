"""What to harden with a budget."""
