"""Finds room for labels on a map, so that none lies on another."""

import math

import numpy as np

from dashboard.exports.print.sheet import Box
from solver.model.graph import Floats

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

    def take_line(self, points: Floats) -> None:
        """Keeps later labels off a line through these points."""
        spots, inside = self._squares(points_along(points, 1))
        self._taken[spots[inside, 1], spots[inside, 0]] = True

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

    def place_turned(self, middle: Floats, heading: Floats, width: float, height: float) -> bool:
        """Takes a rectangle whose width runs along the unit vector `heading`, if all of it is free."""
        along = np.arange(-width / 2, width / 2, 0.7)[:, None, None] * heading
        across = np.arange(-height / 2, height / 2, 0.7)[None, :, None] * heading[::-1] * (-1, 1)
        spots, inside = self._squares((middle + along + across).reshape(-1, 2))
        if not inside.all() or self._taken[spots[:, 1], spots[:, 0]].any():
            return False
        self._taken[spots[:, 1], spots[:, 0]] = True
        return True

    def _squares(self, points: Floats) -> tuple[np.ndarray, np.ndarray]:
        spots = np.floor(points - (self._frame.left, self._frame.top)).astype(int)
        is_within = (spots >= 0) & (spots < (self._frame.width, self._frame.height))
        return spots, is_within[:, 0] & is_within[:, 1]

    def _cells(self, box: Box) -> np.ndarray:
        left, top = (max(0, math.floor(edge)) for edge in (box.left - self._frame.left, box.top - self._frame.top))
        right, bottom = (
            max(0, math.ceil(edge)) for edge in (box.right - self._frame.left, box.bottom - self._frame.top)
        )
        return self._taken[top:bottom, left:right]


def points_along(line: Floats, step: float) -> Floats:
    """Points on a line, `step` apart from its start."""
    if len(line) < 2:
        return line
    lengths = np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])
    wanted = np.arange(0, lengths[-1], step)
    return np.column_stack([np.interp(wanted, lengths, line[:, 0]), np.interp(wanted, lengths, line[:, 1])])
