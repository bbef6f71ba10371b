"""Reduction, the compiled evaluator, search and bounds."""
