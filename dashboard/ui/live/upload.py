"""Enters a file of events."""

import streamlit as st

from dashboard.live.controller import LiveController
from dashboard.ui.live.parts import acting, choose
from dashboard.ui.live.report import news_form, reset_news_form
from dashboard.ui.shared import text
from dashboard.views import wording
from dashboard.views.clock import ScenarioClock
from dashboard.views.news import event_words
from solver import InputError
from solver.intake import Options, QuestionError, Source
from solver.live.advancing import EventError
from solver.live.reading import EventsFile, read_events

SHOWN = 8


def events_file(controller: LiveController, clock: ScenarioClock) -> None:
    """Draws the file picker, what was read from the file, and the button that enters it."""
    with st.expander("From an events file"):
        file = st.file_uploader("JSON or a spreadsheet, with a row for each event", key=news_form().key("file"))
        news = _read(controller, Source(file.name, file.getvalue()), file.file_id) if file else None
        if news is None:
            return
        at = max([controller.scenario.now, *(event.at or 0 for event in news.events)])
        for event in news.events[:SHOWN]:
            when = clock.time(at if event.at is None else event.at)
            text.note(f"{when}: {event_words(controller.scenario, event, clock.time)}")
        if len(news.events) > SHOWN:
            text.note(f"And {len(news.events) - SHOWN:,} more.")
        if news.notes:
            text.warnings([note.text for note in news.notes])
        label = f"Enter {wording.counted(len(news.events), 'event')} and replan"
        enter = acting(controller, lambda latest: _enter(latest, at, news))
        st.button(label, type="primary", width="stretch", disabled=not news.events, on_click=enter)


def _read(controller: LiveController, source: Source, token: str) -> EventsFile | None:
    """Asks whatever the file leaves open, one question after another."""
    options = Options()
    for number in range(20):
        try:
            return read_events(controller.scenario, source, options)
        except QuestionError as question:
            text.note(question.question)
            among = {
                value: f"{value}: {meaning}" if value != meaning else value
                for value, meaning in question.choices.items()
            }
            answer = choose("Answer", among, f"live/{token}/{number}", index=None, accept_new_options=True)
            if answer is None:
                return None
            name, _, heading = answer.partition("=")
            try:
                options = options.replace(
                    **{question.option: options.column | {name: heading} if question.option == "column" else answer}
                )
            except InputError as error:
                text.notice(str(error), "error")
                return None
        except InputError as error:
            text.notice(str(error), "error")
            return None
    return None


def _enter(controller: LiveController, at: float, news: EventsFile) -> None:
    try:
        controller.report(at, news.events)
    except EventError as error:
        raise InputError(f"{news.placed(error)} Nothing of the file was entered.") from None
    reset_news_form()
