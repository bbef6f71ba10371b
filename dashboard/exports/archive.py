"""The scenario, its roads and the plan, for another machine."""

from dashboard.exports.options import ExportedFile, ExportOptions
from dashboard.exports.report import PlanReport
from dashboard.workspace import bundle


def render(report: PlanReport, _: ExportOptions) -> ExportedFile:
    return ExportedFile(bundle.pack(report.scenario, plan=report.plan, baseline=report.baseline))
