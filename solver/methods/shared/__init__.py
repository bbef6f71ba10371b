"""What the papers' heuristics have in common: the run, the giant tour, its construction and its operators."""
