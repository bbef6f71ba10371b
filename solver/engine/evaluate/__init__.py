"""The compiled evaluator: from an order of repairs to its times and cost."""
