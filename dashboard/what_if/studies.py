"""The page's studies: which analysis each runs, and what it keeps."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from dashboard.what_if.findings import Study
from dashboard.what_if.running import StudyInput
from solver import Depot, Plan, Scenario
from solver.analysis import depots, fairness, key_sites
from solver.analysis.batch import Effort
from solver.analysis.simulation import Risk, simulate
from solver.analysis.sweep import sweep
from solver.analysis.vary import Axis, varied
from solver.analysis.weak_roads import Stretch, weak_roads

Item = TypeVar("Item")

# The weight of finishing, as a multiple of the one at which it would count as much as the waiting does.
FINISH_WEIGHTS = (0, 0.03, 0.1, 0.3, 1, 3, 10, 100)
OVERRUNS = (0, 1, 2, 3, 4, 6, 9)
BRIEF_SHARE = 1 / 3  # of the search time, for studies of very many plans
STRETCHES_KEPT = 10


@dataclass(frozen=True)
class SweptPlan:
    """A plan for one value of the setting that a study varies."""

    value: float
    plan: Plan


@dataclass(frozen=True)
class RobustPlan:
    overruns: int  # allowed for, for each crew
    plan: Plan
    cost_violation: float
    latency_violation: float


@dataclass(frozen=True)
class Risks:
    own: Risk
    cautions: list[RobustPlan]


@dataclass(frozen=True)
class KeySites:
    delay_hours: float
    harms: list[key_sites.Harm]
    gains: list[key_sites.Gain]


@dataclass(frozen=True)
class WeakRoad:
    stretch: Stretch
    lines: list[list[tuple[float, float]]]  # lon and lat; none without coordinates


@dataclass(frozen=True)
class DepotTrials:
    names: dict[str, str]
    disasters: list[depots.Trials]


def with_finish_weight(scenario: Scenario, weight: float) -> Scenario:
    return scenario.replace(objective={"isolation": 1, "makespan": weight})


def _crews(brief: StudyInput, most: int) -> Iterator[tuple[float, list[SweptPlan]]]:
    return _swept(brief, Axis("crews", tuple(range(1, most + 1))))


def _trade_off(brief: StudyInput) -> Iterator[tuple[float, list[SweptPlan]]]:
    terms = brief.plan.terms
    even = (terms["isolation"] or 1) / (terms["makespan"] or 1)
    brief = replace(brief, snapped=replace(brief.snapped, scenario=with_finish_weight(brief.snapped.scenario, 0)))
    return _swept(brief, Axis("objective.makespan", tuple(float(f"{even * times:.2g}") for times in FINISH_WEIGHTS)))


def _risks(brief: StudyInput) -> Iterator[tuple[float, Risks]]:
    own = simulate(brief.snapped, brief.plan)
    every = len(brief.snapped.scenario.sites)
    axis = Axis("gamma", (*(overruns for overruns in OVERRUNS if overruns < every), every))
    cautions: list[RobustPlan] = []
    yield 0, Risks(own, [])
    for share, options in _swept(brief, axis):
        overruns = int(options[-1].value)
        plan = options[-1].plan
        risk = simulate(varied(brief.snapped, {"gamma": overruns}), plan)
        cautions.append(RobustPlan(overruns, plan, risk.cost_violation, risk.latency_violation))
        yield share, Risks(own, sorted(cautions, key=lambda caution: caution.overruns))


def _key_sites(brief: StudyInput, hours: float) -> Iterator[tuple[float, KeySites]]:
    harms = key_sites.delay_harms(brief.snapped, brief.plan, hours)
    yield float(not harms), KeySites(hours, harms, [])
    coming = key_sites.opening_gains(brief.snapped, brief.plan, effort=_brief_effort(brief), stop=brief.stop)
    for share, gains in _gathered(coming, len(harms)):
        yield share, KeySites(hours, harms, sorted(gains, key=lambda gain: (-gain.people, -gain.cost)))


def _fairness(brief: StudyInput) -> Iterator[tuple[float, list[SweptPlan]]]:
    plans = fairness.fairer_plans(brief.snapped, brief.plan, effort=brief.effort, stop=brief.stop)
    total = len(fairness.patiences(brief.snapped.scenario, brief.plan))
    return _gathered((SweptPlan(*pair) for pair in plans), total)


def _weak_roads(brief: StudyInput) -> Iterator[tuple[float, list[WeakRoad]]]:
    graph = brief.snapped.graph
    job = brief.job

    def show(share: float) -> None:
        job.share = share

    found = weak_roads(brief.snapped, progress=show, stop=brief.stop)[:STRETCHES_KEPT]
    ends = [[(graph.tail[road], graph.head[road]) for road in stretch.roads] for stretch in found]
    lines = [[graph.line_along([graph.node_ids[node] for node in pair]) for pair in pairs] for pairs in ends]
    roads = [WeakRoad(stretch, list(filter(None, own))) for stretch, own in zip(found, lines, strict=True)]
    yield ((job.share or 0) if brief.stop() else 1), roads


def _depots(
    brief: StudyInput, candidates: Sequence[Depot], disasters: depots.Disasters
) -> Iterator[tuple[float, DepotTrials]]:
    scenario = brief.snapped.scenario
    names = {candidate.id: candidate.label for candidate in candidates}
    coming = depots.try_depots(scenario, candidates, disasters, effort=_brief_effort(brief), stop=brief.stop)
    for share, trials in _gathered((trials for _, trials in coming), disasters.count):
        yield share, DepotTrials(names, trials)


def _swept(brief: StudyInput, axis: Axis) -> Iterator[tuple[float, list[SweptPlan]]]:
    rows = sweep(brief.snapped, [axis], effort=brief.effort, start=brief.plan, stop=brief.stop)
    return _gathered((SweptPlan(row.settings[axis.name], row.plan) for row in rows), len(axis.values))


def _gathered(items: Iterable[Item], total: int) -> Iterator[tuple[float, list[Item]]]:
    so_far: list[Item] = []
    for item in items:
        so_far = [*so_far, item]
        yield len(so_far) / total, so_far


def _brief_effort(brief: StudyInput) -> Effort:
    seconds = brief.effort.seconds
    return brief.effort.replace(seconds=seconds and seconds * BRIEF_SHARE)


CREWS = Study("crews", list[SweptPlan], _crews)
TRADE_OFF = Study("trade-off", list[SweptPlan], _trade_off)
RISKS = Study("risks", Risks, _risks)
KEY_SITES = Study("key-sites", KeySites, _key_sites)
FAIRNESS = Study("fairness", list[SweptPlan], _fairness)
WEAK_ROADS = Study("weak-roads", list[WeakRoad], _weak_roads, needs_plan=False)
DEPOTS = Study("depots", DepotTrials, _depots, needs_plan=False)
