"""Variants of a scenario: making them, and telling which is better."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dashboard.views import wording
from dashboard.views.goals import GOALS, cost_unit
from dashboard.what_if.sentences import effects, people_of, percent
from dashboard.workspace.library import free_name
from dashboard.workspace.store import PlanResult, Revision, WorkspaceStore
from solver import Plan, Scenario
from solver.analysis.comparison import (
    NOTICEABLE_HOURS,
    PlanScore,
    WaitChange,
    opening_times,
    price_under,
    score_of,
    wait_change,
)
from solver.analysis.vary import with_crews, with_repair_factor
from solver.model.plan import OPTIMALITY_TOLERANCE

MOST_COMPARED = 4
FEWER_CREWS = "One crew fewer"

QUICK_CHANGES: dict[str, Callable[[Scenario], Scenario]] = {
    "One more crew": lambda scenario: with_crews(scenario, len(scenario.crews) + 1),
    FEWER_CREWS: lambda scenario: with_crews(scenario, max(1, len(scenario.crews) - 1)),
    "Repairs take half as long again": lambda scenario: with_repair_factor(scenario, 1.5),
    GOALS[-1].name: lambda scenario: scenario.replace(objective=GOALS[-1].objective),
}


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
    """Whether the scenarios price plans differently: by weights, golden times or deadlines."""

    def goal(scenario: Scenario) -> object:
        golden = {
            one.id: (one.golden_hours, one.weight_after, one.golden_penalty)
            for one in scenario.demands
            if one.golden_hours is not None
        }
        deadlines = {site.id: (site.start_by, site.late_weight) for site in scenario.sites if site.start_by is not None}
        return {term: weight for term, weight in scenario.objective.items() if weight}, golden, deadlines

    return any(goal(other) != goal(scenarios[0]) for other in scenarios[1:])


def compare(results: Sequence[tuple[str, PlanResult]], judge: Scenario) -> list[ComparedPlan]:
    """Deleting a community that some other variant has to reconnect counts as never reaching it."""
    waiting = {
        demand.id: demand.weight
        for _, result in reversed(results)
        for opens in [opening_times(result.plan)]
        for demand in result.revision.scenario.demands
        if opens.get(demand.id) != 0
    }
    first = results[0][1]
    entries = []
    for name, result in results:
        scenario = result.revision.scenario
        plan = result.plan
        own = people_of(scenario)
        unreached = score_of(scenario, plan).unreached + sum(n for demand, n in waiting.items() if demand not in own)
        change = wait_change(people_of(first.revision.scenario) | own, opening_times(first.plan), opening_times(plan))
        entries.append(ComparedPlan(name, result, PlanScore(unreached, price_under(judge, scenario, plan)), change))
    return entries


def verdict(entries: Sequence[ComparedPlan], judge: Scenario) -> str:
    """Which plan is best, by how much, and for whom."""
    first, *others = entries
    best = min(entries, key=lambda entry: entry.score)
    rival = min(others, key=lambda entry: entry.score)
    theirs = rival.score
    ours = first.score
    effect = effects(rival.change)
    if theirs.unreached != ours.unreached:
        loser = first if best is rival else rival
        left = wording.people(abs(theirs.unreached - ours.unreached))
        return f"“{best.name}” is best: “{loser.name}” leaves {left} more unreached, whom its cost does not count."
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
        if entry.score.cost < best.score.cost and entry.score.unreached > best.score.unreached:
            left = wording.people(entry.score.unreached - best.score.unreached)
            sentence += f" “{entry.name}” looks cheaper, but leaves {left} more unreached."
    return sentence
