"""The scenario, its roads and the plan, for another machine."""

from dashboard.exports.options import Export, Options
from dashboard.exports.report import Report
from dashboard.workspace import bundle


def render(report: Report, _: Options) -> Export:
    return Export(bundle.pack(report.scenario, plan=report.plan, baseline=report.baseline))
