"""The Shifts study: twelve-hour days against longer days and a night shift."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from dashboard.views import wording
from dashboard.what_if.findings import Study
from dashboard.what_if.running import StudyInput
from dashboard.what_if.sentences import LITTLE, effects, percent
from solver import Plan, Scenario
from solver.analysis.comparison import opening_times, score_of, wait_change
from solver.analysis.shift_patterns import ComparedPattern, patterns_for, plan_patterns
from solver.model.communities import communities_of

PATTERN_NAMES: Mapping[ComparedPattern, str] = {
    "twelve_hours": "Twelve-hour days",
    "longer_days": "Fifteen-hour days",
    "half_at_night": "Half the crews at night",
    "night_crews": "A night shift as well",
}
_SUBJECTS: Mapping[ComparedPattern, str] = {
    "longer_days": "a fifteen-hour day",
    "half_at_night": "moving half the crews to the night",
    "night_crews": "a night shift of as many crews again",
}


@dataclass(frozen=True)
class PatternPlan:
    """The plan found for one pattern of shifts."""

    pattern: ComparedPattern
    plan: Plan


def shifts_sentence(scenario: Scenario, found: Sequence[PatternPlan]) -> str:
    """What each other pattern does to the cost of twelve-hour days, which come first."""
    usual, *others = found
    if not others:
        return f"With twelve-hour days, the repairs take {wording.duration(usual.plan.terms['makespan'])}."
    clauses = [f"{_SUBJECTS[one.pattern]} {_effect(scenario, usual.plan, one.plan)}" for one in others]
    return f"Against twelve-hour days, {'; '.join(clauses)}."


def _effect(scenario: Scenario, usual: Plan, other: Plan) -> str:
    old = score_of(scenario, usual)
    new = score_of(scenario, other)
    if new.shortfall != old.shortfall:
        return effects(wait_change(communities_of(scenario), opening_times(usual), opening_times(other)))
    if abs(new.cost - old.cost) <= LITTLE * old.cost:
        return "changes little"
    if not old.cost:
        return "costs more"
    return f"{'saves' if new.cost < old.cost else 'adds'} {percent(abs(new.cost / old.cost - 1))} of the cost"


def _compare(given: StudyInput) -> Iterator[tuple[float, list[PatternPlan]]]:
    patterns = patterns_for(given.snapped.scenario)
    plans: dict[ComparedPattern, Plan] = {}
    for pattern, plan in plan_patterns(given.snapped, given.plan, effort=given.effort, stop=given.stop):
        plans[pattern] = plan
        yield len(plans) / len(patterns), [PatternPlan(one, plans[one]) for one in patterns if one in plans]


SHIFTS = Study("shifts", list[PatternPlan], _compare)
