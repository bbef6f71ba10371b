"""The wall display. It has no controls, and only reads the workspace."""

from html import escape
from pathlib import Path
from urllib.parse import urlencode

import streamlit as st

from dashboard.field.shift_orders import shift_orders
from dashboard.languages import ENGLISH, _, current_language, language_names, ngettext, speaking
from dashboard.maps.scene import Scene, plan_scene, situation_scene
from dashboard.ui.shared import following, results, session, text
from dashboard.ui.shared.map import show_map_if_any
from dashboard.views import charts, wording
from dashboard.views.figures import situation_figures
from dashboard.views.plan_view import PlanView, is_drawable
from dashboard.views.services import ServiceCurve, is_relief_alone, service_curves
from dashboard.views.tables import CurrentOrder, largest_cut_off
from dashboard.workspace import planning
from dashboard.workspace.roads import cut_off_in, snapped_of
from dashboard.workspace.store import PlanResult, Revision

LISTED = 10
CHARTED_CREWS = 4  # the cards of more leave no room for the chart, and nobody scrolls a wall
LANGUAGE_FIELD = "language"


def wall() -> None:
    """Shows the scenario in the address, or else whichever was edited last, in the address's language."""
    st.html(Path(__file__).with_suffix(".css"))
    with speaking(st.query_params.get(LANGUAGE_FIELD, ENGLISH)):
        _display()


def _display() -> None:
    store = session.workspace().store
    named = st.query_params.get(session.ADDRESS_FIELD, "")
    following.follow(named)
    scenario_id = named or store.last_edited()
    if scenario_id is None:
        text.empty_page(_("Nothing to show yet"), _("The situation appears here once somebody opens Roadmend."))
        return
    revision = store.latest(scenario_id)
    if revision.scenario.network.roads == ():
        text.empty_page(_("Nothing to show yet"), _("The situation appears here once a planner has chosen the region."))
        return
    result = store.result(revision)
    if result and not is_drawable(snapped_of(result.revision), result.plan):
        result = None
    with st.container(key="wall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            text.title(wording.title(revision.scenario.name))
            _standing(revision, result)
            _languages()
        if result and result.fits(revision.scenario):
            _plan(result)
        else:
            _situation(revision, result)


def _standing(revision: Revision, result: PlanResult | None) -> None:
    if session.workspace().jobs.running(planning.LANE, revision.scenario_id):
        text.notice(_("A new plan is being made."), "busy")
    elif result is None:
        text.notice(_("There is no plan yet."))
    elif not result.fits(revision.scenario):
        text.notice(_("The situation has changed since the last plan."), "warning")


def _languages() -> None:
    """Plain links, since the wall has no widgets."""
    links = []
    for code, name in language_names().items():
        address = "?" + urlencode(st.query_params.to_dict() | {LANGUAGE_FIELD: code})
        link = f'<a href="{escape(address)}" target="_self" lang="{code}">{escape(name)}</a>'
        links.append(escape(name) if code == current_language() else link)
    st.html(f'<div class="rm-note">{" · ".join(links)}</div>', width="content")


def _orders(result: PlanResult) -> None:
    """A card for each crew, with the order that it is at or goes to next."""
    orders = shift_orders(result)
    assert orders is not None  # the plan can be drawn
    cards = []
    for crew in orders.view.scenario.crews:
        task = _("No orders now. Stand by.")
        details = [orders.duty(crew.id)]
        for order in orders.of(crew.id)[:1]:
            task = f"{order.label} · {orders.title(order)}"
            details = [orders.times(order), orders.purpose(order)]
        cards.append(CurrentOrder(orders.view.styles[crew.id], crew.label, task, " ".join(filter(None, details))))
    text.crew_cards(cards)


def _plan(result: PlanResult) -> None:
    plan_view = results.plan_view_of(result)
    results.headlines(result)
    left, right = st.columns([3, 2])
    with left:
        _map(result.revision, plan_scene(plan_view))
    with right:
        if not is_relief_alone(plan_view.scenario):
            text.rows(_service_row(plan_view, curve) for curve in service_curves(plan_view.scenario, plan_view.plan))
        _orders(result)
        if is_relief_alone(plan_view.scenario) and len(plan_view.scenario.crews) <= CHARTED_CREWS:
            gantt = charts.gantt(plan_view, named=False)  # the cards above name the crews
            results.chart(gantt.update_layout(font_size=12, margin_l=30), "wall-gantt", height=200)


def _service_row(plan_view: PlanView, curve: ServiceCurve) -> tuple[str, str]:
    """Who lacks a service now, and when the last of them have it."""
    clock = plan_view.clock
    waiting = curve.waiting_at(plan_view.scenario.now)
    until = _("until {time}", time=clock.time(clock.rounded_up(curve.restored_by))) if waiting > curve.never else ""
    never = _("not in this plan: {count}", count=wording.number(curve.never)) if curve.never else ""
    return f"{wording.people(waiting)} {curve.service.lacking}", "; ".join(filter(None, (until, never)))


def _situation(revision: Revision, last: PlanResult | None) -> None:
    scenario = revision.scenario
    cut_off = cut_off_in(revision)
    text.figures(situation_figures(scenario, cut_off))
    left, right = st.columns([3, 2])
    with left:
        _map(revision, situation_scene(snapped_of(revision), cut_off))
    with right:
        if last:
            text.heading(_("Orders of the last plan"))
            _orders(last)
        if cut_off:
            rows = largest_cut_off(scenario, cut_off, LISTED + 1)
            largest = ngettext("The largest place cut off", "The {count} largest places cut off", LISTED)
            text.heading(largest if len(rows) > LISTED else _("Who is cut off"))
            text.rows(rows[:LISTED])


def _map(revision: Revision, scene: Scene) -> None:
    scene.focus = scene.bounds  # nobody is there to move the view to a new site
    show_map_if_any("wall", revision, scene)
