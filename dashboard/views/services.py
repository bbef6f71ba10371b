"""The services that communities wait for, by their plain names, and how a plan brings each back."""

import math
from collections import defaultdict
from collections.abc import Collection
from itertools import accumulate
from typing import NamedTuple

from dashboard.languages import N_, _
from solver import Plan, Scenario
from solver.analysis.comparison import opening_times
from solver.model.communities import (
    HOSPITAL,
    POWER,
    WATER,
    Community,
    ServiceId,
    communities_of,
    people_of,
    services_needed,
)


class Service(NamedTuple):
    """A service in the user's words. The name of one that Roadmend does not know is the user's own text."""

    id: ServiceId
    name: str  # as a heading: "Hospital"
    lacking: str  # after "people": "without power"
    restored: str  # after "people": "with power again"
    hours_lost: str  # as a heading, for people × hours
    colour: str


# Translators: the second and third text of a service follow a count of people, which may be one.
RELIEF = Service(None, N_("Relief"), N_("cut off"), N_("reconnected"), N_("Person-hours cut off"), "#14939f")
USUAL_SERVICES = (
    RELIEF,
    Service(
        HOSPITAL,
        N_("Hospital"),
        N_("too far from a hospital"),
        N_("in reach of a hospital again"),
        N_("Person-hours without a hospital"),
        "#882255",
    ),
    Service(POWER, N_("Power"), N_("without power"), N_("with power again"), N_("Customer-hours lost"), "#b8860b"),
    Service(WATER, N_("Water"), N_("without water"), N_("with water again"), N_("Customer-hours lost"), "#3b5bdb"),
)
_OTHER_COLOURS = ("#117733", "#aa4499", "#666666")


class ServiceCurve(NamedTuple):
    """The accessibility curve of one service, in people rather than weights."""

    service: Service
    people: float  # all who need it
    waiting: float  # without it at hour 0, `never` included
    never: float
    steps: list[tuple[float, float]]  # from this hour on, how many of the waiting have it; the first is (0, 0)
    hours_lost: float  # people × hours until they have it, without those who never do

    @property
    def restored_by(self) -> float:
        """When the last of those who get it back do."""
        return self.steps[-1][0]

    def waiting_at(self, hours: float) -> float:
        """The people who lack it at this time."""
        restored = max(people for since, people in self.steps if since <= max(hours, 0))
        return self.never + (self.steps[-1][1] - restored)


class CommunityOpening(NamedTuple):
    """When a community has each service that it needs. None is never."""

    community: Community
    opens: dict[ServiceId, float | None]

    @property
    def last(self) -> float | None:
        """When it has them all."""
        times = [hours for hours in self.opens.values() if hours is not None]
        return max(times) if len(times) == len(self.opens) else None


def service_named(service: ServiceId) -> Service:
    """The words, in the language being spoken, and the colour for a demand's `service`."""
    for usual in USUAL_SERVICES:
        if usual.id == service:
            words = (usual.name, usual.lacking, usual.restored, usual.hours_lost)
            name, lacking, restored, hours_lost = map(_, words)
            return Service(service, name, lacking, restored, hours_lost, usual.colour)
    word = str(service)
    colour = _OTHER_COLOURS[sum(word.encode()) % len(_OTHER_COLOURS)]
    return Service(
        id=word,
        name=word[0].upper() + word[1:],
        lacking=_("without {service}", service=word),
        restored=_("with {service} again", service=word),
        hours_lost=_("Person-hours without {service}", service=word),
        colour=colour,
    )


def services_of(scenario: Scenario) -> list[Service]:
    """The services that somebody needs, relief first."""
    return [service_named(service) for service in services_needed(scenario)]


def is_relief_alone(scenario: Scenario) -> bool:
    """Whether nobody needs anything but relief, so that services need not be spoken of."""
    return all(demand.service is None for demand in scenario.demands)


def need_labels(scenario: Scenario) -> dict[str, str]:
    """What to call each demand where services are mixed, by its id: "Encamp", but "Encamp (power)"."""
    usual = {service.id: _(service.name).lower() for service in USUAL_SERVICES}
    return {
        need.id: community.label + f" ({usual.get(need.service, need.service)})" * (need.service is not None)
        for community in communities_of(scenario)
        for need in community.needs
    }


def people_lacking(scenario: Scenario, cut_off: Collection[str]) -> dict[Service, float]:
    """The people who lack each service, given the demands that are cut off. Needs no plan."""
    lacking = [demand for demand in scenario.demands if demand.id in cut_off]
    return {
        service: math.fsum(people_of(demand) for demand in lacking if demand.service == service.id)
        for service in services_of(scenario)
    }


def community_openings(scenario: Scenario, plan: Plan) -> list[CommunityOpening]:
    """Each community once, with its opening time for each service that it needs."""
    opens = opening_times(plan)
    return [
        CommunityOpening(community, {need.service: opens.get(need.id) for need in community.needs})
        for community in communities_of(scenario)
    ]


def service_curves(scenario: Scenario, plan: Plan) -> list[ServiceCurve]:
    """A curve for each service that somebody needs."""
    return [service_curve(scenario, plan, service) for service in services_needed(scenario)]


def service_curve(scenario: Scenario, plan: Plan, service: ServiceId) -> ServiceCurve:
    """How the plan brings one service back."""
    opens = opening_times(plan)
    people = {demand.id: people_of(demand) for demand in scenario.demands if demand.service == service}
    gained: dict[float, float] = defaultdict(float, {0.0: 0.0})
    for demand, count in people.items():
        if hours := opens.get(demand):
            gained[hours] += count
    times = sorted(gained)
    steps = list(zip(times, accumulate(gained[time] for time in times), strict=True))
    never = math.fsum(count for demand, count in people.items() if opens.get(demand) is None)
    lost = math.fsum(hours * count for hours, count in gained.items())
    # Some had it for a while, until a site failed or new damage came.
    for demand, since, until in scenario.past.relieved if scenario.past else ():
        if demand in people and (hours := opens.get(demand)):
            lost -= people[demand] * (min(until, hours) - min(since, hours))
    return ServiceCurve(service_named(service), math.fsum(people.values()), steps[-1][1] + never, never, steps, lost)


def for_service(scenario: Scenario, plan: Plan, service: ServiceId) -> tuple[Scenario, Plan]:
    """The two with only one service's demands, each weighing its people. For showing, never for planning or pricing."""
    demands = [one.model_copy(update={"weight": people_of(one)}) for one in scenario.demands if one.service == service]
    kept = {demand.id for demand in demands}
    reliefs = tuple(relief for relief in plan.demands if relief.id in kept)
    return scenario.model_copy(update={"demands": tuple(demands)}), plan.model_copy(update={"demands": reliefs})
