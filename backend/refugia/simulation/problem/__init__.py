"""What is to be solved: the lattice, its edges, the landscape and the start."""
