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
from solver.analysis.weak_roads import WeakStretch, weak_roads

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
    """A plan made for one budget of overruns, and the shares of runs in which it breaks its promise."""

    overruns: int  # allowed for, for each crew
    plan: Plan
    cost_violation: float
    latency_violation: float


@dataclass(frozen=True)
class Risks:
    """The simulation of one's own plan, and more cautious plans to compare."""

    own: Risk
    cautions: list[RobustPlan]


@dataclass(frozen=True)
class KeySites:
    """The sites by the harm of a delay, and by the gain of having them open."""

    delay_hours: float
    harms: list[key_sites.Harm]
    gains: list[key_sites.Gain]


@dataclass(frozen=True)
class WeakRoad:
    """A weak stretch, with the lines to draw it."""

    stretch: WeakStretch
    lines: list[list[tuple[float, float]]]  # lon and lat; none without coordinates


@dataclass(frozen=True)
class DepotTrials:
    """Each sampled disaster's outcomes, and the candidates' names by id."""

    names: dict[str, str]
    disasters: list[depots.DisasterOutcomes]


def with_finish_weight(scenario: Scenario, weight: float) -> Scenario:
    """The scenario with the goal: time cut off, plus `weight` for each hour until the repairs are done."""
    return scenario.replace(objective={"isolation": 1, "makespan": weight})


def _crews(given: StudyInput, most: int) -> Iterator[tuple[float, list[SweptPlan]]]:
    return _swept(given, Axis("crews", tuple(range(1, most + 1))))


def _trade_off(given: StudyInput) -> Iterator[tuple[float, list[SweptPlan]]]:
    terms = given.plan.terms
    even = (terms["isolation"] or 1) / (terms["makespan"] or 1)
    given = replace(given, snapped=replace(given.snapped, scenario=with_finish_weight(given.snapped.scenario, 0)))
    return _swept(given, Axis("objective.makespan", tuple(float(f"{even * times:.2g}") for times in FINISH_WEIGHTS)))


def _risks(given: StudyInput) -> Iterator[tuple[float, Risks]]:
    own = simulate(given.snapped, given.plan)
    every = len(given.snapped.scenario.sites)
    axis = Axis("gamma", (*(overruns for overruns in OVERRUNS if overruns < every), every))
    cautions: list[RobustPlan] = []
    yield 0, Risks(own, [])
    for share, options in _swept(given, axis):
        overruns = int(options[-1].value)
        plan = options[-1].plan
        risk = simulate(varied(given.snapped, {"gamma": overruns}), plan)
        cautions.append(RobustPlan(overruns, plan, risk.cost_violation, risk.latency_violation))
        yield share, Risks(own, sorted(cautions, key=lambda caution: caution.overruns))


def _key_sites(given: StudyInput, hours: float) -> Iterator[tuple[float, KeySites]]:
    harms = key_sites.delay_harms(given.snapped, given.plan, hours)
    yield float(not harms), KeySites(hours, harms, [])
    coming = key_sites.opening_gains(given.snapped, given.plan, effort=_brief_effort(given), stop=given.stop)
    for share, gains in _gathered(coming, len(harms)):
        yield share, KeySites(hours, harms, sorted(gains, key=lambda gain: (-gain.people, -gain.cost)))


def _fairness(given: StudyInput) -> Iterator[tuple[float, list[SweptPlan]]]:
    plans = fairness.fairer_plans(given.snapped, given.plan, effort=given.effort, stop=given.stop)
    total = len(fairness.patiences(given.snapped.scenario, given.plan))
    return _gathered((SweptPlan(*pair) for pair in plans), total)


def _weak_roads(given: StudyInput) -> Iterator[tuple[float, list[WeakRoad]]]:
    graph = given.snapped.graph
    job = given.job

    def show(share: float) -> None:
        job.share = share

    found = weak_roads(given.snapped, progress=show, stop=given.stop)[:STRETCHES_KEPT]
    ends = [[(graph.tail[road], graph.head[road]) for road in stretch.roads] for stretch in found]
    lines = [[graph.line_along([graph.node_ids[node] for node in pair]) for pair in pairs] for pairs in ends]
    roads = [WeakRoad(stretch, list(filter(None, own))) for stretch, own in zip(found, lines, strict=True)]
    yield ((job.share or 0) if given.stop() else 1), roads


def _depots(
    given: StudyInput, candidates: Sequence[Depot], disasters: depots.Disasters
) -> Iterator[tuple[float, DepotTrials]]:
    scenario = given.snapped.scenario
    names = {candidate.id: candidate.label for candidate in candidates}
    coming = depots.try_depots(scenario, candidates, disasters, effort=_brief_effort(given), stop=given.stop)
    for share, trials in _gathered((trials for _, trials in coming), disasters.count):
        yield share, DepotTrials(names, trials)


def _swept(given: StudyInput, axis: Axis) -> Iterator[tuple[float, list[SweptPlan]]]:
    rows = sweep(given.snapped, [axis], effort=given.effort, start=given.plan, stop=given.stop)
    return _gathered((SweptPlan(row.settings[axis.name], row.plan) for row in rows), len(axis.values))


def _gathered(items: Iterable[Item], total: int) -> Iterator[tuple[float, list[Item]]]:
    so_far: list[Item] = []
    for item in items:
        so_far = [*so_far, item]
        yield len(so_far) / total, so_far


def _brief_effort(given: StudyInput) -> Effort:
    seconds = given.effort.seconds
    return given.effort.replace(seconds=seconds and seconds * BRIEF_SHARE)


CREWS = Study("crews", list[SweptPlan], _crews)
TRADE_OFF = Study("trade-off", list[SweptPlan], _trade_off)
RISKS = Study("risks", Risks, _risks)
KEY_SITES = Study("key-sites", KeySites, _key_sites)
FAIRNESS = Study("fairness", list[SweptPlan], _fairness)
WEAK_ROADS = Study("weak-roads", list[WeakRoad], _weak_roads, needs_plan=False)
DEPOTS = Study("depots", DepotTrials, _depots, needs_plan=False)
