"""Goals in plain words, and the objective behind each."""

from typing import NamedTuple

from dashboard.languages import N_, _
from solver.model.scenario import Scenario, Term


class GoalPreset(NamedTuple):
    """An objective under the name and explanation that the page gives it."""

    name: str
    meaning: str
    objective: dict[Term, float]


GOALS = (
    GoalPreset("Reconnect people soonest", "Fewest hours cut off, summed over everyone.", {"isolation": 1}),
    GoalPreset(
        "Get relief there soonest",
        "Counts the wait for the road and the drive of the relief trucks.",
        {"isolation": 1, "relief_travel": 1},
    ),
    GoalPreset(
        "Beat the golden hours",
        "Reach each community before its golden time, then finish early.",
        {"isolation": 1, "makespan": 1},
    ),
    GoalPreset(
        "Meet deadlines",
        "Start each repair by its deadline, with little driving.",
        {"lateness": 1, "crew_travel": 1},
    ),
    GoalPreset("Finish soonest", "The last crew is done as early as it can be.", {"makespan": 1}),
)

TERM_NAMES: dict[Term, str] = {
    "isolation": "Time cut off",
    "relief_travel": "Relief driving",
    "makespan": "Time to finish",
    "crew_travel": "Crews' driving",
    "lateness": "Lateness",
}
TERM_UNITS: dict[Term, str] = {
    "isolation": N_("person-hours"),
    "relief_travel": "person-hours",
    "makespan": N_("hours"),
    "crew_travel": "hours",
    "lateness": N_("weighted hours"),
}


def goal_of(scenario: Scenario) -> GoalPreset:
    """The preset that has the scenario's objective, or else "Custom weights"."""
    weights = {term: weight for term, weight in scenario.objective.items() if weight}
    custom = GoalPreset("Custom weights", "Your own mix, set under Goal and rules.", weights)
    return next((goal for goal in GOALS if goal.objective == weights), custom)


def cost_unit(scenario: Scenario) -> str:
    """The unit that the objective's terms share, or "points" if they differ or are weighted."""
    weights = goal_of(scenario).objective
    units = {TERM_UNITS[term] for term in weights}
    if "weighted hours" in units:
        units.discard("hours")  # which are weighted hours too, of weight 1
    return _(units.pop()) if len(units) == 1 and set(weights.values()) == {1} else _("points")


def goal_advice(scenario: Scenario) -> str | None:
    """Says when the goal rests on something that the scenario does not give."""
    if goal_of(scenario) is GOALS[2] and all(demand.golden_hours is None for demand in scenario.demands):
        return "No community has a golden time yet. Set one under a community's Advanced fields."
    if scenario.weight("lateness") and all(site.start_by is None for site in scenario.sites):
        return "No site has a deadline yet. Set one under a site's Advanced fields."
    return None
