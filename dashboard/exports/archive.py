"""The scenario, its roads and the plan, for another machine."""

from dashboard.exports.options import ExportedFile, ExportOptions
from dashboard.exports.report import PlanReport
from dashboard.workspace import bundle


def render(report: PlanReport, _: ExportOptions) -> ExportedFile:
    """A zip of the scenario, its roads and its plans, which another Roadmend opens offline."""
    return ExportedFile(bundle.pack(report.scenario, plan=report.plan, baseline=report.baseline))
