"""The rules that the models leave out."""

from solver.model.scenario import Scenario


def uncovered(scenario: Scenario) -> str | None:
    """The first such rule that bears on this scenario."""
    golden = any(demand.golden_hours is not None for demand in scenario.demands)
    deadlines = any(site.start_by is not None and site.late_weight for site in scenario.sites)
    rules = {
        "the objective `makespan`": scenario.weight("makespan"),
        "the objective `crew_travel`": scenario.weight("crew_travel"),
        "the objective `lateness`": scenario.weight("lateness") and deadlines,
        "golden times (`golden_hours`)": scenario.weight("isolation") and golden,
        "shared sites (`teamwork_hours`)": scenario.rules.teamwork_hours is not None and len(scenario.crews) > 1,
        "crews' areas (`area`)": any(crew.area is not None for crew in scenario.crews),
    }
    return next((rule for rule, used in rules.items() if used), None)
