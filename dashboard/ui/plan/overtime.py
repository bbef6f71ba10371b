"""Where would overtime pay? A panel of the Plan page."""

from dataclasses import replace
from functools import partial

from dashboard.ui.shared import session
from dashboard.ui.shared.overtime import overtime_offers
from dashboard.what_if.overtime import find_overtime, granted
from dashboard.workspace import planning
from dashboard.workspace.store import PlanResult, Revision
from solver.analysis.overtime import OvertimeOption


def overtime_panel(revision: Revision, result: PlanResult) -> None:
    """Draws the shifts' ends at which staying on would pay most, each with a button that grants it and replans."""
    scenario = result.revision.scenario
    if not any(crew.shifts for crew in scenario.crews) or not result.fits(revision.scenario):
        return
    if scenario.rules.teamwork_hours is not None and not session.workspace().kernels.ready.is_set():
        return  # refitting a shared site needs the search, and the page must not wait for it to be compiled
    scope = "For the repairs that are under way, see Live." if scenario.past else ""
    overtime_offers(result, find_overtime, partial(_grant, result), scope)


def _grant(result: PlanResult, option: OvertimeOption) -> None:
    """The search goes on from the present plan, so that the gain is at least the one that was offered."""
    search = replace(session.view().search, method="auto", parameters={}, from_last_plan=True)
    with session.reporting():
        revision = session.save("Grant overtime", partial(granted, result, option))
        planning.start_planning(session.workspace(), revision, search)
