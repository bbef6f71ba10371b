"""The exact searches, which raise a bound until it meets the cost."""
