"""A plan as tables. Times are hours from the start of the response."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from dashboard.languages import N_, _
from dashboard.views import wording
from dashboard.views.colours import CrewStyle
from dashboard.views.goals import TERM_NAMES, TERM_UNITS
from dashboard.views.next_orders import coming_orders
from dashboard.views.plan_view import MOMENT, PlanView
from dashboard.views.reasons import last_obstacles, reason_for, reasons
from dashboard.views.services import is_relief_alone, need_labels, service_named
from dashboard.views.shifts import rest_words, rests_of, shifts_of, work_words
from dashboard.views.solver_words import reason_words
from dashboard.views.work_orders import WorkOrder, work_orders
from solver import Scenario
from solver.model.communities import communities_of, people_of
from solver.model.scenario import TERMS

TIME_COLUMNS = (N_("Arrives"), N_("Starts"), N_("Finishes"), N_("Reached at"), N_("Reached after"), N_("Golden time"))


class DisplayTable(NamedTuple):
    """Column names and plain rows, so that an export need not import pandas."""

    columns: list[str]
    rows: Sequence[Sequence[Any]]


class CurrentOrder(NamedTuple):
    """What a crew's card says: its next task, with the times and the reason."""

    style: CrewStyle
    crew: str
    task: str
    detail: str


def by_crew(plan_view: PlanView) -> DisplayTable:
    """Every stop, crew by crew, with its times and its reason."""
    why = reasons(plan_view)
    rows = [
        (
            plan_view.stop_label(crew.id, stop.site),
            crew.label,
            plan_view.sites[stop.site].label,
            stop.arrive,
            stop.start,
            stop.finish,
            why[stop.site],
        )
        for crew in plan_view.scenario.crews
        for stop in plan_view.routes[crew.id].stops
    ]
    return DisplayTable([_("Stop"), _("Crew"), _("Site"), _("Arrives"), _("Starts"), _("Finishes"), _("Why")], rows)


def by_day(plan_view: PlanView) -> tuple[DisplayTable, list[CrewStyle]]:
    """Every shift in order of time, with where it begins and ends; and the style of each row's crew."""
    shifts = [(crew, shift) for crew in plan_view.scenario.crews for shift in shifts_of(plan_view, crew)]
    shifts.sort(key=lambda pair: pair[1].begin)
    styles = [plan_view.styles[crew.id] for crew, _shift in shifts]
    rows = [
        (
            style.letter,
            plan_view.clock.day(shift.begin),
            plan_view.clock.span(shift.begin, shift.end),
            shift.begins.words,
            work_words(plan_view, crew, shift, "\n", by_order=True),
            shift.ending,
        )
        for style, (crew, shift) in zip(styles, shifts, strict=True)
    ]
    return DisplayTable([_("Crew"), _("Day"), _("At work"), _("Begins"), _("Work"), _("Ends")], rows), styles


def by_order(plan_view: PlanView, *, whole: bool) -> tuple[DisplayTable, list[CrewStyle]]:
    """The work orders of the next shift, or of the `whole` plan, crew by crew; and the style of each row's crew."""
    orders = [order for own in work_orders(plan_view).values() for order in (own if whole else coming_orders(own))]
    rows = [
        (
            order.label,
            order.crew.label,
            order.sentence,
            order.arrive,
            order.start,
            order.finish,
            reason_for(plan_view, order.site_ids),
        )
        for order in orders
    ]
    columns = [_("Order"), _("Crew"), _("Work"), _("Arrives"), _("Starts"), _("Finishes"), _("Why")]
    return DisplayTable(columns, rows), [plan_view.styles[order.crew.id] for order in orders]


def by_community(plan_view: PlanView) -> DisplayTable:
    """When and how each community is reached, with a row for each of its needs.

    Those never reached come first, then the others who wait, in order, then those who were never cut off.
    """
    last = last_obstacles(plan_view)
    labels = need_labels(plan_view.scenario)
    rows = []
    for relief in sorted(plan_view.plan.demands, key=lambda one: (one.opens is not None, one.opens == 0, one.opens)):
        demand = plan_view.demands[relief.id]
        if relief.opens is None:
            note = " ".join([_("Never reached."), reason_words(relief.reason or "")]).strip()
        elif relief.id in last:
            note = _("Opens with {site}.", site=plan_view.sites[last[relief.id]].label)
        else:
            note = _("Not cut off.")
        if demand.golden_hours is not None and (late := (relief.opens or 0) - demand.golden_hours) > MOMENT:
            note += " " + _("Misses its golden time by {duration}.", duration=wording.duration(late))
        rows.append((labels[relief.id], people_of(demand), relief.opens, demand.golden_hours, note))
    reached = _("Reached at") if plan_view.clock.start else _("Reached after")
    if any(row[3] is not None for row in rows):
        return DisplayTable([_("Community"), _("People"), reached, _("Golden time"), _("How")], rows)
    return DisplayTable([_("Community"), _("People"), reached, _("How")], [(*row[:3], row[4]) for row in rows])


def largest_cut_off(scenario: Scenario, cut_off: Collection[str], most: int) -> list[tuple[str, str]]:
    """The names and sizes of the `most` largest communities that lack something, with the services that they lack."""
    names_services = not is_relief_alone(scenario)
    rows = []
    for community in communities_of(scenario):
        if lacking := [need for need in community.needs if need.id in cut_off]:
            services = ", ".join(service_named(need.service).name.lower() for need in lacking * names_services)
            label = f"{community.label} ({services})" if services else community.label
            rows.append((label, max(map(people_of, lacking))))
    return [(label, wording.people(people)) for label, people in sorted(rows, key=lambda row: -row[1])[:most]]


def in_words(table: DisplayTable, plan_view: PlanView) -> DisplayTable:
    """The same table with every cell as text."""
    times = set(map(_, TIME_COLUMNS))

    def say(column: str, value: str | float | None) -> str:
        if value is None or isinstance(value, str):
            return value or ""
        return plan_view.clock.cell(value) if column in times else wording.number(value)

    return DisplayTable(table.columns, [list(map(say, table.columns, row)) for row in table.rows])


def left_out(plan_view: PlanView) -> DisplayTable:
    """The sites that no crew repairs, with the reasons."""
    rows = [(plan_view.sites[site.id].label, reason_words(site.reason)) for site in plan_view.plan.unrepaired]
    return DisplayTable([_("Site"), _("Why it is not repaired")], rows)


def cost_terms(plan_view: PlanView) -> DisplayTable:
    """Each term of the cost, with its value, unit and weight."""
    terms = plan_view.plan.terms
    weight = plan_view.scenario.weight
    rows = [(TERM_NAMES[term], terms.get(term, 0), TERM_UNITS[term], weight(term)) for term in TERMS]
    return DisplayTable(["Term", "Value", "Unit", "Weight"], rows)


def first_orders(plan_view: PlanView) -> list[CurrentOrder]:
    """Where each crew goes first."""
    cards = []
    for crew in plan_view.scenario.crews:
        meanwhile = plan_view.meanwhile(crew.id)
        task = _("Then stand by") if meanwhile else _("Stand by")
        detail = _("This plan has no work for it.")
        for order in work_orders(plan_view)[crew.id][:1]:
            task = f"{order.label}: {order.title}"
            detail = order_detail(plan_view, order)
        cards.append(CurrentOrder(plan_view.styles[crew.id], crew.label, task, meanwhile + detail))
    return cards


def order_detail(plan_view: PlanView, order: WorkOrder) -> str:
    """When the crew is there and when it is done, a rest that comes before that, and why."""
    undated = "at" if plan_view.scenario.now else "in"
    arrive = plan_view.clock.by(order.arrive, undated)
    finish = plan_view.clock.by(order.finish, undated)
    rests = [rest for rest in rests_of(plan_view, order.crew) if rest.begin < order.finish - MOMENT]
    parts = [_("There {arrive}, done {finish}.", arrive=arrive, finish=finish)]
    parts += [rest_words(plan_view, rest) for rest in rests[:1]]
    return " ".join([*parts, reason_for(plan_view, order.site_ids)])
