"""Names that hold: a number for each site, and a label for each stop that stays when the clock advances."""

from collections.abc import Sequence
from itertools import groupby

from solver.model.past import Past
from solver.model.plan import Route
from solver.model.scenario import Scenario
from solver.model.site_numbers import site_numbers


def site_tags(scenario: Scenario) -> dict[str, str]:
    """Each site's number as it is shown, such as #12, by its id."""
    return {site: f"#{number}" for site, number in site_numbers(scenario).items()}


def stop_numbers(scenario: Scenario, route: Route) -> dict[str, int]:
    """The number of each stop of a crew, by site: those done or in hand, and then the plan's, which count on."""
    sites = _stops_made(scenario.past, route.id) if scenario.past else []
    sites += [stop.site for stop in route.stops]
    # A rest breaks one repair in parts.
    return {site: number for number, (site, _) in enumerate(groupby(sites), 1)}


def _stops_made(past: Past, crew_id: str) -> list[str]:
    """A site that the crew found clear, or finished before the plan had it begun, counts as a stop too."""
    worked = [(one.begin, one.site) for one in past.days.get(crew_id, ()) if one.kind == "Repairing" and one.site]
    reported = [
        (event.at or 0, event.id)
        for entry in past.record
        for event in entry.events
        if event.kind in ("finished", "clear") and event.crew == crew_id and event.id
    ]
    unworked = [(at, site) for at, site in reported if not any(one == site and begin <= at for begin, one in worked)]
    return [site for _, site in sorted([*unworked, *worked], key=lambda stop: stop[0])]


def range_label(letter: str, numbers: Sequence[int]) -> str:
    """A crew's letter with the numbers of stops that follow each other: B3, or B3-7."""
    return f"{letter}{numbers[0]}" + (f"-{numbers[-1]}" if len(numbers) > 1 else "")
