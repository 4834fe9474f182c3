"""Laws that lie on no lattice, and their sums."""
