"""Variants of a scenario: making them, and telling which is better."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dashboard.views import wording
from dashboard.views.goals import GOALS, cost_unit
from dashboard.what_if.sentences import effects, left_out, percent
from dashboard.workspace.library import free_name
from dashboard.workspace.store import PlanResult, Revision, WorkspaceStore
from solver import Demand, Plan, Scenario
from solver.analysis.comparison import (
    NOTICEABLE_HOURS,
    PlanScore,
    WaitChange,
    opening_times,
    price_under,
    shortfall_of,
    wait_change,
)
from solver.analysis.vary import with_crews, with_repair_factor, without_golden_times
from solver.model.communities import Community, communities_of
from solver.model.needs import importance_of
from solver.model.plan import OPTIMALITY_TOLERANCE

MOST_COMPARED = 4
FEWER_CREWS = "One crew fewer"
NO_GOLDEN_TIMES = "Without golden times"

QUICK_CHANGES: dict[str, Callable[[Scenario], Scenario]] = {
    "One more crew": lambda scenario: with_crews(scenario, len(scenario.crews) + 1),
    FEWER_CREWS: lambda scenario: with_crews(scenario, max(1, len(scenario.crews) - 1)),
    "Repairs take half as long again": lambda scenario: with_repair_factor(scenario, 1.5),
    GOALS[-1].name: lambda scenario: scenario.replace(objective=GOALS[-1].objective),
    NO_GOLDEN_TIMES: without_golden_times,
}


def quick_changes(scenario: Scenario) -> list[str]:
    """The names of those that would change this scenario."""
    applies = {
        FEWER_CREWS: len(scenario.crews) > 1,
        NO_GOLDEN_TIMES: any(demand.golden_hours is not None for demand in scenario.demands),
    }
    return [name for name in QUICK_CHANGES if applies.get(name, True)]


@dataclass(frozen=True)
class ComparedPlan:
    """One of the plans compared."""

    name: str
    result: PlanResult
    score: PlanScore  # under the one goal
    change: WaitChange  # from the first

    @property
    def scenario(self) -> Scenario:
        """The variant that the plan was made for."""
        return self.result.revision.scenario


def add_variant(
    store: WorkspaceStore, source: Revision, name: str, scenario: Scenario, plan: Plan | None = None
) -> Revision:
    """A variant of a variant joins the same family."""
    family = store.family(source.scenario_id)
    name = free_name(name, {member.scenario.name for member in family})
    variant = store.create(scenario.replace(name=name), variant_of=family[0].scenario_id)
    store.mark_opened(source.scenario_id)  # so that the next launch still opens what the user had open
    if plan is not None:
        store.save_result(PlanResult.untraced(variant, plan))
    return variant


def names_of(family: Sequence[Revision]) -> dict[str, str]:
    """A distinct name for each member of a family, by scenario id."""
    names = ["The original", *(wording.title(member.scenario.name) for member in family[1:])]
    return {
        member.scenario_id: f"{name} ({row + 1})" if name in names[:row] else name
        for row, (member, name) in enumerate(zip(family, names, strict=True))
    }


def goals_differ(scenarios: Sequence[Scenario]) -> bool:
    """Whether the scenarios price plans differently: by the weights of terms or needs, golden times or deadlines."""

    def goal(scenario: Scenario) -> object:
        golden = {
            one.id: (one.golden_hours, one.weight_after, one.golden_penalty)
            for one in scenario.demands
            if one.golden_hours is not None
        }
        deadlines = {site.id: (site.start_by, site.late_weight) for site in scenario.sites if site.start_by is not None}
        return {term: weight for term, weight in scenario.objective.items() if weight}, golden, deadlines

    importances = defaultdict(set)
    for demand in (demand for scenario in scenarios for demand in scenario.demands):
        importances[demand.id].add(importance_of(demand))
    weighs_otherwise = any(len(own - {None}) > 1 for own in importances.values())
    return weighs_otherwise or any(goal(other) != goal(scenarios[0]) for other in scenarios[1:])


def compare(results: Sequence[tuple[str, PlanResult]], judge: Scenario) -> list[ComparedPlan]:
    """Deleting a community or a need that has to wait in some other variant counts as never reaching it."""
    awaited = {demand for _, result in results for demand, hours in opening_times(result.plan).items() if hours != 0}
    first = results[0][1]
    entries = []
    for name, result in results:
        scenario = result.revision.scenario
        opens = opening_times(result.plan)
        communities = _with_deleted_needs(scenario, [other.revision.scenario for _, other in results])
        never = {demand for demand in awaited if opens.get(demand) is None}
        score = PlanScore(*shortfall_of(communities, never), price_under(judge, scenario, result.plan))
        entries.append(ComparedPlan(name, result, score, wait_change(communities, opening_times(first.plan), opens)))
    return entries


def _with_deleted_needs(scenario: Scenario, others: Sequence[Scenario]) -> list[Community]:
    """The scenario's communities, with every need that only the others have."""
    needs: dict[str, list[Demand]] = defaultdict(list)
    known = set()
    for community in (community for one in (scenario, *others) for community in communities_of(one)):
        needs[community.id] += [need for need in community.needs if need.id not in known]
        known |= {need.id for need in community.needs}
    return [Community(key, tuple(own)) for key, own in needs.items() if own]


def verdict(entries: Sequence[ComparedPlan], judge: Scenario) -> str:
    """Which plan is best, by how much, and for whom."""
    first, *others = entries
    best = min(entries, key=lambda entry: entry.score)
    rival = min(others, key=lambda entry: entry.score)
    theirs = rival.score
    ours = first.score
    effect = effects(rival.change)
    if theirs.shortfall != ours.shortfall:
        loser = first if best is rival else rival
        left = left_out(loser.score, best.score)
        uncounted = "whom" if loser.score.unreached > best.score.unreached else "which"
        return f"“{best.name}” is best: “{loser.name}” leaves {left}, {uncounted} its cost does not count."
    if abs(theirs.cost - ours.cost) <= OPTIMALITY_TOLERANCE * ours.cost:
        sentence = f"“{rival.name}” does as well as “{first.name}”{f': it {effect}' if effect else ''}."
        sooner = first.result.plan.terms["makespan"] - rival.result.plan.terms["makespan"]
        if abs(sooner) >= NOTICEABLE_HOURS:
            sentence += f" Its repairs finish {wording.duration(abs(sooner))} {'sooner' if sooner > 0 else 'later'}."
    else:
        gap = abs(theirs.cost - ours.cost)
        size = percent(gap / ours.cost) if ours.cost else f"{wording.number(gap)} {cost_unit(judge)}"
        if best is rival:
            sentence = f"“{best.name}” is best, and costs {size} less{f': it {effect}' if effect else ''}."
        else:
            sentence = f"“{best.name}” is best. “{rival.name}” costs {size} more{f': it {effect}' if effect else ''}."
    for entry in entries:
        if entry.score.cost < best.score.cost and entry.score.shortfall > best.score.shortfall:
            sentence += f" “{entry.name}” looks cheaper, but leaves {left_out(entry.score, best.score)}."
    return sentence
