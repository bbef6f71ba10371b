"""The parts of the Export page."""

import io
import zipfile
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import pandas as pd
import streamlit as st

from dashboard.exports import layers, spreadsheets
from dashboard.exports.formats import FORMATS, render
from dashboard.exports.options import FIGURES, PAPERS, ExportedFile, ExportOptions
from dashboard.exports.report import PlanReport
from dashboard.languages import ENGLISH, language_names
from dashboard.maps.scene import plan_scene
from dashboard.ui.shared import planning, session, text, waiting
from dashboard.ui.shared.clock import clock_settings
from dashboard.ui.shared.map import show_map
from dashboard.views import wording
from dashboard.workspace.crew_links import CrewContact, CrewLinks
from dashboard.workspace.jobs import Job
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import PlanResult, Revision

_THIS_COMPUTER = (None, "localhost", "127.0.0.1", "::1")


def clock_menu(revision: Revision) -> None:
    """A menu that sets the start and the time zone without leaving the page."""
    menu = st.popover("Clock", icon=":material/schedule:", key="export-clock", on_change="rerun")
    if menu.open:  # widgets that are made while it is shut do not get their stored values
        with menu, st.container(width=500):
            clock_settings(revision)


def await_plan(revision: Revision, job: Job | None) -> None:
    """Stands in for the formats while there is no finished plan."""
    if job:
        waiting.follow(job, "plan")
        text.empty_page("Planning the repairs", "The plan can be exported when the search ends, or when you stop it.")
    else:
        planning.no_plan(revision, None)


def refuse_out_of_date(revision: Revision) -> None:
    """Says why a plan for an earlier situation is not exported, and offers to plan again."""
    advice = "The situation has changed since it was made, so it is not exported. Press Plan repairs."
    text.empty_page("The plan is out of date", advice)
    with st.container(horizontal=True, horizontal_alignment="center"):
        planning.plan_button(revision)


def choose_format(result: PlanResult) -> str:
    """Lists the formats that these roads allow, and returns the ending of the chosen one."""
    st.html(Path(__file__).with_name("panel.css"))
    has_map = _report(result).has_map
    offered = {ending: one for ending, one in FORMATS.items() if has_map or not one.needs_map}
    ending = _remembered("format", "Format", {key: f"**{one.name}** .{key}" for key, one in offered.items()}, down=True)
    if not has_map:
        text.note("These roads have no coordinates, so there are no maps, GIS layers or tracks.")
    return ending


def offer(result: PlanResult, ending: str) -> None:
    """The format's options, its download button and its preview."""
    chosen = FORMATS[ending]
    report = _report(result)
    given: dict[str, Any] = {}
    bar = st.container(horizontal=True, vertical_alignment="center", gap="medium")
    with bar:
        text.note(chosen.purpose)
        if "figure" in chosen.options:
            figures = {key: name for key, name in FIGURES.items() if report.has_map or key != "map"}
            given["figure"] = _remembered("figure", "Figure", figures)
        if "paper" in chosen.options:
            given["paper"] = _remembered("paper", "Paper", {paper: paper.capitalize() for paper in PAPERS})
        if "whole" in chosen.options and given.get("figure") != "curve":
            given["whole"] = _remembered("shifts", "Shifts", {"next": "Next shift", "all": "Whole plan"}) == "all"
        if "language" in chosen.options:
            given["language"] = _remembered("language", "Language", language_names())
    if ending == "pdf":
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            given["contacts"] = _contacts(result.revision)
    options = ExportOptions(**given)
    with st.spinner("Making the file"):
        export = _export(result, ending, options)
    choices = (options.figure, options.whole and "whole", options.language != ENGLISH and options.language)
    variant = "".join(f"-{choice}" for choice in choices if choice)
    bar.download_button(
        f"Download .{ending} ({_size(len(export.content))})",
        export.content,
        wording.file_name(report.scenario, f"{variant}.{ending}"),
        chosen.media_type,
        type="primary",
        icon=":material/download:",
        on_click="ignore",
    )
    with st.container(key="export-warnings"):
        if export.warnings:
            text.warnings(export.warnings)
    with st.container(key="export-preview"):
        _preview(result, ending, options)


def _contacts(revision: Revision) -> tuple[tuple[str, CrewContact], ...]:
    """Each crew's language and, if that is chosen and a phone could open it, its link."""
    address = urlsplit(st.context.url or "")
    links = CrewLinks(session.workspace().store.database)
    crews = [crew.id for crew in revision.scenario.crews]
    contacts = links.contacts(revision.scenario_id, crews, f"{address.scheme}://{address.netloc}")
    if address.hostname in _THIS_COMPUTER:
        text.note("The sheets have no QR codes, since no phone can open this address. See Operations in the manual.")
    elif _remembered("links", "Links", {"with": "With each crew's QR code", "without": "Without"}) == "with":
        text.note("Whoever holds a crew's sheet can report as that crew.")
        return tuple(contacts.items())
    return tuple((crew, contact._replace(link=None)) for crew, contact in contacts.items())


def _remembered(name: str, label: str, names: dict[str, str], *, down: bool = False) -> str:
    """A choice that outlasts a visit to another page or format."""
    key = f"export-{name}"
    memory = session.view().memory
    if st.session_state.get(key) not in names:
        st.session_state[key] = memory[key] if memory.get(key) in names else next(iter(names))
    memory[key] = st.radio(
        label, names, format_func=names.__getitem__, key=key, horizontal=not down, label_visibility="collapsed"
    )
    return str(memory[key])


def _preview(result: PlanResult, ending: str, options: ExportOptions) -> None:
    report = _report(result)
    if ending == "pdf":
        with st.container(horizontal=True, horizontal_alignment="center"):
            for page in _pages(result, options):
                st.image(page, output_format="PNG")
    elif ending in ("png", "svg"):
        with st.container(horizontal=True, horizontal_alignment="center"):
            st.image(_export(result, "png", options).content, output_format="PNG")
    elif ending == "html":
        st.iframe(_export(result, ending, options).content.decode(), height=600)
    elif ending in ("xlsx", "csv"):
        sheets = spreadsheets.sheets(report)[: 1 if ending == "csv" else None]
        for sheet, tab in zip(sheets, st.tabs([sheet.title for sheet in sheets]), strict=True):
            tab.dataframe(_frame(sheet), hide_index=True, placeholder="", height=500)
    elif ending == "zip":
        with zipfile.ZipFile(io.BytesIO(_export(result, ending, options).content)) as archive:
            text.rows((member.filename, _size(member.file_size)) for member in archive.infolist())
        text.note("On the other machine, choose Scenarios, then Upload. It needs no internet.")
    else:
        scene = plan_scene(report)
        if ending == "gpx":
            scene.relief = []
            scene.markers = [marker for marker in scene.markers if marker.badges]
            scene.legend = []
            counts = {"Tracks": sum(map(bool, report.legs.values())), "Stops": sum(map(len, report.legs.values()))}
        else:
            counts = {layer.title: len(layer.features) for layer in layers.map_layers(report)}
        text.note(" · ".join(f"{name}: {count:,}" for name, count in counts.items()))
        show_map("export", result.revision, scene)


def _frame(sheet: layers.ExportLayer) -> pd.DataFrame:
    def shown(value: layers.Value, kind: type) -> layers.Value:
        if isinstance(value, datetime):
            return f"{value:%a %Y-%m-%d %H:%M}"
        return str(value) if kind is object else value  # a column holds one type

    rows = [[shown(one.row[column], kind) for column, kind in sheet.columns.items()] for one in sheet.features]
    return pd.DataFrame(rows, columns=list(sheet.columns))


def _size(count: int) -> str:
    return f"{count / 1e6:.1f} MB" if count >= 1e6 else f"{max(1, round(count / 1e3))} kB"


@lru_cache(maxsize=2)
def _report(result: PlanResult) -> PlanReport:
    return PlanReport(snapped_of(result.revision), result.plan, result.baseline)


@lru_cache(maxsize=8)
def _export(result: PlanResult, ending: str, options: ExportOptions) -> ExportedFile:
    return render(_report(result), ending, options)


@lru_cache(maxsize=2)
def _pages(result: PlanResult, options: ExportOptions) -> list[bytes]:
    from dashboard.exports.print.briefing import preview  # slow to import

    return preview(_report(result), options)
