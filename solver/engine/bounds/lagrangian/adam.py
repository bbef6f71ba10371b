"""The rule of Kingma and Ba for noisy slopes: each price moves by its mean slope over that slope's usual size."""

from typing import NamedTuple

import numpy as np

from solver.model.graph import Floats

MOMENTUM = 0.8
MEMORY = 0.98  # of the squares of the slopes
FLAT = 1e-3  # added to each square, so that a faint slope moves no price at full speed
FIRST_SQUARE = 0.3


class Round(NamedTuple):
    """One move of all prices."""

    pace: float  # falls from 1
    averaging: float  # its share in the mean prices


class SitePrices:
    """What a crew pays for each visit to a site. They rise where routes come more than once, and fall where none do."""

    def __init__(self, first: Floats, least: Floats) -> None:
        self.prices = first
        self.mean = first.copy()
        self._least = least
        self._slope = np.zeros_like(first)
        self._square = np.ones_like(first)

    def adjust(self, visits: Floats, stride: Floats | float, move: Round) -> None:
        """`stride` is how far each may move at full pace."""
        excess = visits - 1
        self._slope = MOMENTUM * self._slope + (1 - MOMENTUM) * excess
        self._square = MEMORY * self._square + (1 - MEMORY) * (excess**2 + FLAT)
        self.prices = np.maximum(self.prices + move.pace * stride * self._slope / np.sqrt(self._square), self._least)
        self.mean += move.averaging * (self.prices - self.mean)


def epoch(number: int, first_length: int, slowing: float) -> list[Round]:
    """Each epoch is longer and slower than the last, and its mean prices favour its later rounds."""
    length = int(first_length * 1.25**number)
    return [Round(slowing**number, min(1.0, 3 / (count + 1))) for count in range(length)]
