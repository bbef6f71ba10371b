"""The Variants tab."""

from collections.abc import Sequence
from html import escape
from typing import Literal

import streamlit as st

from dashboard.ui.shared import session, text
from dashboard.ui.shared.results import chart, plan_view_of
from dashboard.ui.what_if import frame
from dashboard.views import wording
from dashboard.views.charts import gantt
from dashboard.views.goals import cost_unit
from dashboard.views.wording import gap_words
from dashboard.what_if import charts, running, variants
from dashboard.what_if.differences import differences
from dashboard.what_if.scenes import winners_scene
from dashboard.what_if.variants import MOST_COMPARED, QUICK_CHANGES, ComparedPlan
from dashboard.workspace.planning import next_step
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import Revision
from solver import Plan, Scenario
from solver.analysis.comparison import opening_times
from solver.analysis.fairness import waits

QUESTION = "What if things were different?"
TAB_KEY = "what-if-tab"
TAB = "Variants"


def variants_view(revision: Revision) -> None:
    """Draws the scenario's variants side by side, or the buttons that make the first one."""
    store = session.workspace().store
    family = store.family(revision.scenario_id)
    if frame.is_busy(family[0].scenario_id, running.VARIANTS):
        text.empty_page("Planning the variants", "They appear side by side as soon as each has a plan.")
    elif len(family) > 1:
        _family(family)
    elif advice := next_step(revision.scenario):
        frame.not_ready(QUESTION, advice)
    else:
        text.empty_page(QUESTION, "Copy the scenario, change anything in the copy, and see the plans side by side.")
        with st.container(horizontal=True, horizontal_alignment="center"):
            _makers("content")


def keep_as_variant(source: Revision, name: str, scenario: Scenario, plan: Plan) -> None:
    """A callback for other tabs: saves their plan as a variant, and shows it."""
    with session.reporting():
        _show(variants.add_variant(session.workspace().store, source, name, scenario, plan))
        st.session_state[TAB_KEY] = TAB


def _family(family: Sequence[Revision]) -> None:
    store = session.workspace().store
    names = variants.names_of(family)
    binding = frame.choices("compared", _first_and_newest(list(names)), names)
    chosen = [member for member in family if member.scenario_id in frame.value_of("compared")]
    results = [(names[one.scenario_id], found) for one in chosen if (found := running.current_result(store, one))]
    top = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.multiselect("Compare up to four", max_selections=MOST_COMPARED, **binding)
        judge = (chosen or family)[0].scenario
        if variants.goals_differ([member.scenario for member in chosen]):
            judge = _pick("Price all by the goal of", chosen, names).scenario
        with st.popover("New variant", icon=":material/add:", key=f"new-variant-{len(family)}"):
            _makers("stretch")
    entries = variants.compare(results, judge) if results else []
    with top:
        _headline(chosen, entries, judge)
    by_id = {entry.result.revision.scenario_id: entry for entry in entries}
    for column, member in zip(st.columns(max(2, len(chosen))), chosen, strict=False):
        entry = by_id.get(member.scenario_id)
        colour = charts.LINES[list(by_id).index(member.scenario_id)][0] if entry else "transparent"
        with column, st.container(border=True, height="stretch", gap="xsmall", key=f"card-{member.scenario_id}"):
            _title(member, names[member.scenario_id], colour, is_original=member is family[0])
            _card(member, entry, None if member is chosen[0] else chosen[0], judge)
    if len(entries) > 1:
        _pictures(entries, names)


def _headline(chosen: Sequence[Revision], entries: Sequence[ComparedPlan], judge: Scenario) -> None:
    if len(entries) > 1:
        frame.answer(variants.verdict(entries, judge))
        if not any(entry.score.cost for entry in entries):
            frame.explain_no_cost()
    elif len(chosen) < 2:
        frame.answer("Choose two or more to compare.")
    if lacking := len(chosen) - len(entries):
        with st.container(horizontal=True, vertical_alignment="center"):
            text.notice(f"{lacking} of these {'has' if lacking == 1 else 'have'} no up-to-date plan.", "warning")
            st.button("Plan and compare", type="primary", icon=":material/play_arrow:", on_click=_plan_compared)
    if len({member.scenario.rules.gamma for member in chosen}) > 1:
        text.note("These allow for different numbers of overruns. The more cautious one quotes worse cases.")


def _title(member: Revision, name: str, colour: str, *, is_original: bool) -> None:
    key = member.scenario_id
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.html(f'<h2 class="rm-heading rm-variant" style="border-color:{colour}">{escape(name)}</h2>')
        st.button("Edit", key=f"edit-{key}", type="tertiary", on_click=_edit, args=(member,))
        if not is_original:
            restore = "It can be restored under Scenarios."
            st.button("Delete", key=f"delete-{key}", type="tertiary", help=restore, on_click=_delete, args=(member,))


def _card(member: Revision, entry: ComparedPlan | None, first: Revision | None, judge: Scenario) -> None:
    if entry:
        plan = entry.result.plan
        text.rows(
            [
                ("People never reached", wording.number(entry.score.unreached)),
                (f"Cost ({cost_unit(judge)})", wording.number(entry.score.cost)),
                ("Longest wait", wording.duration(waits(entry.scenario, plan).longest)),
                ("Repairs finished in", wording.duration(plan.terms["makespan"])),
                ("From its best plan", _gap(plan)),
            ]
        )
    if first is None:
        text.note("The others are measured against this one.")
        return
    lines = differences(first.scenario, member.scenario) or ["The input is the same. Press Edit to change it."]
    st.html(f'<ul class="rm-differences">{"".join(f"<li>{escape(line)}</li>" for line in lines)}</ul>')


def _gap(plan: Plan) -> str:
    """How much of a difference between variants could be the search's."""
    if plan.status == "optimal":
        return "proven best"
    return f"at most {gap_words(plan.cost or 0, plan.bound)}" if plan.bound else "not known"


def _pictures(entries: Sequence[ComparedPlan], names: dict[str, str]) -> None:
    first = entries[0]
    others = sorted(entries[1:], key=lambda entry: entry.score)
    left, right = st.columns(2, gap="medium")
    with left:
        curves = charts.still_cut_off([(entry.name, entry.scenario, entry.result.plan) for entry in entries])
        frame.panel("People still cut off", curves, "variant-curves")
    with right:
        above = st.container()
        revisions = [entry.result.revision for entry in others]
        shown = _pick("Show on the map", revisions, names) if len(others) > 1 else revisions[0]
        other = others[revisions.index(shown)]
        base = first.result.revision
        scene = winners_scene(snapped_of(base), opening_times(first.result.plan), opening_times(other.result.plan))
        with above:
            frame.map_panel(f"Who gains and who loses with “{other.name}”", base, scene, "winners")
    schedules = [plan_view_of(entry.result) for entry in entries]
    span = [0, 1.02 * max(schedule.horizon for schedule in schedules) or 1]
    for row, (entry, schedule) in enumerate(zip(entries, schedules, strict=True)):
        with st.container(gap="xxsmall"):
            text.heading(f"What each crew does: {entry.name}")
            figure = gantt(schedule).update_layout(
                xaxis={"range": span}, showlegend=not row, margin={"t": 0 if row else 30}
            )
            chart(figure, f"variant-gantt-{row}", height=50 + 30 * (not row) + 32 * min(20, len(entry.scenario.crews)))


def _pick(label: str, members: Sequence[Revision], names: dict[str, str]) -> Revision:
    by_id = {member.scenario_id: member for member in members}
    return by_id[st.selectbox(label, by_id, format_func=lambda key: names.get(key, key), width=260)]


def _makers(width: Literal["content", "stretch"]) -> None:
    st.button("Copy and edit", type="primary", icon=":material/edit:", width=width, on_click=_copy)
    original = session.workspace().store.family(session.view().scenario_id)[0]
    for name in variants.quick_changes(original.scenario):
        st.button(name, width=width, on_click=_make, args=(name,))


def _copy() -> None:
    with session.reporting():
        source = session.revision()
        _edit(variants.add_variant(session.workspace().store, source, "Variant", source.scenario))


def _make(name: str) -> None:
    with session.reporting():
        store = session.workspace().store
        base = store.family(session.view().scenario_id)[0]
        _show(variants.add_variant(store, session.revision(), name, QUICK_CHANGES[name](base.scenario)))


def _show(variant: Revision) -> None:
    family = session.workspace().store.family(variant.scenario_id)
    frame.set_value("compared", _first_and_newest([member.scenario_id for member in family]))
    _plan_compared()


def _plan_compared() -> None:
    workspace = session.workspace()
    family = workspace.store.family(session.view().scenario_id)
    chosen = [member for member in family if member.scenario_id in frame.value_of("compared")]
    running.start_variants(workspace, family[0].scenario_id, chosen, frame.effort())


def _edit(member: Revision) -> None:
    session.open_scenario(member)
    session.go_to("situation")


def _delete(member: Revision) -> None:
    store = session.workspace().store
    with session.reporting():
        if member.scenario_id == session.view().scenario_id:
            session.open_scenario(store.family(member.scenario_id)[0])
        store.delete(member.scenario_id)


def _first_and_newest(ids: list[str]) -> list[str]:
    return [ids[0], *ids[1:][1 - MOST_COMPARED :]]
