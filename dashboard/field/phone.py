"""All that a crew's page shows, in the language being spoken. static/crew.js draws it."""

from functools import lru_cache
from typing import Any

from dashboard.field.inbox import state_of
from dashboard.field.receiving import LONGEST_NOTE
from dashboard.field.route_map import route_map
from dashboard.field.shift_orders import FieldOrder, ShiftOrders, shift_orders
from dashboard.languages import _, current_language, language_names, ngettext
from dashboard.views import wording
from dashboard.views.colours import crew_styles
from dashboard.views.news import crew_names
from dashboard.workspace.reports import ReportBox, entered_reports
from dashboard.workspace.store import Revision, WorkspaceStore

MAPPED_ORDERS = 3  # so that a crew with no signal has maps for a while
LISTED_REPORTS = 30
UNCONFIRMED_SITES = 3
DELAY_HOURS = (0.25, 0.5, 1, 2, 4, 8)
WORK_HOURS = (0.5, 1, 2, 4, 8, 24)


def phone_view(store: WorkspaceStore, revision: Revision, crew_id: str) -> dict[str, Any]:
    """The crew's orders by the latest plan, even one that is out of date, and what became of its reports."""
    scenario = revision.scenario
    box = ReportBox(store.database)
    result = store.result(revision)
    orders = shift_orders(result)
    entered = _entered(revision)
    reports = box.reports(revision.scenario_id, crew_id, LISTED_REPORTS)
    view = {
        "scenario": wording.title(scenario.name),
        "crew": {"name": crew_names(scenario)[crew_id]} | crew_styles(scenario)[crew_id]._asdict(),
        "reports": {report.key: state_of(report, entered) for report in reports},
        "outdated": bool(result and not result.fits(scenario)),
        "texts": page_texts(),
    }
    if orders is None:
        return view | {"orders": [], "others": [], "notes": [_("There is no plan yet.")]}
    read = box.read_orders(revision.scenario_id, crew_id).get(crew_id)
    news = _("Your orders have changed.") if read else _("Here are your orders.")
    return (
        view
        | _told(orders, crew_id, current_language())
        | {
            "version": orders.version(crew_id),
            "unread": None if orders.is_read(crew_id, read) else news,
            "changed": sorted(orders.changed(crew_id, read)),
        }
    )


def page_texts() -> dict[str, Any]:
    """The page's own words and choices."""
    return _page_texts(current_language())


@lru_cache(maxsize=16)
def _entered(revision: Revision) -> set[str]:
    return entered_reports(revision.scenario)


def _told(orders: ShiftOrders, crew_id: str, language: str) -> dict[str, Any]:
    if (crew_id, language) not in orders.told:
        later = orders.later(crew_id)
        notes = [orders.duty(crew_id)]
        if later:
            notes.append(ngettext("{count} more order follows.", "{count} more orders follow.", later))
        unconfirmed = orders.unconfirmed(crew_id)[:UNCONFIRMED_SITES]
        orders.told[crew_id, language] = {
            "orders": [_order(orders, one, index < MAPPED_ORDERS) for index, one in enumerate(orders.of(crew_id))],
            "others": [{"id": site, "name": orders.site_names[site]} for site in unconfirmed],
            "notes": [note for note in notes if note],
        }
    return orders.told[crew_id, language]


def _order(orders: ShiftOrders, order: FieldOrder, is_mapped: bool) -> dict[str, Any]:
    snapped = orders.view.snapped
    work = order.work
    nodes = [snapped.site_nodes[site] for site in order.sites]
    paths = (work.stops[0].path, work.path) if work else ((), ())
    return {
        "label": order.label,
        "title": orders.title(order),
        "sites": [{"id": site, "name": orders.site_names[site]} for site in order.sites],
        "times": orders.times(order),
        "size": _("Work: {size}.", size=work.size) if work else "",
        "directions": work.directions.words if work else "",
        "purpose": orders.purpose(order),
        "position": orders.position(order),
        "map": route_map(snapped.graph, *paths, nodes) if is_mapped else None,
    }


@lru_cache(maxsize=16)
def _page_texts(language: str) -> dict[str, Any]:
    words = {
        "language": _("Language"),
        "read": _("Understood"),
        "next": _("Next order"),
        "changed": _("Changed"),
        "rest": _("The rest of the shift"),
        "standBy": _("No orders now. Stand by."),
        "outdated": _("The situation has changed. New orders may follow."),
        "openMaps": _("Open in maps"),
        "map": _("Map of the route"),
        "started": _("Started"),
        "finished": _("Finished"),
        "late": _("Running late"),
        "clear": _("Found clear"),
        "new_site": _("Blocked here"),
        "breakdown": _("Broken down"),
        "which": _("Which job?"),
        "delay": _("How much more time?"),
        "work": _("Time to clear it"),
        "unknown": _("Not known"),
        "note": _("Note, if needed"),
        "send": _("Send"),
        "cancel": _("Cancel"),
        "locate": _("Use my position"),
        "locating": _("Finding your position…"),
        "tap": _("Tap the place on the map, or say in the note where it is."),
        "sayWhere": _("Say in the note where it is."),
        "needsHttps": _("This phone gives its position only to an HTTPS address."),
        "noPosition": _("The phone gave no position."),
        "reports": _("Your reports"),
        "queued": _("Not sent yet"),
        "waiting": _("Received"),
        "accepted": _("Accepted"),
        "dismissed": _("Dismissed"),
        "refused": _("Not taken. Tell the office by radio."),
        "online": _("Up to date"),
        "offline": _("No signal. Reports are sent once it is back: keep this page open. Last contact:"),
        "noStorage": _("This browser saves nothing. Closing the page loses the reports that are not sent yet."),
        "withdrawn": withdrawn_words(),
    }
    return {
        "language": language,
        "languages": language_names(),
        "words": words,
        "delays": [(hours, wording.duration(hours)) for hours in DELAY_HOURS],
        "works": [(hours, wording.duration(hours)) for hours in WORK_HOURS],
        "longestNote": LONGEST_NOTE,
    }


def withdrawn_words() -> str:
    """What the holder of a wrong link is told."""
    return _("This link is wrong, or has been withdrawn. Ask the office for a new one.")
