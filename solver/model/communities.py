"""Communities with several needs. Each need is one demand, and the people who have them all are counted once."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from solver.model.members import Demand, Depot
from solver.model.scenario import Scenario

HOSPITAL = "hospital"
POWER = "power"
WATER = "water"

ServiceId = str | None  # as a demand's `service`: None is relief


class Community(NamedTuple):
    """The people of one place, and what they need. Relief comes first among the needs."""

    id: str
    needs: tuple[Demand, ...]

    @property
    def main(self) -> Demand:
        """The need that stands for the community on a map or in a list."""
        return self.needs[0]

    @property
    def label(self) -> str:
        """What to call it on screen."""
        return next((need.name for need in self.needs if need.name), self.id)

    @property
    def people(self) -> float:
        """Its people, each counted once."""
        return max(map(people_of, self.needs))

    def need(self, service: ServiceId) -> Demand | None:
        """Its need for this service, if it has one."""
        return next((need for need in self.needs if need.service == service), None)


class Cohort(NamedTuple):
    """People of one community who all have the same needs. Nobody is in two cohorts."""

    people: float
    needs: tuple[str, ...]  # the ids of demands


def people_of(demand: Demand) -> float:
    """How many have this need. Its `weight` may count each of them more or less than once."""
    return demand.weight if demand.headcount is None else demand.headcount


def communities_of(scenario: Scenario) -> list[Community]:
    """The scenario's demands, grouped.

    A demand belongs to the `community` that it names. One that names none, but needs a service, joins the first
    community at the very same position that lacks this service. Any other is a community of its own.
    """
    named = {demand.community for demand in scenario.demands}
    groups: dict[str, list[Demand]] = defaultdict(list)
    loose = []
    for demand in scenario.demands:
        if demand.community is None and demand.service is not None and demand.id not in named:
            loose.append(demand)
        else:
            groups[demand.community or demand.id].append(demand)
    at_position: dict[object, list[str]] = defaultdict(list)
    for community, needs in groups.items():
        at_position[_position(needs[0])].append(community)
    for demand in loose:
        neighbours = at_position[_position(demand)]
        lacking = (one for one in neighbours if all(need.service != demand.service for need in groups[one]))
        community = next(lacking, demand.id)
        if community == demand.id:
            neighbours.append(community)
        groups[community].append(demand)
    return [Community(key, tuple(sorted(needs, key=_service_rank))) for key, needs in groups.items()]


def community_by_demand(scenario: Scenario) -> dict[str, Community]:
    """The community of each demand, by the demand's id."""
    return {need.id: community for community in communities_of(scenario) for need in community.needs}


def community_at(scenario: Scenario, depot: Depot) -> Community | None:
    """The community that stands at the very place of a depot, as does a hospital that waits for relief."""
    place = (depot.node, depot.lon, depot.lat)
    return next((one for one in communities_of(scenario) if (one.main.node, one.main.lon, one.main.lat) == place), None)


def people_in(scenario: Scenario, demand_ids: Collection[str]) -> float:
    """The people who have any of these needs, each counted once."""
    return people_among(communities_of(scenario), demand_ids)


def people_among(communities: Iterable[Community], demand_ids: Collection[str]) -> float:
    """As `people_in`, for communities that are grouped already."""
    wanted = set(demand_ids)
    counts = ([people_of(need) for need in community.needs if need.id in wanted] for community in communities)
    return math.fsum(max(count, default=0) for count in counts)


def cohorts_of(communities: Iterable[Community]) -> Iterator[Cohort]:
    """Where fewer have one need than another, they are taken to be among those who have the other."""
    for community in communities:
        counted = 0.0
        for people in sorted(set(map(people_of, community.needs)) - {0}):
            yield Cohort(people - counted, tuple(need.id for need in community.needs if people_of(need) >= people))
            counted = people


def services_needed(scenario: Scenario) -> list[ServiceId]:
    """The services that somebody needs: relief, hospital, power, water, and then any others by name."""
    return list(dict.fromkeys(demand.service for demand in sorted(scenario.demands, key=_service_rank)))


def _position(demand: Demand) -> tuple[str | None, float | None, float | None]:
    return demand.node, demand.lon, demand.lat


def _service_rank(demand: Demand) -> tuple[int, str]:
    usual = (None, HOSPITAL, POWER, WATER)
    return (usual.index(demand.service) if demand.service in usual else len(usual)), demand.service or ""
