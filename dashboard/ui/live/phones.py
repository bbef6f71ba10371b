"""How each crew is reached: its link and QR code, its language, and its orders as text messages."""

from collections.abc import Callable
from functools import partial
from urllib.parse import urlsplit

import segno
import streamlit as st

from dashboard.field.shift_orders import shift_orders
from dashboard.field.text_messages import LONGEST, text_message
from dashboard.languages import ENGLISH, language_names, speaking
from dashboard.live.controller import LiveController
from dashboard.ui.live.parts import choose
from dashboard.ui.shared import session, text
from dashboard.views.news import crew_names
from dashboard.workspace.crew_links import CrewLinks

MESSAGES = 6  # more than this scroll
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


def phones_panel(controller: LiveController) -> None:
    """Draws one crew's link and messages, under a choice of crew."""
    scenario_id = controller.revision.scenario_id
    names = crew_names(controller.scenario)
    if not names:
        text.note("There are no crews.")
        return
    links = CrewLinks(session.workspace().store.database)
    address = urlsplit(st.context.url or "")
    left, right = st.columns(2, gap="large")
    with left:
        with st.container(horizontal=True):
            crew = choose("Phone of", names, f"live/{scenario_id}/phone")
            contact = links.contacts(scenario_id, [crew], f"{address.scheme}://{address.netloc}")[crew]
            language = contact.language or ENGLISH
            _language(language, f"live/{scenario_id}/{crew}/{language}", partial(links.set_language, scenario_id, crew))
        if contact.link is None:
            text.notice("This crew's link has been withdrawn.")
            st.button("Make a new link", on_click=_reported(partial(links.renew, scenario_id, crew)))
        else:
            _link(contact.link, partial(links.withdraw, scenario_id, crew))
    with right:
        _messages(controller, crew, language)


def _language(language: str, key: str, store: Callable[[str], None]) -> None:
    names = language_names()
    on_change = _reported(lambda: store(st.session_state[key]))
    choose("Its language", names, key, index=list(names).index(language), on_change=on_change)


def _link(link: str, withdraw: Callable[[], None]) -> None:
    with st.container(horizontal=True, wrap=False):
        st.image(segno.make(link, error="m").png_data_uri(scale=5), width=205)
        with st.container(key="live-link"):
            st.code(link, None, wrap_lines=True)
            text.note(
                "Whoever has this link sees this crew's orders and can report as this crew. It opens nothing else."
            )
            st.button("Withdraw the link", icon=":material/link_off:", on_click=_reported(withdraw))
    address = urlsplit(link)
    if address.hostname in _THIS_MACHINE:
        text.notice(
            "No phone can reach this address. Start Roadmend with --host and a token, "
            "and open this page by the address that phones use.",
            "warning",
        )
    elif address.scheme != "https":
        text.notice("Without HTTPS, phones give no position, and cannot reload the page while they have no signal.")


def _messages(controller: LiveController, crew: str, language: str) -> None:
    text.heading(f"For a radio or a text message, in {LONGEST} characters each")
    orders = shift_orders(controller.result)
    if orders is None or not orders.of(crew):
        text.note("This crew has no orders." if orders else "The orders are out of date.")
        return
    with speaking(language):
        messages = [text_message(orders, order) for order in orders.of(crew)]
    with st.container(gap="xsmall", height=420 if len(messages) > MESSAGES else "content", border=False):
        for message in messages:
            st.code(message, None, wrap_lines=True)


def _reported(act: Callable[[], None]) -> Callable[[], None]:
    def callback() -> None:
        with session.reporting():
            act()

    return callback
