"""Runs every check."""

from weakref import WeakKeyDictionary

from solver.checkup import access, bypasses, damage, values
from solver.checkup.survey import NetworkSurvey
from solver.model.findings import FindingGroup, Severity, fold
from solver.model.plan import Plan
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.roads.flatten import flatten

# Among findings of one severity, a cause comes before its effects.
_CHECKS = (
    damage.mostly_structures,
    access.stranded_depots,
    bypasses.bypassed_sites,
    damage.unmarked_closures,
    damage.misplaced_points,
    damage.closes_everything,
    access.roadless_people,
    damage.cuts_nobody_off,
    damage.unawaited_faults,
    values.missing_skills,
    values.unusual_repair_times,
    values.unusual_speeds,
    values.unusual_populations,
)

_known: WeakKeyDictionary[SnappedScenario, tuple[FindingGroup, ...]] = WeakKeyDictionary()


def check_up(scenario: Scenario | SnappedScenario, plan: Plan | None = None) -> tuple[FindingGroup, ...]:
    """What looks wrong, worst first, with the findings of one kind in one group.

    Given a plan, a closure on the map that has no site is serious if the plan's crews or relief drive over it.
    Asking again about the same snapped scenario costs nothing, unless it has such a closure.
    """
    snapped = scenario if isinstance(scenario, SnappedScenario) else flatten(scenario)
    if snapped not in _known:
        survey = NetworkSurvey(snapped)
        _known[snapped] = tuple(fold(finding for check in _CHECKS for finding in check(survey)))
    groups = _known[snapped]
    if plan is None or all(group.kind != damage.UNMARKED for group in groups):
        return groups
    others = [finding for group in groups if group.kind != damage.UNMARKED for finding in group.findings]
    return tuple(fold([*others, *damage.unmarked_closures(NetworkSurvey(snapped), plan)]))


def serious_findings(snapped: SnappedScenario, plan: Plan | None = None) -> list[FindingGroup]:
    """The groups that must stand beside a plan's figures."""
    return [group for group in check_up(snapped, plan) if group.severity == Severity.SERIOUS]
