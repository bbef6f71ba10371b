"""Checks the numbers and words that users typed: skills, repair times, speeds and populations."""

import difflib
from collections.abc import Iterator
from statistics import median

import numpy as np

from solver.checkup.survey import NetworkSurvey
from solver.model.counting import counted, number
from solver.model.findings import Cure, Finding, MemberChange, Severity
from solver.model.members import Site

_LONG_REPAIR_HOURS = 2000  # nearly three months of one crew's work, to open one lane
_LONG_MEDIAN_HOURS = 300
_SHORT_MEDIAN_HOURS = 0.05
_OUTLIER = 100  # times the median
_OUTLIER_HOURS = 300
_ROAD_KMH = (1, 160)
_FACTORS = {"travel_factor": (0.3, 15), "repair_factor": (0.05, 20)}
_MOST_PEOPLE = 40_000_000  # more than any city
_OUTLIER_PEOPLE = 1_000_000


def missing_skills(survey: NetworkSurvey) -> Iterator[Finding]:
    """Sites that no crew has the skills for. A plan leaves them, and everyone behind them, out."""
    crews = survey.scenario.crews
    skill_sets = {frozenset(crew.skills) for crew in crews}
    known = {skill.casefold(): skill for crew in crews for skill in crew.skills}
    mended: dict[tuple[str, ...], tuple[str, ...]] = {}
    for site in survey.scenario.sites if crews else ():
        if site.open_at is not None or site.leave_out or any(skills.issuperset(site.needs) for skills in skill_sets):
            continue
        missing = [skill for skill in site.needs if skill not in known.values()]
        if site.needs not in mended:
            mended[site.needs] = _respelt(site.needs, known)
        respelt = mended[site.needs]
        fits = any(skills.issuperset(respelt) for skills in skill_sets)
        change = MemberChange("sites", site.id, {"needs": respelt if fits else ()})
        needs = " and ".join(map(repr, missing or site.needs))
        nobody = "No crew" if missing else "No one crew"
        yield _of_site(
            survey,
            site,
            "skill_misspelt" if fits else "skill_missing",
            Severity.SERIOUS,
            f"{nobody} has {needs}, which the site {site.label!r} needs: it stays unrepaired.",
            "Use the crews' spelling." if fits else "Give a crew the skill, or drop the need.",
            needs,
            Cure("Use the crews' spelling" if fits else "Let any crew do it", (change,)),
        )


def unusual_repair_times(survey: NetworkSurvey) -> Iterator[Finding]:
    """Where most are odd, the unit is probably wrong. A single odd one is probably a slip."""
    sites = [site for site in survey.scenario.sites if site.open_at is None and not site.crew_hours]
    if not sites:
        return
    usual = median(site.repair_hours for site in sites)
    if len(sites) > 2 and not _SHORT_MEDIAN_HOURS <= usual <= _LONG_MEDIAN_HOURS:
        changes = [MemberChange("sites", site.id, _in_hours(site)) for site in sites]
        yield Finding(
            "repair_times_unusual",
            Severity.SERIOUS if usual > _LONG_REPAIR_HOURS else Severity.WARNING,
            f"The typical repair takes {number(usual)} h, far outside the usual for opening one lane.",
            "Check the unit, and that the right column was read.",
            cure=Cure("Read them as minutes", tuple(changes)) if usual > _LONG_MEDIAN_HOURS else None,
        )
        return
    longest = min(_LONG_REPAIR_HOURS, max(_OUTLIER * usual, _OUTLIER_HOURS))
    for site in (site for site in sites if site.repair_hours > longest):
        hours = f"{number(site.repair_hours)} h"
        text = f"The site {site.label!r} takes {hours} to repair, far outside the usual for opening one lane."
        severity = Severity.SERIOUS if site.repair_hours > _LONG_REPAIR_HOURS else Severity.WARNING
        yield _of_site(survey, site, "repair_time_unusual", severity, text, "Check its hours.", hours)


def unusual_speeds(survey: NetworkSurvey) -> Iterator[Finding]:
    """Roads whose km and hours disagree, as when one was given in metres or minutes, and crews with odd factors."""
    graph = survey.graph
    slowest, fastest = _ROAD_KMH
    too_fast = graph.km > fastest * graph.hours
    too_slow = graph.km < 0.99 * slowest * graph.hours  # the slack is for rounding
    odd = (graph.km > 0) & (graph.hours > 0) & (too_fast | too_slow)
    if odd.any():
        road = int(np.argmax(graph.km * odd))
        is_most = odd.mean() > 0.5 and len(graph.mapped)  # without coordinates, the units may be a textbook's
        yield Finding(
            "road_speeds_unusual",
            Severity.SERIOUS if is_most else Severity.WARNING,
            f"Speeds are outside {slowest} to {fastest} km/h on {counted(int(odd.sum()), 'road')}: "
            f"the longest is driven at {number(graph.km[road] / graph.hours[road])} km/h.",
            "Check that lengths are in km and times in hours.",
            place=survey.middle_of(road),
        )
    for crew in survey.scenario.crews:
        for field, (least, most) in _FACTORS.items():
            if not least <= (factor := getattr(crew, field)) <= most:
                yield Finding(
                    "crew_speed_unusual",
                    Severity.WARNING,
                    f"The crew {crew.label!r} takes {number(factor)} times the usual time to {field.split('_')[0]}.",
                    "That is a factor on hours, not a speed: 1 is usual.",
                    f"{crew.label!r} ({number(factor)})",
                    survey.snapped.position(survey.snapped.crew_nodes[crew.id], crew),
                    ("crews", crew.id),
                    cure=Cure("Set it to 1", (MemberChange("crews", crew.id, {field: 1}),)),
                )


def unusual_populations(survey: NetworkSurvey) -> Iterator[Finding]:
    """A code or a total read as a population outweighs everyone else. A column of noughts makes every plan free."""
    demands = survey.scenario.demands
    if not demands or not survey.scenario.weight("isolation"):
        return
    if not any(demand.weight or demand.weight_after or demand.golden_penalty for demand in demands):
        changes = tuple(MemberChange("demands", demand.id, {"weight": 1}) for demand in demands)
        text = "Every community has 0 people, so waiting costs nothing."
        advice = "Check that the right column was read."
        yield Finding("no_people", Severity.SERIOUS, text, advice, cure=Cure("Count each community alike", changes))
        return
    most = min(_MOST_PEOPLE, max(10 * _OUTLIER * median(one.people for one in survey.communities), _OUTLIER_PEOPLE))
    for community in (community for community in survey.communities if community.people > most):
        people = counted(community.people, "person")
        main = community.main
        yield Finding(
            "population_unusual",
            Severity.SERIOUS if community.people > _MOST_PEOPLE else Severity.WARNING,
            f"The community {community.label!r} has {people}, far outside the usual.",
            "Check that it is not a code or a total.",
            f"{community.label!r} ({people})",
            survey.snapped.position(survey.snapped.demand_nodes[main.id], main),
            ("demands", main.id),
            community.people,
        )


def _of_site(
    survey: NetworkSurvey,
    site: Site,
    kind: str,
    severity: Severity,
    text: str,
    advice: str,
    detail: str,
    cure: Cure | None = None,
) -> Finding:
    place = survey.snapped.position(survey.snapped.site_nodes[site.id], site)
    label = f"{site.label!r} ({detail})"
    return Finding(kind, severity, text, advice, label, place, ("sites", site.id), site.repair_hours, cure)


def _respelt(needs: tuple[str, ...], known: dict[str, str]) -> tuple[str, ...]:
    """Each need as the crews spell it, where one of their skills is nearly the same word."""
    close = (difflib.get_close_matches(need.casefold(), known, n=1, cutoff=0.8) for need in needs)
    return tuple(known[found[0]] if found else need for need, found in zip(needs, close, strict=True))


def _in_hours(site: Site) -> dict[str, float]:
    return {"repair_hours": site.repair_hours / 60, "overrun_hours": site.overrun_hours / 60}
