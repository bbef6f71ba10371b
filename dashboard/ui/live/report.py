"""The form by which the clock is advanced and news is entered or corrected."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any

import streamlit as st

from dashboard.live import forms
from dashboard.live.controller import LiveController
from dashboard.live.logbook import record_of
from dashboard.ui.live.parts import acting, choose, inbox_of
from dashboard.ui.shared import session, text
from dashboard.ui.shared.map import MapEvent
from dashboard.ui.shared.results import plan_view_of
from dashboard.views.clock import ScenarioClock
from dashboard.views.news import KIND_NAMES
from solver import InputError, Scenario
from solver.errors import naming
from solver.intake.shifts import read_shifts
from solver.live.advancing import EventError
from solver.live.reading import hours_at
from solver.model.events import CREW_NEWS, DETAILS, POSITION, SITE_NEWS, Event, EventKind
from solver.model.past import LogEntry
from solver.roads.load import load_network

NO_NEWS = "none"
_KINDS = {NO_NEWS: "No news: all is going to plan"} | {str(kind): name for kind, name in KIND_NAMES.items()}
MINUTE = 1 / 60


@dataclass
class NewsForm:
    """The news being written. A new form has new widgets, which start from `values`."""

    number: int = 0
    values: dict[str, Any] = field(default_factory=dict)  # by field of Event
    corrects: tuple[int, int | None, LogEntry] | None = None  # an entry's number, its row, and the entry as it was
    accepts: str | None = None  # the id of the report in the inbox that it is a correction of

    def key(self, name: str) -> str:
        """The key of one of this form's widgets."""
        return f"live/{session.view().scenario_id}/{self.number}/{name}"

    def typed(self, name: str) -> Any:
        """A widget's value, or else the one that the form started from."""
        return st.session_state.get(self.key(name), self.values.get(name))

    @property
    def kind(self) -> EventKind | None:
        """The chosen kind of news; None for no news."""
        return next((kind for kind in KIND_NAMES if kind == self.typed("kind")), None)

    @property
    def spot(self) -> tuple[float, float] | None:
        """The lon and lat entered, if this kind of news takes a position."""
        lon = self.typed("lon")
        lat = self.typed("lat")
        return None if self.kind is None or "lon" not in DETAILS[self.kind] or None in (lon, lat) else (lon, lat)


def news_form() -> NewsForm:
    """The form that this browser is filling in."""
    current: NewsForm = session.view().memory.setdefault("news-form", NewsForm())
    return current


def reset_news_form(
    values: dict[str, Any] | None = None,
    corrects: tuple[int, int | None, LogEntry] | None = None,
    accepts: str | None = None,
) -> None:
    """Begins a new form: an empty one, or one that holds an entry or a report to correct."""
    session.view().memory["news-form"] = NewsForm(news_form().number + 1, values or {}, corrects, accepts)


def report_form(controller: LiveController, clock: ScenarioClock) -> None:
    """Draws the choice of news, its questions, and the button that enters it."""
    current = news_form()
    scenario = controller.scenario
    text.heading("Correct an entry" if current.corrects else "Correct a report" if current.accepts else "Report")
    start = list(_KINDS).index(current.values.get("kind", NO_NEWS))
    choose("What has happened?", _KINDS, current.key("kind"), index=start, label_visibility="collapsed")
    with st.form(current.key("form"), border=False), st.container(gap="xsmall"):
        _time("At", current.key("at"), clock, current.values.get("at", _suggested_time(scenario, clock)))
        for question in forms.QUESTIONS[current.kind] if current.kind else ():
            _ask(controller, clock, question)
        if current.kind == "finished" and controller.result and not (current.corrects or current.accepts):
            st.checkbox("So are its crew's stops before it", key=current.key("earlier"))
        label = "Report and replan" if current.kind else "Advance the clock"
        label = "Correct and replan" if current.corrects or current.accepts else label
        st.form_submit_button(
            label, type="primary", width="stretch", on_click=acting(controller, lambda now: _submit(now, clock))
        )
    if current.corrects or current.accepts:
        st.button("Cancel the correction", type="tertiary", on_click=reset_news_form)


def on_map(scenario: Scenario, event: MapEvent) -> None:
    """Fills in the form. Nothing is entered until it is sent."""
    current = news_form()
    kind = news_form().kind
    values: dict[str, Any] = {}
    match event:
        case {"type": "pick", "kind": "sites" | "demands" | "depots", "id": place} if kind == "moved" and place:
            values = {"place": place, "lon": None, "lat": None}
        case {"type": "pick", "kind": "sites", "id": site_id}:
            for site in (site for site in scenario.sites if site.id == site_id):
                likely = "failed" if site.is_open(scenario.now) else "clear" if site.open_at is None else "finished"
                kind = kind if kind in SITE_NEWS else likely  # type: ignore[assignment]
                values = {f"{kind}/id": site_id}
        case {"type": "pick", "kind": "demands", "id": demand}:
            kind = "need"
            values = {"need/id": demand}
        case {"type": "pick", "kind": "crews", "id": crew}:
            kind = kind if kind in CREW_NEWS and kind != "new_crew" else "breakdown"
            values = {f"{kind}/id": crew}
        case {"type": "click" | "drag", "lon": lon, "lat": lat}:
            kind = kind if kind and "lon" in DETAILS[kind] else "new_site"
            values = {"lon": round(lon, 6), "lat": round(lat, 6), "place": None}
    for name, value in (values and values | {"kind": kind}).items():
        st.session_state[current.key(name)] = value


def _name(kind: EventKind | None, question: forms.NewsQuestion) -> str:
    """Kinds share the widgets for a place, so that a click on the map may come before the choice of kind."""
    return question.field if question.shape == "place" else f"{kind}/{question.field}"


def _ask(controller: LiveController, clock: ScenarioClock, question: forms.NewsQuestion) -> None:
    current = news_form()
    scenario = controller.scenario
    label = question.label
    hint = question.hint or None
    key = current.key(_name(current.kind, question))
    given = current.values.get(question.field) if current.values.get("kind") == current.kind else None
    match question.shape:
        case "subject" | "crew" | "depot" | "place":
            names = {
                "crew": {one.id: one.label for one in scenario.crews},
                "depot": {one.id: one.label for one in scenario.depots},
                "place": forms.places(scenario),
            }
            among = names.get(question.shape) or forms.subjects(scenario, current.kind or "clear")
            among = among if given is None or given in among else among | {given: given}
            st.session_state.setdefault(key, given)
            choose(label, among, key, index=None, placeholder=hint or "Choose, or click it on the map")
        case "text":
            st.text_input(label, given or "", key=key, placeholder=hint)
        case "shifts":
            typed = "" if given is None else "; ".join(given) or "24 h"
            st.text_input(label, typed, key=key, placeholder=hint)
        case "number":
            st.number_input(label, value=given, step=1.0, format="%g", key=key, placeholder=hint)
        case "time":
            _time(label, key, clock, given, hint)
        case "flag":
            st.checkbox(label, bool(given), key=key)
        case "skills":
            among_skills = sorted({*forms.skills(scenario), *(given or ())})
            st.multiselect(label, among_skills, given, key=key, placeholder=hint, accept_new_options=True)
        case "position" if load_network(scenario.network).bounds is None:
            st.text_input("Node", current.values.get("node") or "", key=current.key("node"), placeholder=hint)
            if current.kind == "road":
                st.text_input("To node", current.values.get("to") or "", key=current.key("to"))
        case "position":
            with st.container(horizontal=True, wrap=False, gap="xsmall"):
                for axis, name in (("lat", "Latitude"), ("lon", "Longitude")):
                    st.session_state.setdefault(current.key(axis), current.values.get(axis))
                    look = {"format": "%.6f", "step": 0.001, "placeholder": hint or "Click the map"}
                    st.number_input(name, value=None, key=current.key(axis), **look)  # type: ignore[call-overload]


def _time(label: str, key: str, clock: ScenarioClock, hours: float | None, hint: str | None = None) -> None:
    if clock.start is None:
        st.number_input(f"{label} (h from the start)", value=hours, step=0.5, format="%g", key=key, placeholder=hint)
        return
    moment = clock.moment(hours and round(hours * 60) / 60)
    limits = {"min_value": datetime(1900, 1, 1), "max_value": datetime(2999, 12, 31), "format": "YYYY-MM-DD"}
    st.datetime_input(label, moment and moment.replace(tzinfo=None), key=key, step=300, **limits)  # type: ignore[call-overload]


def _suggested_time(scenario: Scenario, clock: ScenarioClock) -> float:
    """The time on the wall, unless this is plainly a drill set at another date."""
    if clock.start is not None:
        hours = (datetime.now(UTC) - clock.start) / timedelta(hours=1)
        if scenario.now < hours < clock.horizon + 24:
            return float(news_form().values.setdefault("at", hours))
    return scenario.now


def _hours(scenario: Scenario, label: str, value: datetime | float | None) -> float | None:
    if not isinstance(value, datetime):
        return value
    try:
        return hours_at(scenario, f"{value:%Y-%m-%d %H:%M}")
    except InputError as error:
        raise InputError(f"{label}: {value:%Y-%m-%d %H:%M} {error}") from None


def _submit(controller: LiveController, clock: ScenarioClock) -> None:
    current = news_form()
    scenario = controller.scenario
    at = _hours(scenario, "At", current.typed("at"))
    if at is None or at < 0:
        raise InputError("Give the time of the report, from the start of the response on.")
    if clock.start and not current.corrects and 0 < scenario.now - at < MINUTE:  # the form shows whole minutes
        at = scenario.now
    event = _event(scenario, current, current.kind) if current.kind else None
    try:
        if current.accepts is not None:
            if event is None:
                raise InputError("Choose what has happened, or cancel the correction and dismiss the report.")
            inbox_of(controller).accept(current.accepts, event.replace(at=at))
        elif current.corrects is None and event is not None:
            controller.enter(at, _with_earlier_stops(controller, event, at), strictly=True)
        elif current.corrects is None:
            controller.report(at, [])
        else:
            number, row, entry = current.corrects
            if record_of(scenario)[number : number + 1] != (entry,):
                raise InputError("The record has changed since you began this correction. Cancel it, and begin again.")
            controller.correct(number, row, at, event)
    except EventError as error:
        raise error if current.corrects else InputError(f"Not entered: {error.reason}") from None
    reset_news_form()


def _with_earlier_stops(controller: LiveController, event: Event, at: float) -> list[Event]:
    if event.kind != "finished" or not news_form().typed("earlier"):
        return [event]
    if controller.result is None:
        raise InputError("The orders are out of date, so the stops before it are not known. Press Replan first.")
    return forms.finished_as_far_as(plan_view_of(controller.result), event.id or "", at)


def _answer(scenario: Scenario, question: forms.NewsQuestion, value: Any) -> Any:
    """What was entered in a widget, as an event holds it."""
    if question.shape == "time":
        return _hours(scenario, question.label, value)
    if question.shape == "shifts" and isinstance(value, str):
        with naming(question.label):
            return read_shifts(value) if value.strip() else None
    return value


def _event(scenario: Scenario, current: NewsForm, kind: EventKind) -> Event:
    # A correction keeps what the form does not ask for.
    fields = {name: value for name, value in current.values.items() if current.values.get("kind") == kind}
    for question in forms.QUESTIONS[kind]:
        if question.shape == "position":
            placed = {name: current.typed(name) for name in (*POSITION, "to")}
            fields |= placed if current.spot is None else placed | {"node": None, "to": None}
            continue
        value = current.typed(_name(kind, question))
        fields[question.field] = _answer(scenario, question, value)
        if question.shape == "subject" and value is None and not question.hint:
            raise InputError(f"Choose the {question.label.lower()}.")
    fields = {name: value for name, value in fields.items() if value not in (None, "", []) and value is not False}
    if fields.get("place"):
        fields = {name: value for name, value in fields.items() if name not in POSITION}
    event = Event.from_dict(fields | {"kind": kind, "at": None, "report": current.values.get("report")})
    return forms.on_its_road(scenario, event) if kind in ("new_site", "road") else event
