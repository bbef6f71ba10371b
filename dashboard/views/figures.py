"""Headline figures. Each person counts once, however many needs they have."""

from collections.abc import Collection
from typing import Literal, NamedTuple

from dashboard.languages import _, ngettext
from dashboard.views import wording
from dashboard.views.goals import cost_unit
from dashboard.views.plan_view import PlanView
from dashboard.views.services import is_relief_alone, people_lacking
from solver import Plan, Scenario
from solver.analysis.comparison import score_of
from solver.model.communities import Community, communities_of, people_among
from solver.model.plan import optimality_gap


class KeyFigure(NamedTuple):
    """One card of a headline: a label, a large value and a line below it."""

    label: str
    value: str
    detail: str
    tone: Literal["plain", "good", "bad"] = "plain"


def situation_figures(scenario: Scenario, cut_off: Collection[str]) -> list[KeyFigure]:
    """The people cut off and the work to do, which need no plan."""
    to_repair = [site for site in scenario.sites if site.open_at is None and not site.leave_out]
    work = wording.duration(sum(site.repair_hours for site in to_repair))
    detail = ngettext("{work} for {count} crew", "{work} for {count} crews", len(scenario.crews), work=work)
    count = wording.number(len(to_repair))
    sites = KeyFigure(_("Sites to repair"), count, detail if scenario.sites else _("None marked yet"))
    counts_people = scenario.demands or scenario.weight("isolation") or scenario.weight("relief_travel")
    return [_cut_off(scenario, cut_off), sites] if counts_people else [sites]


def _cut_off(scenario: Scenario, cut_off: Collection[str]) -> KeyFigure:
    communities = communities_of(scenario)
    people = wording.number(people_among(communities, cut_off))
    if not communities:
        return KeyFigure(_("People cut off"), people, _("No communities yet"))
    some = wording.number(len(_with_any(communities, cut_off)))
    detail = _("in {some} of {communities}", some=some, communities=wording.communities(len(communities)))
    tone: Literal["plain", "bad"] = "bad" if cut_off else "plain"
    if is_relief_alone(scenario):
        return KeyFigure(_("People cut off"), people, detail, tone)
    lacking = people_lacking(scenario, cut_off)
    by_service = [f"{service.name}: {wording.number(count)}" for service, count in lacking.items()]
    return KeyFigure(_("People in need"), people, ". ".join([detail, *by_service]), tone)


def plan_figures(plan_view: PlanView, baseline: Plan | None) -> list[KeyFigure]:
    """Who waits and how long, when the repairs end, the gain over `baseline`, and how good the plan is."""
    scenario = plan_view.scenario
    plan = plan_view.plan
    return [
        *(_reach(plan_view) if scenario.demands else []),
        _repairs(plan_view),
        *([_saving(scenario, plan, baseline)] if baseline and plan.method != "nearest" else []),
        _quality(plan_view),
    ]


def _repairs(plan_view: PlanView) -> KeyFigure:
    plan = plan_view.plan
    ends = [activity.end for day in plan_view.past.values() for activity in day if activity.kind == "Repairing"]
    crews = ngettext("{count} crew", "{count} crews", sum(bool(route.stops) for route in plan.crews))
    count = len(plan_view.visits)
    if ends:
        detail = ngettext("{count} more site by {crews}", "{count} more sites by {crews}", count, crews=crews)
    else:
        detail = ngettext("{count} site by {crews}", "{count} sites by {crews}", count, crews=crews)
    if plan.unrepaired:
        detail += "; " + ngettext("{count} left", "{count} left", len(plan.unrepaired))
    labels = (_("Repairs finished by"), _("Repairs finished at"), _("Repairs finished in"))
    return KeyFigure(*_deadline(labels, max([plan.terms.get("makespan", 0), *ends]), plan_view), detail)


def _reach(plan_view: PlanView) -> list[KeyFigure]:
    communities = plan_view.communities
    clock = plan_view.clock
    by_road = is_relief_alone(plan_view.scenario)
    never = {demand for demand, opens in plan_view.opens.items() if opens is None}
    waiting = never | {demand for demand, opens in plan_view.opens.items() if (opens or 0) > plan_view.scenario.now}

    def figure(label: str, demands: set[str]) -> KeyFigure:
        where = _("in {communities}", communities=wording.communities(len(_with_any(communities, demands))))
        return KeyFigure(label, wording.number(people_among(communities, demands)), where, "bad")

    cut_off = figure(_("People waiting for a road") if by_road else _("People waiting for a road or service"), waiting)
    if not waiting:
        return [cut_off._replace(detail=_("Everyone can be reached now"), tone="good")]
    last = max(plan_view.opens[demand] or 0 for demand in waiting)
    if never:
        lost = figure(_("People never reached") if by_road else _("People with a need never met"), never)
        rest = "; " + _("the rest {when}", when=clock.by(clock.rounded_up(last))) if never < waiting else ""
        return [cut_off, lost._replace(detail=lost.detail + rest)]
    half = clock.by(clock.rounded_up(_half_served(plan_view, waiting)))
    if by_road:
        labels = (_("Everyone reached by"), _("Everyone reached at"), _("Everyone reached in"))
    else:
        labels = (_("Every need met by"), _("Every need met at"), _("Every need met in"))
    return [cut_off, KeyFigure(*_deadline(labels, last, plan_view), _("half of them {when}", when=half))]


def _half_served(plan_view: PlanView, waiting: set[str]) -> float:
    """When half of those who wait have all that they need."""
    served = []
    for community in _with_any(plan_view.communities, waiting):
        needs = [need.id for need in community.needs if need.id in waiting]
        served.append((max(plan_view.opens[need] or 0 for need in needs), people_among([community], needs)))
    left = sum(people for _hours, people in served) / 2
    for hours, people in sorted(served):
        left -= people
        if left <= 0:
            return hours
    return max(served)[0]


def _with_any(communities: list[Community], demands: Collection[str]) -> list[Community]:
    return [community for community in communities if any(need.id in demands for need in community.needs)]


def _deadline(labels: tuple[str, str, str], hours: float, plan_view: PlanView) -> tuple[str, str]:
    """The labels are for a clock time, for hours once the response is under way, and for hours at its start."""
    label = labels[0 if plan_view.clock.start else 1 if plan_view.scenario.now else 2]
    return label, plan_view.clock.time(plan_view.clock.rounded_up(hours))


def _saving(scenario: Scenario, plan: Plan, baseline: Plan) -> KeyFigure:
    label = _("Against nearest site first")
    theirs = baseline.cost or 0
    # A cost leaves out the people who are never reached.
    if lost := score_of(scenario, plan).unreached - score_of(scenario, baseline).unreached:
        if lost > 0:
            return KeyFigure(label, _("Worse"), _("{people} fewer are reached", people=wording.people(lost)), "bad")
        return KeyFigure(label, _("Better"), _("{people} more are reached", people=wording.people(-lost)), "good")
    saved = theirs - (plan.cost or 0)
    if abs(saved) <= 1e-6 * theirs:
        return KeyFigure(label, _("The same"), _("The usual rule does as well here"))
    amount = f"{wording.number(abs(saved))} {cost_unit(scenario)}"
    if saved < 0:
        return KeyFigure(label, _("Worse"), _("by {amount}: keep improving", amount=amount), "bad")
    percent = 100 * saved / theirs
    value = _("{percent}% better", percent=round(percent)) if percent >= 1 else _("A little better")
    return KeyFigure(label, value, _("{amount} saved", amount=amount), "good")


def _quality(plan_view: PlanView) -> KeyFigure:
    plan = plan_view.plan
    label = _("How good is it?")
    cost = f"{wording.number(plan.cost or 0)} {cost_unit(plan_view.scenario)}"
    findings = len(plan_view.serious_findings)
    doubt = ngettext("But see {count} serious finding below", "But see {count} serious findings below", findings)
    if plan.status == "optimal":
        detail = _("No plan beats {cost}", cost=cost) if plan.cost else _("It costs nothing")
        quality = KeyFigure(label, _("Proven best"), detail, "good")
    elif not plan.bound or plan.cost is None:
        value = _("Nearest first") if plan.method == "nearest" else _("Best found")
        quality = KeyFigure(label, value, _("{cost}; not proven best", cost=cost))
    elif optimality_gap(plan.cost, plan.bound) > wording.WIDE_GAP:
        detail = _("The proof is not yet close: within {gap}", gap=wording.gap_words(plan.cost, plan.bound))
        quality = KeyFigure(label, _("Best found"), detail)
    else:
        value = _("At most {gap}", gap=wording.gap_words(plan.cost, plan.bound))
        quality = KeyFigure(label, value, _("from the best possible"))
        doubt = ngettext(
            "from the best, but see {count} serious finding below",
            "from the best, but see {count} serious findings below",
            findings,
        )
    # A proof is about the scenario as it was entered, and says nothing if that is wrong.
    return quality._replace(detail=doubt, tone="bad") if findings else quality
