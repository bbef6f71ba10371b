"""The planner's word: pins, and a crew's stops in an order of one's own."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.live.controller import PINS_LANE, LiveController, response_of
from dashboard.ui.live.parts import acting, choose, row
from dashboard.ui.shared import session, text, waiting
from dashboard.ui.shared.results import plan_view_of
from dashboard.views import wording
from dashboard.views.news import crew_names, difference_words, site_names
from dashboard.views.work_orders import work_orders
from dashboard.workspace.store import PlanResult
from solver import InputError, Scenario, Site
from solver.live import pins
from solver.live.response import ResponseSchedule

LISTED = 20  # rows with buttons; a flood has hundreds of stops


def overrides_panel(controller: LiveController, result: PlanResult) -> None:
    """Draws the controls that pin a site, and those that reorder a crew's stops."""
    if not controller.scenario.crews or all(site.open_at is not None for site in controller.scenario.sites):
        text.note("No site is left to give to a crew.")
        return
    left, right = st.columns(2, gap="large")
    with left:
        _pin_a_site(controller, result)
        _pins(controller, result)
    with right:
        _by_hand(controller, result)


def _pin_a_site(controller: LiveController, result: PlanResult) -> None:
    scenario = controller.scenario
    memory = session.view().memory
    crews = {crew.id: crew.label for crew in scenario.crews}
    text.heading("Pin a site")
    with st.container(horizontal=True):
        names = site_names(scenario)
        site = choose(
            "Site to pin", {one.id: names[one.id] for one in scenario.sites if one.open_at is None}, "live/pin"
        )
        planned = next((crew.id for crew, _ in plan_view_of(result).visits.get(site, ())), scenario.crews[0].id)
        crew = choose("Its crew", crews, f"live/pin/{site}", index=list(crews).index(planned))

    def pin(change: Callable[[Scenario], Scenario], latest: LiveController) -> None:
        memory.pop("way", None)
        try:
            latest.pin(change(latest.scenario))
        except pins.BlockedError as error:
            if error.site != site or not error.way:
                raise
            memory["way"] = (controller.revision.id, site, crew, error)

    actions: dict[str, Callable[[Scenario], Scenario]] = {
        "Give it to this crew": lambda latest: pins.pin(latest, site, crew),
        "Put it first": lambda latest: pins.put_first(latest, site, crew),
        "Forbid this crew": lambda latest: pins.forbid(latest, site, crew),
        "Leave it out": lambda latest: pins.leave_out(latest, site),
    }
    with st.container(horizontal=True):
        for label, change in actions.items():
            st.button(label, on_click=acting(controller, partial(pin, change)))
    *asked, error = memory.get("way", (None,))
    if asked == [controller.revision.id, site, crew]:
        text.notice(f"Not pinned. {error}", "warning")
        with_way = partial(pins.put_first, site=site, crew=crew, way=error.way)
        st.button(
            "Put the way there first as well", type="primary", on_click=acting(controller, partial(pin, with_way))
        )


def _pins(controller: LiveController, result: PlanResult) -> None:
    scenario = controller.scenario
    if not (pinned := pins.pinned_sites(scenario)):
        text.note("Nothing is pinned. After a pin the rest is solved again round it.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        text.heading("Pinned")
        st.button(
            "Unpin all", type="tertiary", on_click=acting(controller, lambda now: now.pin(pins.without_pins(scenario)))
        )
    _price(controller, result)
    names = site_names(scenario)
    with st.container(gap=None):
        for number, site in enumerate(sorted(pinned, key=lambda site: (site.crew or "", site.turn or 0))[:LISTED]):
            unpin = acting(controller, partial(lambda one, latest: latest.pin(pins.free(scenario, one)), site.id))
            line = row(f"pin-{number}", "", names[site.id], _pin_words(scenario, site))
            line.button("Unpin", key=f"unpin-{number}", type="tertiary", on_click=unpin)
    _say_how_many_more(len(pinned))


def _say_how_many_more(count: int) -> None:
    if count > LISTED:
        text.note(f"And {count - LISTED:,} more.")


def _price(controller: LiveController, result: PlanResult) -> None:
    job = session.workspace().jobs.last(PINS_LANE, controller.revision.scenario_id)
    if job is None or (job.outcome and job.outcome[0].plan != result.plan):
        job = controller.price_pins(result)
    if not job.finished.is_set():
        waiting.follow(job, "pins")
    elif job.outcome:
        _, pinned, free = job.outcome
        text.notice(
            f"The pins {difference_words(controller.scenario, pinned, free)}, against the best plan found without them."
        )
    else:
        waiting.report_failure(job)
        if st.button("Work out what the pins cost"):
            controller.price_pins(result)
            st.rerun()


def _pin_words(scenario: Scenario, site: Site) -> str:
    names = crew_names(scenario)
    words = ["Left out"] * site.leave_out
    if site.crew is not None:
        words.append(names[site.crew] + (f", stop {scenario.turns(site.crew).index(site) + 1}" if site.turn else ""))
    if site.not_crews:
        words.append(f"Not {wording.listing([names[crew] for crew in site.not_crews])}")
    return "; ".join(words)


def _by_hand(controller: LiveController, result: PlanResult) -> None:
    schedule = plan_view_of(result)
    memory = session.view().memory
    text.heading("Reorder a crew's work")
    crew = choose("Crew to reorder", {one.id: one.label for one in controller.scenario.crews}, "live/hand")
    orders = work_orders(schedule)[crew]
    is_long = sum(len(one.stops) for one in orders) > LISTED
    if is_long:  # whole orders move, or else single stops
        titles = {tuple(one.site_ids): f"{one.label}: {one.title}" for one in orders}
    else:
        names = site_names(controller.scenario)
        titles = {(stop.site,): names[stop.site] for stop in schedule.routes[crew].stops}
    planned = tuple(titles)
    if len(planned) < 2:
        text.note("This crew has fewer than two stops left.")
        return
    if memory.get("hand", (None, None))[:2] != (result, crew):
        memory["hand"] = (result, crew, planned, None)
    *_, order, tried = memory["hand"]

    def move(step: int, to: int) -> None:
        moved = list(order)
        moved.insert(to, moved.pop(step))
        sites = [site for job in moved for site in job]
        try:
            outcome: ResponseSchedule | InputError = controller.tried(pins.in_order(controller.scenario, crew, sites))
        except InputError as error:
            outcome = error
        memory["hand"] = (result, crew, tuple(moved), None if tuple(moved) == planned else outcome)

    if isinstance(tried, InputError):
        text.notice(str(tried), "warning")
    elif tried is None:
        text.notice("Move a stop to see at once what that costs. The other crews keep their orders.")
    else:
        text.notice(
            f"This order would {difference_words(controller.scenario, tried.score, response_of(result).score)}."
        )
    finish = schedule.finish if tried is None else tried.finish if isinstance(tried, ResponseSchedule) else {}
    with st.container(gap=None):
        for step, job in enumerate(order[:LISTED]):
            site = job[-1]
            done = f"done {schedule.clock.by(finish[site], 'at')}" if site in finish else ""
            line = row(f"stop-{step}", str(step + 1), titles[job], done)
            for label, icon, to in (("Earlier", "arrow_upward", step - 1), ("Later", "arrow_downward", step + 1)):
                look = {"key": f"{label}-{site}", "icon": f":material/{icon}:", "disabled": not 0 <= to < len(order)}
                line.button(label, type="tertiary", on_click=move, args=(step, to), **look)
    _say_how_many_more(len(order))
    with st.container(horizontal=True):
        keep = acting(controller, lambda latest: latest.keep_by_hand(tried))
        st.button("Keep this order", type="primary", disabled=not isinstance(tried, ResponseSchedule), on_click=keep)
        st.button("Start again", disabled=tried is None, on_click=memory.pop, args=("hand", None))
