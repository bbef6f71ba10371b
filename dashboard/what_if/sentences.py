"""The answers that the page and the commands share, each in a sentence."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from dashboard.views import wording
from solver import Scenario
from solver.analysis.comparison import Opens, PlanScore, WaitChange, opening_times, score_of, wait_change
from solver.model.communities import communities_of

if TYPE_CHECKING:
    from solver.analysis.simulation import Risk
    from solver.analysis.sweep import SweepRow

LITTLE = 0.02  # of the cost

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")

# For each number of crews: how its plan stands, and when it opens each demand.
ByCrews = Mapping[int, tuple[PlanScore, Opens]]


def percent(share: float) -> str:
    """Says 0% and 100% only where they are exact."""
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def about(hours: float) -> str:
    """A mean or a percentile, which does not deserve minutes once it is long."""
    return wording.duration(round(hours) if hours >= 5 else hours)


def left_out(worse: PlanScore, better: PlanScore) -> str:
    """Whom one plan fails beyond another, after "leaves". Such as: 300 people more unreached"""
    if worse.unreached > better.unreached:
        return f"{wording.people(worse.unreached - better.unreached)} more unreached"
    return "the unreached with more of their needs unmet"


def effects(change: WaitChange) -> str:
    """Such as: reconnects 12,400 people 9 h sooner. Empty if nobody would notice."""
    good = [f"reaches {wording.people(change.newly_reached)} who had no way in"] * bool(change.newly_reached)
    good += [f"reconnects {wording.people(change.sooner)} {about(change.sooner_hours)} sooner"] * bool(change.sooner)
    bad = [f"leaves {wording.people(change.abandoned)} unreached"] * bool(change.abandoned)
    bad += [f"keeps {wording.people(change.later)} waiting {about(change.later_hours)} longer"] * bool(change.later)
    parts = [" and ".join(part) for part in (good, bad) if part]
    gained = change.sooner * change.sooner_hours
    lost = change.later * change.later_hours
    is_worse = (change.abandoned, lost) > (change.newly_reached, gained)
    return ", but ".join(reversed(parts) if is_worse else parts)


def crews_sentence(scenario: Scenario, plans: ByCrews) -> str:
    """Tells of the next two crews that the scenario lacks, or else of the last two that were tried."""
    steps = list(pairwise(sorted(plans)))
    steps = [step for step in steps if step[0] >= len(scenario.crews)][:2] or steps[-2:]
    clauses: list[str] = []
    for fewer, more in steps:
        (old, old_opens) = plans[fewer]
        (new, new_opens) = plans[more]
        saved = 1 - new.cost / old.cost if old.cost else 0
        effect = (
            effects(wait_change(communities_of(scenario), old_opens, new_opens))
            or f"lowers the cost by {percent(saved)}"
        )
        if new.shortfall == old.shortfall and abs(saved) < LITTLE:
            effect = "changes little"
        if more == fewer + 1 and more <= len(_ORDINALS):
            who = f"{'an' if more == 8 else 'a'} {_ORDINALS[more - 1]}{' crew' * (not clauses)}"
        else:
            who = f"going from {fewer} to {more} crews"
        clauses.append(f"{who} {effect}")
    sentence = "; ".join(clauses) or "two numbers of crews are needed to tell what a crew adds"
    return f"{sentence[0].upper()}{sentence[1:]}."


def sweep_sentence(scenario: Scenario, rows: Sequence["SweepRow"]) -> str:
    """What a sweep found: what crews buy, or else its best row."""
    from solver.analysis.vary import spell

    scores = [score_of(scenario, row.plan) for row in rows]
    names = list(rows[0].settings)
    if names == ["crews"] and len(rows) > 1:
        pairs = zip(rows, scores, strict=True)
        return crews_sentence(scenario, {int(r.settings["crews"]): (one, opening_times(r.plan)) for r, one in pairs})
    if any(name.startswith("objective.") for name in names):
        return "The rows have different goals: compare their terms, not their costs."
    best = min(range(len(rows)), key=lambda row: (scores[row], list(rows[row].settings.values())))
    where = ", ".join(f"{name}={spell(value)}" for name, value in rows[best].settings.items())
    fewest = scores[best].unreached
    most = max(scores).unreached
    sentence = f"The best row is {where}, at a cost of {wording.number(scores[best].cost)}."
    if not math.isclose(fewest, most):
        sentence += f" Others leave up to {wording.people(most - fewest)} more unreached, which their cost omits."
    return sentence


def risk_sentence(risk: "Risk") -> str:
    """How often a plan breaks its promise, and by how much."""
    promised = max((demand.promised or 0 for demand in risk.demands), default=0)
    if not risk.latency_violation and not risk.cost_violation:
        return f"The plan keeps its promise in {'all ' * (risk.runs > 1)}{wording.counted(risk.runs, 'run')}."
    if not risk.latency_violation:
        return f"No community is reached late, but {percent(risk.cost_violation)} of runs cost more than promised."
    often = "every run" if risk.latency_violation == 1 else f"{percent(risk.latency_violation)} of runs"
    return (
        f"In {often} some community is reached later than promised. "
        f"The last is reached within {about(risk.last_opens['p95'])} in 19 runs of 20; "
        f"the plan says {about(promised)}."
    )
