"""What a plan rests on, as rows of a name, a value and a unit."""

from collections.abc import Iterator

from dashboard.exports.layers import ExportLayer, LayerFeature, Value
from dashboard.exports.report import PlanReport
from dashboard.views import tables
from dashboard.views.fields import RULES
from dashboard.views.goals import cost_unit, goal_of
from solver.model.network import CLASS_KMH, SURFACE_KMH
from solver.model.repair_times import REPAIR_TIMES

_COLUMNS: dict[str, type] = {"topic": str, "what": str, "value": object, "unit": str}


def assumptions(report: PlanReport) -> ExportLayer:
    """The workbook's sheet of the goal, rules, speeds and repair times behind the plan."""
    rows = [LayerFeature(str(row[1]), dict(zip(_COLUMNS, row, strict=True))) for row in _rows(report)]
    return ExportLayer("assumptions", "Assumptions", _COLUMNS, rows)


def _rows(report: PlanReport) -> Iterator[tuple[str, str, Value, str | None]]:
    scenario = report.scenario
    plan = report.plan
    unit = cost_unit(report.scenario)
    yield "Scenario", "Name", report.title, None
    if report.clock.start:
        yield "Scenario", "Start", report.clock.moment(0), scenario.time_zone
    yield from (("Scenario", "Times", note, None) for note in report.notes())
    if report.credit:
        yield "Scenario", "Roads", report.credit, None
    yield "Goal", "Goal", goal_of(scenario).name, None
    terms = tables.cost_terms(report).rows
    yield from (("Goal", f"Weight of: {name}", weight, None) for name, _, _, weight in terms)
    for field in RULES:
        value = getattr(scenario.rules, field.name)
        yield "Rules", field.label, "None" if value is None else value, None
    yield "Plan", "Cost", plan.cost, unit
    yield "Plan", "No plan can beat", "Not known" if plan.bound is None else plan.bound, unit
    yield "Plan", "Proven best", plan.status == "optimal", None
    yield from (("Plan", "Serious finding", group.line, None) for group in report.serious_findings)
    yield from (("Plan", name, value, term_unit) for name, value, term_unit, _ in terms)
    yield "Plan", "Method", plan.method, None
    yield "Plan", "Seed", plan.seed, None
    yield from (("Plan", "Warning", warning, None) for warning in (report.overwork, *report.warnings) if warning)
    if scenario.network.roads is None:
        speeds = scenario.network.speeds
        yield from (("Speed by class", row, kmh, "km/h") for row, kmh in {**CLASS_KMH, **speeds.by_class}.items())
        for row, kmh in {**SURFACE_KMH, **speeds.by_surface}.items():
            yield "Speed by surface", row, kmh, "km/h at most"
    for row, (_, row_unit, meaning) in REPAIR_TIMES.items():
        yield "Repair time where none is given", meaning, scenario.assumed(row), row_unit
