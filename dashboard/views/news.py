"""News and replanning, in plain words."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from dashboard.views import wording
from dashboard.views.goals import cost_unit
from dashboard.views.numbering import site_tags
from dashboard.views.services import is_relief_alone, need_labels
from solver import Scenario
from solver.model.events import Event, EventKind

if TYPE_CHECKING:
    from solver.live.orders import OrderChange
    from solver.live.replan_comparison import ReplanComparison
    from solver.live.response import ResponseScore

KIND_NAMES: Mapping[EventKind, str] = {
    "new_site": "New damage",
    "started": "A crew starts a repair",
    "finished": "A repair is finished",
    "late": "A repair is running late",
    "clear": "A site is found clear",
    "failed": "A repair has failed",
    "deadline": "A site's deadline changes",
    "new_crew": "A crew arrives, or is back",
    "breakdown": "A crew breaks down",
    "moved": "A crew is somewhere else",
    "works_until": "A crew works until another time",
    "stood_down": "A crew is stood down",
    "new_shifts": "A crew's shifts change",
    "road": "A road is slower or faster",
    "need": "A community's need changes",
}


def crew_names(scenario: Scenario) -> dict[str, str]:
    """The name of every crew that has been on duty, by its id, in a fixed order."""
    past = scenario.past
    names = {crew: crew for crew in past.days} if past else {}
    absent = {crew: str(one.crew.get("name") or crew) for crew, one in past.absent.items()} if past else {}
    return names | absent | {crew.id: crew.label for crew in scenario.crews}


def site_names(scenario: Scenario) -> dict[str, str]:
    """Each site's name with its number, by its id. In a flood, hundreds may have the same name."""
    tags = site_tags(scenario)
    return {site.id: f"{site.label} ({tags[site.id]})" for site in scenario.sites}


def event_words(scenario: Scenario, event: Event, time: Callable[[float], str]) -> str:
    """One piece of news as a sentence. `time` turns an hour into words."""
    site = site_names(scenario).get(event.id or "", event.name or event.id or "unnamed")
    crew = crew_names(scenario).get(event.id or "", event.name or event.id or "A crew")
    work = "" if event.hours is None else f", with {wording.duration(event.hours)} of work"
    until = "" if event.until is None else time(event.until)
    shifts = " and ".join(event.shifts or ()) or "round the clock"
    match event.kind:
        case "new_site":
            return f"New damage: {site}{work}."
        case "started":
            return f"{crew_names(scenario).get(event.crew or '', event.crew)} starts work at {site}."
        case "deadline":
            return _deadline_words(scenario, event, site, time)
        case "finished" | "clear":
            return f"{site} is {event.kind}."
        case "late":
            delay = f"it ends at {until}" if until else f"by {wording.duration(event.hours or 0)}"
            return f"{site} is running late: {delay}."
        case "failed":
            return f"{site} has failed again{work}."
        case "new_crew":
            return f"{crew} arrives{until and f', ready at {until}'}." + f" It works {shifts}." * bool(event.shifts)
        case "breakdown":
            return f"{crew} breaks down{until and f', back at {until}'}{work and f'{work} left'}."
        case "moved":
            places = {one.id: one.label for one in (*scenario.demands, *scenario.depots, *scenario.sites)}
            return f"{crew} is {f'at {places.get(event.place, event.place)}' if event.place else 'somewhere else'}."
        case "works_until":
            return f"{crew} works until {until}."
        case "stood_down":
            return f"{crew} is stood down until {until or 'its next shift'}."
        case "new_shifts":
            return f"{crew} now works {shifts}."
        case "road":
            return f"{event.name or 'A road'} takes {event.factor:g} times as long to drive."
    needs = [] if event.weight is None else [wording.people(event.weight)]
    needs += [] if event.golden_hours is None else [f"golden time {time(event.golden_hours)}"]
    name = need_labels(scenario).get(event.id or "", event.id)
    return f"{name}: {', '.join(needs) or 'its harm after the golden time changes'}."


def _deadline_words(scenario: Scenario, event: Event, site: str, time: Callable[[float], str]) -> str:
    terms = [] if event.start_by is None else [f"work must start by {time(event.start_by)}"]
    terms += [] if event.late_weight is None else [f"an hour late costs {wording.number(event.late_weight)}"]
    unused = "" if scenario.weight("lateness") else " The goal gives lateness no weight, so plans do not heed it."
    return f"{site}: {', and '.join(terms)}.{unused}"


def change_words(scenario: Scenario, change: "OrderChange") -> str:
    """How a replan changed one crew's orders."""
    labels = site_names(scenario)
    parts = []
    if not change.after:
        parts.append("Has no more work")
    elif change.before[:1] != change.after[:1]:
        instead = f", not {labels[change.before[0]]}" if change.before else ""
        parts.append(f"Goes next to {labels[change.after[0]]}{instead}")
    for verb, sites, others in (("Takes on", change.after, change.before), ("Gives up", change.before, change.after)):
        if names := [labels[site] for site in sites if site not in others]:
            parts.append(f"{verb} {wording.listing(names)}")
    return ". ".join(parts or ["The same sites and next stop, in a new order"]) + "."


def verdict_words(scenario: Scenario, verdict: "ReplanComparison", *, appended: bool) -> str:
    """What the orders gain over carrying on. With `appended`, carrying on has itself given some crew more work."""

    def amount(gain: float) -> str:
        share = f" ({100 * gain / verdict.to_come:.1f}% of the cost still to come)" if gain < verdict.to_come else ""
        return f"{wording.number(gain)} {cost_unit(scenario)}{share}"

    chosen = verdict.chosen
    carrying_on = verdict.carrying_on
    least = 1e-6 * verdict.carrying_on.cost
    if chosen.unreached < carrying_on.unreached:
        people = wording.people(carrying_on.unreached - chosen.unreached)
        return f"They {'reach' if is_relief_alone(scenario) else 'serve'} {people} whom carrying on would not."
    if chosen.undone < carrying_on.undone:
        return "Carrying on would leave work undone that they do."
    if chosen.unreached > carrying_on.unreached or verdict.gain < -least:
        return f"Against carrying on, these orders {difference_words(scenario, chosen, carrying_on)}."
    if verdict.gain > least:
        pinned = any(site.crew or site.not_crews or site.leave_out for site in scenario.sites if site.open_at is None)
        return f"They gain {amount(verdict.gain)} over carrying on{' within the pins' * pinned}."
    advice = "Otherwise carry on" if appended else "Carry on"
    if (forgone := carrying_on.cost - verdict.best.cost) > least:
        return f"{advice}: replanning would gain only {amount(forgone)}. The least gain is {verdict.least_gain:g}%."
    return f"{advice}: nothing better was found."


def difference_words(scenario: Scenario, score: "ResponseScore", rival: "ResponseScore") -> str:
    """How one plan compares with a rival, such as "cost 1,200 person-hours more".

    A cost leaves out those never reached, so they come first.
    """
    people = score.unreached - rival.unreached
    if people and not is_relief_alone(scenario):
        count = wording.people(abs(people))
        return f"leave {count} with a need unmet" if people > 0 else f"meet every need of {count} more"
    if people:
        return f"leave {wording.people(people)} unreached" if people > 0 else f"reach {wording.people(-people)} more"
    if score.undone != rival.undone and not is_relief_alone(scenario):
        return f"leave {'more' if score.undone > rival.undone else 'less'} undone"
    extra = score.cost - rival.cost
    if abs(extra) <= 1e-6 * rival.cost:
        return "cost nothing"
    return f"{'cost' if extra > 0 else 'save'} {wording.number(abs(extra))} {cost_unit(scenario)}"
