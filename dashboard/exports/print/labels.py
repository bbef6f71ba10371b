"""Finds room for labels on a map, so that none lies on another."""

import math
from itertools import pairwise

import numpy as np

from dashboard.exports.print.sheet import Box

_DIRECTIONS = [
    (math.cos(turn * math.pi / 6), math.sin(turn * math.pi / 6)) for turn in (0, 6, 9, 3, 11, 7, 1, 5, 10, 8, 2, 4)
]


class LabelGrid:
    """Keeps labels from overlapping, by noting which square points of a frame are taken."""

    def __init__(self, frame: Box) -> None:
        self._frame = frame
        self._taken = np.zeros((math.ceil(frame.height) + 1, math.ceil(frame.width) + 1), bool)

    def take(self, box: Box) -> None:
        """Keeps later labels out of the box."""
        self._cells(box)[:] = True

    def take_line(self, points: np.ndarray) -> None:
        """Keeps later labels off a line through these points."""
        for start, end in pairwise(points):
            for x, y in np.linspace(start, end, math.ceil(math.dist(start, end) / 3), endpoint=False).tolist():
                self.take(Box(x - 1, y - 1, x + 1, y + 1))

    def place(self, x: float, y: float, width: float, height: float, gaps: tuple[float, ...]) -> Box | None:
        """Takes the free spot nearest to the point, at one of these gaps from it. A gap of 0 is on the point."""
        frame = self._frame
        for gap in gaps:
            for east, south in _DIRECTIONS if gap else [(0, 0)]:
                middle_x = x + east * (gap + width / 2)
                middle_y = y + south * (gap + height / 2)
                box = Box(middle_x - width / 2, middle_y - height / 2, middle_x + width / 2, middle_y + height / 2)
                inside = frame.left < box.left and box.right < frame.right
                if inside and frame.top < box.top and box.bottom < frame.bottom and not self._cells(box).any():
                    self.take(box)
                    return box
        return None

    def _cells(self, box: Box) -> np.ndarray:
        left, top = (max(0, math.floor(edge)) for edge in (box.left - self._frame.left, box.top - self._frame.top))
        right, bottom = (
            max(0, math.ceil(edge)) for edge in (box.right - self._frame.left, box.bottom - self._frame.top)
        )
        return self._taken[top:bottom, left:right]
