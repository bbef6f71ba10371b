"""A plan as terminal text: by default, no more than fits one screen."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from dashboard.views import wording
from dashboard.views.goals import TERM_UNITS
from solver import Crew, Plan
from solver.model.findings import FindingGroup
from solver.model.snapped import SnappedScenario

if TYPE_CHECKING:
    from dashboard.views.plan_view import PlanView

SCREEN_COLUMNS = 80
SCREEN_ROWS = 37  # which leaves a few for the command's own last words
_NAMES_SHOWN = 3
_ALL = "For all of it: roadmend check SCENARIO PLAN --all"


class TerminalSummary(NamedTuple):
    """The lines for standard error, and those for standard output."""

    warnings: list[str]
    lines: list[str]


class _Passage(NamedTuple):
    """Lines of one kind. Each may take so many rows of the screen, and those that find no room are counted."""

    lines: list[str]
    rows_each: int = 2
    noun: str = "line"


def cost_lines(plan: Plan) -> Iterator[str]:
    """The plan's cost, then each of its terms with its unit."""
    yield f"Cost: {plan.cost:.10g}"
    for term, value in plan.terms.items():
        yield f"  {term:14}{value:16,.2f} {TERM_UNITS[term]}"


def serious_lines(groups: Sequence[FindingGroup]) -> Iterator[str]:
    """The check-up's serious findings, and where to learn more."""
    yield from (f"Serious: {group.line}" for group in groups)
    if groups:
        yield "A plan is only as right as its scenario: `roadmend inspect` gives the places and cures."


def terminal_summary(snapped: SnappedScenario, plan: Plan, *, whole: bool = False) -> TerminalSummary:
    """The cost, how good it is, where each crew goes next, who is reached, and what is left out.

    With `whole` it has every order, name and warning.
    """
    from dashboard.views.plan_view import PlanView  # slow to import, and other commands do without it

    view = PlanView(snapped, plan)
    serious = list(serious_lines(view.serious_findings))
    told = {group.line for group in view.serious_findings}
    warnings = dict.fromkeys(filter(None, [view.overwork, *plan.warnings]))
    crews = [line for crew in view.scenario.crews for line in _crew_lines(view, crew, whole=whole)]
    parts = [
        _Passage([f"Warning: {warning}" for warning in warnings if warning not in told], 4, "warning"),
        _Passage([*cost_lines(plan), *_quality(plan)]),
        _Passage(serious[:-1], 4, "serious finding"),
        _Passage([*serious[-1:], *[view.clock.explanation] * bool(view.clock.start)], 3),
        _Passage(crews, 2, "crew"),
        _Passage(list(_reached(view)), 2, "service"),
        _Passage(list(_left_out(view, whole=whole)), 3, "reason"),
    ]
    if not whole and _rows(line for part in parts for line in part.lines) >= SCREEN_ROWS:
        briefs = _Passage([_crew_brief(view, crew) for crew in view.scenario.crews], 1, "crew")
        parts = [briefs if part.noun == "crew" else part for part in parts]
    shown = [part.lines for part in parts] if whole else _fitted(parts)
    return TerminalSummary(shown[0], [line for lines in shown[1:] for line in lines] + [_ALL] * (not whole))


def _fitted(parts: Sequence[_Passage]) -> list[list[str]]:
    """Drops lines from the end of the longest list until all fit the screen."""
    lines = [[_shortened(line, part.rows_each) for line in part.lines[:SCREEN_ROWS]] for part in parts]

    def told(index: int) -> list[str]:
        rest = len(parts[index].lines) - len(lines[index])
        return lines[index] + [f"… and {wording.counted(rest, f'more {parts[index].noun}')}."] * bool(rest)

    lists = [index for index, part in enumerate(parts) if part.noun != "line"]
    while sum(_rows(told(index)) for index in range(len(parts))) >= SCREEN_ROWS:
        # Where the crews go matters most, so theirs may be three times as long as another list.
        lines[max(lists, key=lambda at: _rows(lines[at][1:]) / (3 if parts[at].noun == "crew" else 1))].pop()
    return [told(index) for index in range(len(parts))]


def _rows(lines: Iterable[str]) -> int:
    return sum(math.ceil(len(line) / SCREEN_COLUMNS) for line in lines)


def _shortened(line: str, rows: int) -> str:
    """The middle gives way, since a message ends with its cure."""
    line = " ".join(line.splitlines())
    most = rows * SCREEN_COLUMNS
    return line if len(line) <= most else f"{line[: most - most // 3 - 3]} … {line[-(most // 3) :]}"


def _quality(plan: Plan) -> Iterator[str]:
    if plan.status == "optimal":
        yield "Proven best."
    elif plan.cost is not None and plan.bound is not None:
        words = f"{wording.gap_words(plan.cost, plan.bound)} from the best possible (bound {plan.bound:.10g})."
        if (plan.gap or 0) > wording.WIDE_GAP:
            yield f"The best plan found. The proof is not yet close: it shows only that this is at most {words}"
        else:
            yield f"At most {words}"


def _crew_lines(view: "PlanView", crew: Crew, *, whole: bool) -> Iterator[str]:
    from dashboard.views.work_orders import work_orders

    orders = work_orders(view)[crew.id]
    if not orders:
        yield f"{crew.label}: {view.meanwhile(crew.id).strip() or 'no work'}"
    elif whole:
        yield f"{crew.label}: {view.meanwhile(crew.id)}".strip()
        yield from (f"  {one.label} {one.sentence}; done {view.clock.by(one.finish, 'at')}" for one in orders)
    else:
        first = orders[0]
        rest = f"; then {len(orders) - 1:,} more" * (len(orders) > 1)
        yield f"{crew.label}: {first.label} {first.title}, done {view.clock.by(first.finish, 'at')}{rest}"


def _crew_brief(view: "PlanView", crew: Crew) -> str:
    """Where it goes next, with no times."""
    from dashboard.views.work_orders import work_orders

    for first in work_orders(view)[crew.id][:1]:
        return f"{crew.label}: {first.label} {first.task}"
    return next(_crew_lines(view, crew, whole=False))


def _reached(view: "PlanView") -> Iterator[str]:
    from dashboard.views.services import service_curves

    for curve in service_curves(view.scenario, view.plan):
        needs = [demand for demand in view.scenario.demands if demand.service == curve.service.id]
        count = f"{sum(view.opens[need.id] is not None for need in needs):,} of {len(needs):,} communities"
        last = f", the last {view.clock.by(curve.restored_by)}" * bool(curve.restored_by)
        if curve.service.id is None:
            yield f"{count} are reached{last}."
        else:
            lost = f"{curve.service.hours_lost}: {wording.number(curve.hours_lost)}"
            yield f"{curve.service.name}: {count} get it{last}. {lost}."


def _left_out(view: "PlanView", *, whole: bool) -> Iterator[str]:
    """One line for each reason."""
    from dashboard.views.numbering import site_tags
    from dashboard.views.services import need_labels

    labels = need_labels(view.scenario)
    tags = site_tags(view.scenario)
    names: dict[tuple[str, str], list[str]] = {}
    for relief in view.plan.demands:
        if relief.opens is None:
            names.setdefault(("Not reached", relief.reason or ""), []).append(labels[relief.id])
    for site in view.plan.unrepaired:
        names.setdefault(("Not repaired", site.reason), []).append(f"{view.label(site.id)} ({tags[site.id]})")
    for (what, reason), own in names.items():
        yield f"{what}: {wording.listing(own, len(own) if whole else _NAMES_SHOWN)}. {reason}"
