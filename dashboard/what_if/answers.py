"""What each study found, in a sentence."""

from collections.abc import Mapping, Sequence

from dashboard.views import wording
from dashboard.views.goals import cost_unit
from dashboard.views.services import service_named
from dashboard.what_if.sentences import LITTLE, about, crews_sentence, percent
from dashboard.what_if.studies import DepotTrials, KeySites, RobustPlan, SweptPlan, WeakRoad
from solver import Demand, Plan, Scenario
from solver.analysis.comparison import NOTICEABLE_HOURS, opening_times, price_under, score_of
from solver.analysis.depots import is_clear, rank_depots
from solver.analysis.fairness import unfairness, waits
from solver.model.communities import community_by_demand
from solver.model.plan import OPTIMALITY_TOLERANCE
from solver.model.scenario import Term

SAFE_ENOUGH = 0.05  # the chance of a broken promise


def crews(scenario: Scenario, options: Sequence[SweptPlan]) -> str:
    """What the next crews would buy."""
    plans = {int(one.value): (score_of(scenario, one.plan), opening_times(one.plan)) for one in options}
    return crews_sentence(scenario, plans)


def frontier(scenario: Scenario, options: Sequence[SweptPlan]) -> list[SweptPlan]:
    """The plans that no other beats on both waiting and finish, least waiting first."""
    fewest = min(score_of(scenario, one.plan).shortfall for one in options)
    fit = [one for one in options if score_of(scenario, one.plan).shortfall == fewest]
    kept: list[SweptPlan] = []
    for option in sorted(fit, key=lambda one: (one.plan.terms["isolation"], one.plan.terms["makespan"], one.value)):
        if not kept or option.plan.terms["makespan"] <= kept[-1].plan.terms["makespan"] - NOTICEABLE_HOURS:
            kept.append(option)
    return kept


def bargain(points: Sequence[SweptPlan], own: Plan) -> SweptPlan:
    """The quickest that adds little waiting to one's own plan, or else the one with the least waiting."""
    most = own.terms["isolation"] * (1 + LITTLE)
    return next((one for one in reversed(points) if one.plan.terms["isolation"] <= most), points[0])


def trade_off(points: Sequence[SweptPlan], own: Plan) -> str:
    """How much sooner the repairs could finish, and for how much more waiting."""
    end = own.terms["makespan"]
    waiting = own.terms["isolation"]
    quicker = [one for one in points if one.plan.terms["makespan"] <= end - NOTICEABLE_HOURS]
    if not quicker:
        return f"No plan was found that finishes sooner than yours, which takes {wording.duration(end)}."

    def price(terms: Mapping[Term, float]) -> str:
        if terms["isolation"] <= waiting * (1 + OPTIMALITY_TOLERANCE):
            return "with no more time cut off"
        return f"for {_more(waiting, terms['isolation'], 'person-hours')} more time cut off"

    cheap = bargain(quicker, own).plan.terms
    quickest = quicker[-1].plan.terms
    sentence = f"The repairs can finish {wording.duration(end - cheap['makespan'])} sooner, {price(cheap)}"
    if cheap is not quickest:
        sentence += f"; or {wording.duration(end - quickest['makespan'])} sooner, {price(quickest)}"
    return f"{sentence}."


def advised(cautions: Sequence[RobustPlan]) -> RobustPlan:
    """The least caution that is safe enough, or else the most."""
    safe = (one for one in cautions if max(one.cost_violation, one.latency_violation) <= SAFE_ENOUGH)
    return next(safe, cautions[-1])


def caution_name(scenario: Scenario, caution: RobustPlan) -> str:
    """A robust plan's label, such as: 2 long repairs for each crew"""
    if caution.overruns >= len(scenario.sites):
        return "All repairs being long"
    if not caution.overruns:
        return "No long repair"
    return f"{wording.counted(caution.overruns, 'long repair')} for each crew"


def caution(scenario: Scenario, cautions: Sequence[RobustPlan], chosen: RobustPlan) -> str:
    """What one robust plan promises, how often it fails to, and what it costs over a plan with no margin."""
    if longest := waits(scenario, chosen.plan).longest:
        late = percent(chosen.latency_violation)
        sentence = f"This plan promises a longest wait of {about(longest)}, and is late somewhere in {late} of runs."
    else:
        sentence = f"This plan costs more than it promises in {percent(chosen.cost_violation)} of runs."
    if chosen.overruns and not cautions[0].overruns:
        price = _more(cautions[0].plan.cost or 0, chosen.plan.cost or 0, cost_unit(scenario))
        sentence += f" Its promised cost is {price} above that of a plan with no margin."
    return sentence


def key_sites(scenario: Scenario, found: KeySites) -> str:
    """Where a delay hurts most, and which site it would pay most to have open."""
    if not found.harms:
        return "Every site is open already."
    names = {site.id: site.label for site in scenario.sites}
    unit = cost_unit(scenario)
    harm = found.harms[0]
    delay = wording.duration(found.delay_hours)
    if harm.cost <= 0:
        sentence = f"A delay of {delay} at any one site costs nothing."
    else:
        who = f"holds up {wording.people(harm.people)}" if harm.people else f"adds {wording.number(harm.cost)} {unit}"
        sentence = f"A delay hurts most at “{names[harm.site]}”: {delay} there {who}."
    if found.gains and (gain := found.gains[0]).people > 0:
        sentence += f" Opening “{names[gain.site]}” now would reach {wording.people(gain.people)} who have no way in."
    elif found.gains and gain.cost > 0:
        sentence += f" Opening “{names[gain.site]}” now would save most: {wording.number(gain.cost)} {unit}."
    return sentence


def fairest(scenario: Scenario, own: Plan, options: Sequence[SweptPlan]) -> SweptPlan | None:
    """None unless it is fairer than the scenario's own plan."""
    best = min(options, key=lambda one: (unfairness(scenario, one.plan), price_under(scenario, scenario, one.plan)))
    return best if unfairness(scenario, best.plan) < unfairness(scenario, own) else None


def fairness(scenario: Scenario, own: Plan, fair: SweptPlan | None) -> str:
    """How far the fair plan cuts the longest wait, and at what price."""
    before = waits(scenario, own)
    if not before.longest:
        return "No community that the plan reaches has to wait."
    longest = wording.duration(before.longest)
    if fair is None:
        return f"The longest wait is {longest}, and no fairer plan was found."
    after = waits(scenario, fair.plan)
    cost = own.cost or 0
    fair_cost = price_under(scenario, scenario, fair.plan)
    is_free = fair_cost <= cost * (1 + OPTIMALITY_TOLERANCE)
    price = "at no extra cost" if is_free else f"for {_more(cost, fair_cost, cost_unit(scenario))} more cost"
    if before.longest - after.longest < NOTICEABLE_HOURS:
        return f"The longest wait stays {longest}, but the fair plan shortens the next longest, {price}."
    return f"The fair plan cuts the longest wait from {longest} to {wording.duration(after.longest)}, {price}."


def road_name(scenario: Scenario, road: WeakRoad) -> str:
    """A weak stretch's main road, or else the largest community that hangs on it."""
    if road.stretch.names:
        return road.stretch.names[0]
    communities = community_by_demand(scenario)
    served = max(map(communities.__getitem__, road.stretch.demands), key=lambda one: one.people)
    return f"Road to {served.label}"


def weak_roads(scenario: Scenario, roads: Sequence[WeakRoad], *, complete: bool) -> str:
    """The one cut that isolates most people. `complete` is false for a study that was stopped."""
    if not roads:
        lack = _lack(scenario.demands)
        return f"No single cut leaves anybody {lack}." if complete else "None was found before you stopped."
    worst = roads[0].stretch
    lack = _lack([demand for demand in scenario.demands if demand.id in worst.demands])
    return (
        f"The weakest link is “{road_name(scenario, roads[0])}”: one cut anywhere along {length(worst.km)} of it "
        f"leaves {wording.people(worst.people)} {lack}."
    )


def _lack(demands: Sequence[Demand]) -> str:
    """What these would lack with no road, such as: without relief, or too far from a hospital"""
    services = sorted({demand.service for demand in demands if demand.by_road}, key=lambda service: service or "")
    return ", or ".join(service_named(one).lacking if one else "without relief" for one in services or [None])


def length(km: float) -> str:
    """Such as: 3.2 km, or 450 m"""
    return f"{wording.number(km)} km" if km >= 1 else f"{km * 1000:.0f} m"


def depots(scenario: Scenario, found: DepotTrials) -> str:
    """The best base, or that the best two are too close to call."""
    best, second, *_ = rank_depots(found.disasters)
    name = found.names[best.depot]
    rival = found.names[second.depot]
    over = f"Over {wording.counted(len(found.disasters), 'sampled disaster')}"
    if best.mean.unreached < second.mean.unreached:
        fewer = wording.people(second.mean.unreached - best.mean.unreached)
        return f"{over}, “{name}” is the best base: on average it reaches {fewer} more than “{rival}”."
    if second.mean.cost <= best.mean.cost * (1 + OPTIMALITY_TOLERANCE):
        return f"{over}, “{name}” and “{rival}” do equally well."
    extra = _more(best.mean.cost, second.mean.cost, cost_unit(scenario))
    if not is_clear(found.disasters, best.depot, second.depot):
        return (
            f"{over}, “{name}” and “{rival}” are too close to call: the second costs {extra} more, which may be luck."
        )
    return (
        f"{over}, “{name}” is the best base, unbeaten in {percent(best.wins)} of them. "
        f"“{rival}” costs {extra} more on average."
    )


def _more(old: float, new: float, unit: str) -> str:
    extra = max(0.0, new - old)
    return percent(extra / old) if old else f"{wording.number(extra)} {unit}"
