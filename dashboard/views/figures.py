"""Headline figures."""

from collections.abc import Collection
from typing import Literal, NamedTuple

from dashboard.views import wording
from dashboard.views.goals import cost_unit
from dashboard.views.plan_view import PlanView
from solver import Plan, Scenario
from solver.analysis.comparison import score_of


class KeyFigure(NamedTuple):
    """One card of a headline: a label, a large value and a line below it."""

    label: str
    value: str
    detail: str
    tone: Literal["plain", "good", "bad"] = "plain"


def situation_figures(scenario: Scenario, cut_off: Collection[str]) -> list[KeyFigure]:
    """The people cut off and the work to do, which need no plan."""
    people = sum(demand.weight for demand in scenario.demands if demand.id in cut_off)
    to_repair = [site for site in scenario.sites if site.open_at is None and not site.leave_out]
    work = wording.duration(sum(site.repair_hours for site in to_repair))
    communities = wording.communities(len(scenario.demands))
    crews = wording.counted(len(scenario.crews), "crew")
    figures = [
        KeyFigure(
            "People cut off",
            wording.number(people),
            f"in {len(cut_off):,} of {communities}" if scenario.demands else "No communities yet",
            "bad" if cut_off else "plain",
        ),
        KeyFigure(
            "Sites to repair", f"{len(to_repair):,}", f"{work} for {crews}" if scenario.sites else "None marked yet"
        ),
    ]
    counts_people = scenario.demands or scenario.weight("isolation") or scenario.weight("relief_travel")
    return figures if counts_people else figures[1:]


def plan_figures(plan_view: PlanView, baseline: Plan | None) -> list[KeyFigure]:
    """Who waits and how long, when the repairs end, the gain over `baseline`, and how good the plan is."""
    scenario = plan_view.scenario
    plan = plan_view.plan
    repairs = {stop.site for route in plan.crews for stop in route.stops}
    working = wording.counted(sum(bool(route.stops) for route in plan.crews), "crew")
    left = f"; {len(plan.unrepaired):,} left" if plan.unrepaired else ""
    ends = [activity.end for day in plan_view.past.values() for activity in day if activity.kind == "Repairing"]
    finish = _deadline("Repairs finished", max([plan.terms.get("makespan", 0), *ends]), plan_view)
    sites = wording.counted(len(repairs), "more site" if ends else "site")
    return [
        *(_reach(plan_view) if scenario.demands else []),
        KeyFigure(*finish, f"{sites} by {working}{left}"),
        *([_saving(scenario, plan, baseline)] if baseline and plan.method != "nearest" else []),
        _in_doubt(_quality(scenario, plan), plan_view),
    ]


def _reach(plan_view: PlanView) -> list[KeyFigure]:
    now = plan_view.scenario.now
    demands = plan_view.scenario.demands
    waiting = [demand for demand in demands if (opens := plan_view.opens[demand.id]) is None or opens > now]
    never = [demand for demand in waiting if plan_view.opens[demand.id] is None]
    people = wording.number(sum(demand.weight for demand in waiting))
    cut_off = KeyFigure("People waiting for a road", people, f"in {wording.communities(len(waiting))}", "bad")
    if not waiting:
        return [cut_off._replace(detail="Everyone can be reached now", tone="good")]
    last = max(plan_view.opens[demand.id] or 0 for demand in waiting)
    if never:
        lost = wording.number(sum(demand.weight for demand in never))
        rest = f"; the rest {plan_view.clock.by(plan_view.clock.rounded_up(last))}" if len(never) < len(waiting) else ""
        return [cut_off, KeyFigure("People never reached", lost, f"in {wording.communities(len(never))}{rest}", "bad")]
    total = sum(demand.weight for demand in waiting)
    reached = 0.0
    for demand in sorted(waiting, key=lambda demand: plan_view.opens[demand.id] or 0):
        reached += demand.weight
        if reached >= total / 2:
            break
    half = plan_view.clock.by(plan_view.clock.rounded_up(plan_view.opens[demand.id] or 0))
    return [cut_off, KeyFigure(*_deadline("Everyone reached", last, plan_view), f"half of them {half}")]


def _deadline(event: str, hours: float, plan_view: PlanView) -> tuple[str, str]:
    word = "by" if plan_view.clock.start else "at" if plan_view.scenario.now else "in"
    return f"{event} {word}", plan_view.clock.time(plan_view.clock.rounded_up(hours))


def _saving(scenario: Scenario, plan: Plan, baseline: Plan) -> KeyFigure:
    label = "Against nearest site first"
    theirs = baseline.cost or 0
    # A cost leaves out the people who are never reached.
    if lost := score_of(scenario, plan).unreached - score_of(scenario, baseline).unreached:
        if lost > 0:
            return KeyFigure(label, "Worse", f"{wording.people(lost)} fewer are reached", "bad")
        return KeyFigure(label, "Better", f"{wording.people(-lost)} more are reached", "good")
    saved = theirs - (plan.cost or 0)
    if abs(saved) <= 1e-6 * theirs:
        return KeyFigure(label, "The same", "The usual rule does as well here")
    amount = f"{wording.number(abs(saved))} {cost_unit(scenario)}"
    if saved < 0:
        return KeyFigure(label, "Worse", f"by {amount}: keep improving", "bad")
    percent = 100 * saved / theirs
    return KeyFigure(label, f"{percent:.0f}% better" if percent >= 1 else "A little better", f"{amount} saved", "good")


def _in_doubt(quality: KeyFigure, plan_view: PlanView) -> KeyFigure:
    """A proof is about the scenario as it was entered, and says nothing if that is wrong."""
    if not plan_view.serious_findings:
        return quality
    findings = wording.counted(len(plan_view.serious_findings), "serious finding")
    lead = "from the best, but" if quality.value.startswith("At most") else "But"
    return quality._replace(detail=f"{lead} see {findings} below", tone="bad")


def _quality(scenario: Scenario, plan: Plan) -> KeyFigure:
    label = "How good is it?"
    cost = f"{wording.number(plan.cost or 0)} {cost_unit(scenario)}"
    if plan.status == "optimal":
        return KeyFigure(label, "Proven best", f"No plan beats {cost}" if plan.cost else "It costs nothing", "good")
    if plan.bound and plan.cost is not None:
        return KeyFigure(label, f"At most {wording.gap_words(plan.cost, plan.bound)}", "from the best possible")
    return KeyFigure(label, "Nearest first" if plan.method == "nearest" else "Best found", f"{cost}; not proven best")
