"""The temperatures of one annealing run."""

import math

QUENCH = 0.15  # the last part of a run, in which it falls below its cold end
FROZEN = 1 / 15  # of the cold end
HASTE = 0.7


class AnnealingRun:
    """It lasts so many moves, or until the share of the budget that is spent reaches the end of its `window`.

    If the window holds fewer moves than `enough`, the whole run is cooler: it could not mend what more heat breaks.
    """

    def __init__(self, hot: float, cold: float, moves: float, window: tuple[float, float], enough: float) -> None:
        self._hot = hot
        self._cold = cold
        self._moves = moves
        self._began, self._end = window
        self._enough = enough
        self._done = 0
        self._progress = 0.0

    @property
    def is_over(self) -> bool:
        """Whether it has cooled to the end."""
        return self._done >= self._moves or (self._progress >= 1 and self._end < 1)

    def next_stage(self, most_moves: int, spent: float) -> tuple[int, float, float]:
        """The number of moves to make next, and the temperatures at their beginning and their end."""
        moves = int(min(most_moves, math.ceil(min(self._moves / 8, self._moves - self._done, 2**62))))
        of_window = (spent - self._began) / max(self._end - self._began, 1e-9)
        heat = self._affordable_heat(of_window)
        hot = self._temperature()
        self._done += moves
        self._progress = min(1.0, max(self._done / self._moves, of_window))
        return moves, heat * hot, heat * self._temperature()

    def _affordable_heat(self, of_window: float) -> float:
        if not self._enough:
            return 1
        expected = self._done / of_window if of_window > 0 else 0
        return float(min(1, max(expected / self._enough, 1e-4)) ** HASTE)

    def _temperature(self) -> float:
        cooled = min(1.0, self._progress / (1 - QUENCH))
        quenched = max(0.0, 1 - (1 - self._progress) / QUENCH)
        return float(self._hot * (self._cold / self._hot) ** cooled * FROZEN**quenched)
