"""One state of the network to its value, and the load on each component."""
