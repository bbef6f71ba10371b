"""The timing rules, written plainly. solver/engine/evaluate/timing.py is their compiled twin."""

from collections.abc import Sequence
from typing import NamedTuple

from solver.model.members import Crew


class Contribution(NamedTuple):
    """One crew's part in a repair."""

    crew: Crew
    start: float
    hours: float  # that it would need alone


def drive_end(crew: Crew, leaves: float, road_hours: float) -> float:
    """When a crew has driven a road that takes `road_hours` at a travel factor of 1."""
    return leaves + road_hours * crew.travel_factor


def work_end(work: Contribution) -> float:
    """When a crew that works alone has finished."""
    return work.start + work.hours


def shared_work_end(team: Sequence[Contribution]) -> float:
    """When the shares done by the crews add up to the whole repair. Each must start before then."""
    rates = [1 / work.hours for work in team]
    head_starts = sum(work.start * rate for work, rate in zip(team, rates, strict=True))
    return (1 + head_starts) / sum(rates)
