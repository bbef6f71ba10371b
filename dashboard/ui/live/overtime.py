"""Where would overtime pay today? A panel of the Live page."""

from dashboard.live.controller import LiveController
from dashboard.ui.live.parts import acting
from dashboard.ui.shared import session, waiting
from dashboard.ui.shared.overtime import overtime_offers
from dashboard.what_if.overtime import find_overtime_today
from dashboard.workspace.store import PlanResult
from solver.analysis.overtime import OvertimeOption


def overtime_today_panel(controller: LiveController, result: PlanResult) -> None:
    """Draws what staying on after the present shift would gain. A button reports it as news."""
    if not any(crew.shifts for crew in controller.scenario.crews):
        return
    if not session.workspace().kernels.ready.is_set():
        waiting.planner_status()  # which draws the page again when it is
        return

    def grant(option: OvertimeOption) -> None:
        acting(controller, lambda latest: latest.grant_overtime(option))()

    overtime_offers(
        result, find_overtime_today, grant, "This looks only at crews on duty now; later shifts are on Plan."
    )
