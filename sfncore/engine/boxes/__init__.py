"""State-space decomposition: whole ranges of states, decided by one solve each."""
