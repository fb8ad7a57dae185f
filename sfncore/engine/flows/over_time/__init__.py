"""Several origins, and shelters with limited room: the quickest transshipment."""
