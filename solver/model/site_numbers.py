"""A short number for each site, which it keeps for good. No plan depends on it."""

from collections.abc import Iterator, Mapping
from itertools import count

from solver.model.scenario import Scenario


def site_numbers(scenario: Scenario) -> dict[str, int]:
    """Each site's number, by its id. Those that `Scenario.site_numbers` lacks count on from its highest, in order."""
    return _counting_on(scenario, scenario.site_numbers, max(scenario.site_numbers.values(), default=0))


def keeping_numbers(before: Scenario, after: Scenario) -> Scenario:
    """`after`, with each site numbered as it was `before`. A new site never takes the number of a deleted one.

    Numbers are written into the scenario only once the order of its sites no longer gives them.
    """
    old = site_numbers(before)
    given = before.site_numbers | old
    highest = max(given.values(), default=0)
    renamed = dict(_renamed(before, after))
    kept = {site.id: old[former] for site in after.sites if (former := renamed.get(site.id, site.id)) in old}
    numbers = _counting_on(after, kept, highest)
    in_use = set(numbers.values())
    retired = {site: number for site, number in given.items() if site not in numbers and number not in in_use}
    if site_numbers(after) == numbers and retired.items() <= after.site_numbers.items():
        return after
    return after.replace(site_numbers=retired | numbers)


def _counting_on(scenario: Scenario, known: Mapping[str, int], highest: int) -> dict[str, int]:
    fresh = count(highest + 1)
    return {site.id: known.get(site.id) or next(fresh) for site in scenario.sites}


def _renamed(before: Scenario, after: Scenario) -> Iterator[tuple[str, str]]:
    """The new and the old id of each site that has changed its id, but neither its row nor its place."""
    in_both = {site.id for site in before.sites} & {site.id for site in after.sites}
    for old, new in zip(before.sites, after.sites, strict=False):
        if in_both.isdisjoint((old.id, new.id)) and (old.node, old.lon, old.lat) == (new.node, new.lon, new.lat):
            yield new.id, old.id
