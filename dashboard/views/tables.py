"""A plan as tables. Times are hours from the start of the response."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from dashboard.views import wording
from dashboard.views.colours import CrewStyle
from dashboard.views.goals import TERM_NAMES, TERM_UNITS
from dashboard.views.plan_view import MOMENT, PlanView
from dashboard.views.reasons import last_obstacles, reasons
from dashboard.views.shifts import rest_words, rests_of, shifts_of, work_words
from solver import Scenario
from solver.model.scenario import TERMS

TIME_COLUMNS = ("Arrives", "Starts", "Finishes", "Reached at", "Reached after", "Golden time")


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
    return DisplayTable(["Stop", "Crew", "Site", "Arrives", "Starts", "Finishes", "Why"], rows)


def by_day(plan_view: PlanView) -> tuple[DisplayTable, list[CrewStyle]]:
    """Every shift in order of time, with where it begins and ends; and the style of each row's crew."""
    shifts = [(crew, shift) for crew in plan_view.scenario.crews for shift in shifts_of(plan_view, crew)]
    shifts.sort(key=lambda pair: pair[1].begin)
    styles = [plan_view.styles[crew.id] for crew, _ in shifts]
    rows = [
        (
            style.letter,
            plan_view.clock.day(shift.begin),
            plan_view.clock.span(shift.begin, shift.end),
            shift.begins.words,
            work_words(plan_view, crew, shift, "\n"),
            shift.ending,
        )
        for style, (crew, shift) in zip(styles, shifts, strict=True)
    ]
    return DisplayTable(["Crew", "Day", "At work", "Begins", "Work", "Ends"], rows), styles


def by_community(plan_view: PlanView) -> DisplayTable:
    """When and how each community is reached.

    Those never reached come first, then the others who wait, in order, then those who were never cut off.
    """
    last = last_obstacles(plan_view)
    rows = []
    for relief in sorted(plan_view.plan.demands, key=lambda one: (one.opens is not None, one.opens == 0, one.opens)):
        demand = plan_view.demands[relief.id]
        if relief.opens is None:
            note = f"Never reached. {relief.reason or ''}".strip()
        else:
            note = f"Opens with {plan_view.sites[last[relief.id]].label}." if relief.id in last else "Not cut off."
            if demand.golden_hours is not None and relief.opens > demand.golden_hours + MOMENT:
                note += f" Misses its golden time by {wording.duration(relief.opens - demand.golden_hours)}."
        rows.append((demand.label, demand.weight, relief.opens, demand.golden_hours, note))
    reached = "Reached at" if plan_view.clock.start else "Reached after"
    if any(golden is not None for *_, golden, _ in rows):
        return DisplayTable(["Community", "People", reached, "Golden time", "How"], rows)
    return DisplayTable(["Community", "People", reached, "How"], [(*row[:3], row[4]) for row in rows])


def largest_cut_off(scenario: Scenario, cut_off: Collection[str], most: int) -> list[tuple[str, str]]:
    """The names and sizes of the `most` largest communities that are cut off."""
    demands = sorted((one for one in scenario.demands if one.id in cut_off), key=lambda one: -one.weight)
    return [(demand.label, wording.people(demand.weight)) for demand in demands[:most]]


def in_words(table: DisplayTable, plan_view: PlanView) -> DisplayTable:
    """The same table with every cell as text."""

    def say(column: str, value: str | float | None) -> str:
        if value is None or isinstance(value, str):
            return value or ""
        return plan_view.clock.cell(value) if column in TIME_COLUMNS else wording.number(value)

    return DisplayTable(table.columns, [list(map(say, table.columns, row)) for row in table.rows])


def left_out(plan_view: PlanView) -> DisplayTable:
    """The sites that no crew repairs, with the reasons."""
    rows = [(plan_view.sites[site.id].label, site.reason) for site in plan_view.plan.unrepaired]
    return DisplayTable(["Site", "Why it is not repaired"], rows)


def cost_terms(plan_view: PlanView) -> DisplayTable:
    """Each term of the cost, with its value, unit and weight."""
    terms = plan_view.plan.terms
    weight = plan_view.scenario.weight
    rows = [(TERM_NAMES[term], terms.get(term, 0), TERM_UNITS[term], weight(term)) for term in TERMS]
    return DisplayTable(["Term", "Value", "Unit", "Weight"], rows)


def first_orders(plan_view: PlanView) -> list[CurrentOrder]:
    """Where each crew goes first."""
    why = reasons(plan_view)
    orders = []
    for crew in plan_view.scenario.crews:
        meanwhile = plan_view.meanwhile(crew.id)
        undated = "at" if plan_view.scenario.now else "in"
        task = "Then stand by" if meanwhile else "Stand by"
        detail = "This plan has no work for it."
        for stop in plan_view.routes[crew.id].stops[:1]:
            task = f"{'Next' if plan_view.past.get(crew.id) else 'First'} to {plan_view.sites[stop.site].label}"
            arrive = plan_view.clock.by(stop.arrive or 0, undated)
            finish = plan_view.clock.by(stop.finish or 0, undated)
            rests = [rest for rest in rests_of(plan_view, crew) if rest.begin < (stop.finish or 0) - MOMENT]
            rest = f"{rest_words(plan_view, rests[0])} " if rests else ""
            detail = f"There {arrive}, done {finish}. {rest}{why[stop.site]}"
        orders.append(CurrentOrder(plan_view.styles[crew.id], crew.label, task, meanwhile + detail))
    return orders
