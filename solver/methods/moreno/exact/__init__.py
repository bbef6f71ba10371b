"""The tree of `benders`: its cuts, and the annealing inside it."""
