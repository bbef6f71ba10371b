"""Finds the crews that a plan works for too long without a rest."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from solver.model.past import MOMENT, Activity
from solver.model.scenario import Scenario

LONGEST_STINT_HOURS = 16
RESTFUL_WAIT_HOURS = 8  # a crew that waits this long can sleep
CREWS_NAMED = 3


def longest_stint(activities: Iterable[Activity], now: float = 0) -> float:
    """The most hours from one rest to the next, among the stints that are not over by `now`."""
    longest = 0.0
    began = None
    last_end = 0.0
    for activity in _with_whole_waits(activities):
        if activity.begin - last_end >= RESTFUL_WAIT_HOURS:  # it had no orders meanwhile
            began = None
        last_end = activity.end
        is_long_wait = activity.kind == "Waiting" and activity.end - activity.begin >= RESTFUL_WAIT_HOURS
        if activity.kind == "Resting" or is_long_wait:
            began = None
            continue
        began = activity.begin if began is None else began
        if activity.end > now:
            longest = max(longest, activity.end - began)
    return longest


def _with_whole_waits(activities: Iterable[Activity]) -> Iterator[Activity]:
    """Joins the parts of a wait, as advancing the clock leaves them."""
    for is_wait, group in groupby(activities, key=lambda activity: activity.kind == "Waiting"):
        parts = list(group)
        yield from [parts[0].replace(end=parts[-1].end)] if is_wait and len(parts) > 1 else parts


def overwork_warning(scenario: Scenario, activities: Mapping[str, Sequence[Activity]]) -> str | None:
    """A sentence on the crews that work for over LONGEST_STINT_HOURS on end, or None.

    A stint that is under way counts from its beginning, in the scenario's past.
    """
    past = scenario.past.days if scenario.past else {}
    stints = [
        (longest_stint([*past.get(crew.id, ()), *activities.get(crew.id, ())], scenario.now), crew.label)
        for crew in scenario.crews
    ]
    too_long = sorted((stint for stint in stints if stint[0] > LONGEST_STINT_HOURS + MOMENT), reverse=True)
    if not too_long:
        return None
    crews = [f"{label} ({hours:,.0f} h)" for hours, label in too_long[:CREWS_NAMED]]
    if len(too_long) > CREWS_NAMED:
        crews.append(f"and {len(too_long) - CREWS_NAMED:,} more")
    return (
        f"This plan works crews for over {LONGEST_STINT_HOURS} h on end: {', '.join(crews)}. Give them shifts or rest."
    )
