"""Finds the crews that a plan works for too long without a rest."""

from collections.abc import Iterable, Mapping, Sequence

from solver.model.past import MOMENT, Activity
from solver.model.scenario import Scenario

LONGEST_STINT_HOURS = 16
RESTFUL_WAIT_HOURS = 8  # a crew that waits this long can sleep
CREWS_NAMED = 3


def longest_stint(activities: Iterable[Activity]) -> float:
    """The most hours from one rest to the next."""
    longest = 0.0
    began = None
    for activity in activities:
        is_long_wait = activity.kind == "Waiting" and activity.end - activity.begin >= RESTFUL_WAIT_HOURS
        if activity.kind == "Resting" or is_long_wait:
            began = None
            continue
        began = activity.begin if began is None else began
        longest = max(longest, activity.end - began)
    return longest


def overwork_warning(scenario: Scenario, activities: Mapping[str, Sequence[Activity]]) -> str | None:
    """A sentence on the crews that work for over LONGEST_STINT_HOURS on end, or None."""
    stints = [(longest_stint(activities.get(crew.id, ())), crew.label) for crew in scenario.crews]
    too_long = sorted((stint for stint in stints if stint[0] > LONGEST_STINT_HOURS + MOMENT), reverse=True)
    if not too_long:
        return None
    crews = [f"{label} ({hours:,.0f} h)" for hours, label in too_long[:CREWS_NAMED]]
    if len(too_long) > CREWS_NAMED:
        crews.append(f"and {len(too_long) - CREWS_NAMED:,} more")
    return (
        f"This plan works crews for over {LONGEST_STINT_HOURS} h on end: {', '.join(crews)}. Give them shifts or rest."
    )
