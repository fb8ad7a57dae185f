"""Monte Carlo: over all states, or inside the boxes that are still undecided."""
