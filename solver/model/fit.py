"""Whether a plan may be handed out as the plan of a scenario."""

from collections.abc import Iterator

from solver.model.audit import audit
from solver.model.errors import BrokenRuleError, InputError
from solver.model.fingerprint import fingerprint
from solver.model.flat import Flat
from solver.model.plan import Plan

REASONS_SHOWN = 3
_ADMITS_GAPS = "leaves something out"  # in a warning, where the search found no plan that does everything


def fitted(flat: Flat, plan: Plan) -> Plan:
    """The plan with its true figures. Raises InputError for one that is out of date or for another scenario."""
    faults = list(_changes(flat, plan))
    try:
        plan = audit(flat, plan, partial=any(_ADMITS_GAPS in warning for warning in plan.warnings))
    except BrokenRuleError as error:
        faults += error.rules
    if faults:
        reasons = " ".join(faults[:REASONS_SHOWN])
        raise InputError(f"The plan is out of date, or belongs to another scenario. {reasons} Plan the repairs again.")
    # The rules pass over a way home that no crew is asked to drive.
    returning = {crew.id for crew in flat.scenario.crews if crew.returns}
    routes = [one if one.id in returning and one.stops else one.replace(return_path=None) for one in plan.crews]
    return plan.replace(crews=routes)


def _changes(flat: Flat, plan: Plan) -> Iterator[str]:
    """A plan can keep every rule of a changed scenario, and still be a poor one with a false bound."""
    if changed := [part for part, digest in fingerprint(flat).items() if plan.made_for.get(part, digest) != digest]:
        yield f"Changed since it was made: {', '.join(changed)}."
    for site in plan.unrepaired:
        if site.id not in flat.site_nodes:
            yield f"Site {site.id!r} is not in the scenario."
