"""Splits a property test between `make test` and `make test-thorough`."""

import pytest


def few_then_many(seeds, few):
    """Gives a test its `seeds`: the first few, and then the rest as a thorough test."""
    return pytest.mark.parametrize(
        "seeds",
        [pytest.param(seeds[:few], id="few"), pytest.param(seeds[few:], id="many", marks=pytest.mark.thorough)],
    )
