"""The rules that a scenario uses, so that each fast path, bound and method can say which it supports.

A field that this file does not know is a feature of its own as soon as it is set. Nothing lists it, so everything
declines it: a new rule is never ignored in silence.
"""

from collections.abc import Callable, Iterator, Mapping, Set
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from solver.model.members import KINDS
from solver.model.record import Record
from solver.model.scenario import Scenario, members_of


class Feature(StrEnum):
    """A rule that not every algorithm keeps. Its value names it in a refusal."""

    SEVERAL_CREWS = "several crews"
    DEMANDS = "communities that wait for a road"
    BLOCKED_ROADS = "sites that block a road"
    MAKESPAN = "the objective `makespan`"
    CREW_TRAVEL = "the objective `crew_travel`"
    DEADLINES = "the objective `lateness`"
    RELIEF_TRAVEL = "the objective `relief_travel`"
    DISTANCE_LIMITS = "limits on relief paths (`max_detour`, `max_km`)"
    GOLDEN_TIMES = "golden times (`golden_hours`)"
    PRECEDENCE = "sites that wait for others (`after`)"
    TEAMWORK = "crews that share a site (`teamwork_hours`)"
    AREAS = "crews that must finish their own area first (`area`)"
    OVERRUNS = "overruns (`gamma`)"
    TIMED_OPENINGS = "sites that open by themselves (`open_at`)"
    PINNED_TURNS = "sites that are pinned to a turn (`turn`)"
    RETURNS = "crews that drive home (`returns`)"
    SHIFTS = "time off duty (`shifts`, `rest`)"
    SERVICES = "services that start at their own depots (`service`)"
    DRIVE_LIMITS = "limits on the hours of relief paths (`max_hours`)"
    AWAITED_SITES = "communities that wait for sites off their road (`waits_for`, `by_road`)"


class _FeatureTest(NamedTuple):
    fields: str  # that belong to the feature
    is_used: Callable[[Scenario], object]


def _has_deadlines(scenario: Scenario) -> bool:
    due = any(site.start_by is not None and site.late_weight for site in scenario.sites)
    return due and scenario.weight("lateness") > 0


def _has_golden_times(scenario: Scenario) -> bool:
    return scenario.weight("isolation") > 0 and any(demand.golden_hours is not None for demand in scenario.demands)


def _has_distance_limits(scenario: Scenario) -> bool:
    return scenario.rules.max_detour is not None or any(demand.max_km is not None for demand in scenario.demands)


def _has_areas(scenario: Scenario) -> bool:
    return bool({crew.area for crew in scenario.crews if crew.area} & {site.area for site in scenario.sites})


_TESTS: Mapping[Feature, _FeatureTest] = {
    Feature.SEVERAL_CREWS: _FeatureTest("", lambda s: len(s.crews) > 1),
    Feature.DEMANDS: _FeatureTest("objective.isolation", lambda s: s.demands),
    Feature.BLOCKED_ROADS: _FeatureTest("sites.blocks", lambda s: any(x.blocks and x.open_at != 0 for x in s.sites)),
    Feature.MAKESPAN: _FeatureTest("objective.makespan", lambda s: s.weight("makespan")),
    Feature.CREW_TRAVEL: _FeatureTest("objective.crew_travel", lambda s: s.weight("crew_travel")),
    Feature.DEADLINES: _FeatureTest("objective.lateness sites.start_by sites.late_weight", _has_deadlines),
    Feature.RELIEF_TRAVEL: _FeatureTest("objective.relief_travel", lambda s: s.weight("relief_travel")),
    Feature.DISTANCE_LIMITS: _FeatureTest("rules.max_detour demands.max_km", _has_distance_limits),
    Feature.GOLDEN_TIMES: _FeatureTest(
        "demands.golden_hours demands.weight_after demands.golden_penalty", _has_golden_times
    ),
    Feature.PRECEDENCE: _FeatureTest("sites.after", lambda s: any(site.after for site in s.sites)),
    Feature.TEAMWORK: _FeatureTest(
        "rules.teamwork_hours", lambda s: s.rules.teamwork_hours is not None and len(s.crews) > 1
    ),
    Feature.AREAS: _FeatureTest("crews.area sites.area", _has_areas),
    Feature.OVERRUNS: _FeatureTest("rules.gamma sites.overrun_hours", lambda s: s.rules.gamma),
    Feature.TIMED_OPENINGS: _FeatureTest("sites.open_at", lambda s: any(site.open_at for site in s.sites)),
    Feature.PINNED_TURNS: _FeatureTest("sites.turn", lambda s: any(site.turn for site in s.sites)),
    Feature.RETURNS: _FeatureTest("crews.returns", lambda s: any(crew.returns for crew in s.crews)),
    Feature.SHIFTS: _FeatureTest(
        "crews.shifts crews.overtime crews.rest", lambda s: any(crew.shifts or crew.rest for crew in s.crews)
    ),
    Feature.SERVICES: _FeatureTest(
        "depots.offers demands.service", lambda s: any(d.by_road and d.service is not None for d in s.demands)
    ),
    Feature.DRIVE_LIMITS: _FeatureTest(
        "demands.max_hours", lambda s: any(d.by_road and d.max_hours is not None for d in s.demands)
    ),
    Feature.AWAITED_SITES: _FeatureTest(
        "demands.waits_for demands.by_road", lambda s: any(d.waits_for or not d.by_road for d in s.demands)
    ),
}

# These say where things are, who may do what and how long it takes. They are in the tables that all algorithms read.
_BASIC_FIELDS = {
    "scenario": "format name start time_zone network road_factors past repair_times rules objective "
    "site_numbers hazards depots crews sites demands",
    "depots": "id name node lon lat supply",
    "crews": "id name node lon lat depot available travel_factor repair_factor skills",
    "sites": "id name node lon lat repair_hours crew_hours needs both_carriageways closes_within_m "
    "stretch crew not_crews leave_out",
    "demands": "id name node lon lat weight community headcount",
    "rules": "repair_all",
}
_KNOWN_FIELDS = {
    *(f"{part}.{field}" for part, fields in _BASIC_FIELDS.items() for field in fields.split()),
    *(field for test in _TESTS.values() for field in test.fields.split()),
}


@dataclass(frozen=True)
class Support:
    """The features that one fast path, bound or method keeps. Name each: never "all but these"."""

    features: Set[Feature]

    def first_unsupported(self, used: Set[str]) -> str | None:
        """The name of a used feature that is not on the list, or None."""
        missing = used - self.features
        known = [feature.value for feature in Feature if feature in missing]
        return next(iter(known or sorted(missing)), None)

    def covers(self, used: Set[str]) -> bool:
        """Whether every used feature is on the list."""
        return used <= self.features


def features_of(scenario: Scenario) -> frozenset[str]:
    """Each `Feature` that bears on the scenario, and a name for each unknown field that is set."""
    known = {feature for feature, test in _TESTS.items() if test.is_used(scenario)}
    return frozenset({*known, *(f"the field `{field}`" for field in _unknown_fields(scenario))})


def _unknown_fields(scenario: Scenario) -> Iterator[str]:
    terms = (f"objective.{term}" for term, weight in scenario.objective.items() if weight)
    yield from (term for term in terms if term not in _KNOWN_FIELDS)
    parts: dict[str, tuple[Record, ...]] = {"scenario": (scenario,), "rules": (scenario.rules,)}
    for part, records in (parts | {kind: members_of(scenario, kind) for kind in KINDS}).items():
        for model in {type(record) for record in records}:
            for name, field in model.model_fields.items():
                if f"{part}.{name}" in _KNOWN_FIELDS:
                    continue
                default = field.get_default(call_default_factory=True)
                if any(getattr(record, name, default) != default for record in records):
                    yield f"{part}.{name}"
