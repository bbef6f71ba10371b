"""Whether a plan may be handed out as the plan of a scenario."""

from collections.abc import Iterator

from solver.errors import BrokenRuleError, InputError
from solver.model.fingerprint import changed_parts
from solver.model.plan import Plan
from solver.model.snapped import SnappedScenario
from solver.schedule.audit import audit

REASONS_SHOWN = 3


def fitted(snapped: SnappedScenario, plan: Plan) -> Plan:
    """The plan with its true figures. Raises InputError for one that is out of date or for another scenario."""
    faults = list(_changes(snapped, plan))
    try:
        plan = audit(snapped, plan, partial=plan.incomplete)
    except BrokenRuleError as error:
        faults += error.rules
    if faults:
        reasons = " ".join(faults[:REASONS_SHOWN])
        raise InputError(f"The plan is out of date, or belongs to another scenario. {reasons} Plan the repairs again.")
    # The rules pass over a way home that no crew is asked to drive.
    returning = {crew.id for crew in snapped.scenario.crews if crew.returns}
    routes = [one if one.id in returning and one.stops else one.replace(return_path=None) for one in plan.crews]
    return plan.replace(crews=routes)


def _changes(snapped: SnappedScenario, plan: Plan) -> Iterator[str]:
    """A plan can keep every rule of a changed scenario, and still be a poor one with a false bound."""
    if changed := changed_parts(snapped, plan):
        yield f"Changed since it was made: {', '.join(changed)}."
    for site in plan.unrepaired:
        if site.id not in snapped.site_nodes:
            yield f"Site {site.id!r} is not in the scenario."
