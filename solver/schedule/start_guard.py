"""Sees to it that no method hands back a plan that is worse than the one it was given."""

from solver.errors import BrokenRuleError
from solver.model.plan import Plan, Relief, Stop, Unrepaired, meets_bound
from solver.model.snapped import SnappedScenario
from solver.schedule.audit import audit
from solver.schedule.replay import Replay
from solver.schedule.road_lookup import RoadLookup
from solver.schedule.stints import overwork_warning

REPLAY_ROUNDING = 1e-9  # a share of the cost


def no_worse_than(start: Plan, found: Plan, snapped: SnappedScenario) -> Plan:
    """`found`, unless `start` keeps every rule and costs less by the replay. Its stated figures do not count."""
    decisions = _decisions(start)
    try:
        run = Replay(RoadLookup(snapped), decisions)
        if not found.incomplete and (run.plan.cost or 0) >= (found.cost or 0) * (1 - REPLAY_ROUNDING):
            return found
        kept = audit(snapped, decisions)
    except BrokenRuleError:
        return found
    warnings = [
        *snapped.warnings,
        overwork_warning(snapped.scenario, run.activities),
        f"{found.method} found nothing better than the plan that it started from, so that plan is kept.",
    ]
    kept = kept.replace(
        method=found.method,
        seed=found.seed,
        seconds=found.seconds,
        unrepaired=_unrepaired(snapped, start, found),
        warnings=tuple(filter(None, warnings)),
    )
    is_below_bound = found.bound is not None and not meets_bound(found.bound, kept.cost or 0)
    return kept if is_below_bound else kept.with_bound(found.bound)


def _decisions(plan: Plan) -> Plan:
    return Plan(
        crews=tuple(
            route.replace(stops=tuple(Stop(site=stop.site, path=stop.path) for stop in route.stops))
            for route in plan.crews
        ),
        demands=tuple(Relief(id=relief.id, path=relief.path, reason=relief.reason) for relief in plan.demands),
    )


def _unrepaired(snapped: SnappedScenario, start: Plan, found: Plan) -> tuple[Unrepaired, ...]:
    repaired = {stop.site for route in start.crews for stop in route.stops}
    reasons = {site.id: site.reason for site in (*found.unrepaired, *start.unrepaired)}
    return tuple(
        Unrepaired(id=site.id, reason=reasons.get(site.id, "Every community is reached without it."))
        for site in snapped.scenario.sites
        if site.id not in repaired and site.open_at is None
    )
