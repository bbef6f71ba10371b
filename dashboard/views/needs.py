"""Needs as the page offers them: which can be ticked, and how much each counts, in plain words."""

from collections.abc import Sequence
from typing import NamedTuple

from dashboard.views.services import USUAL_SERVICES, Service, service_named, services_of
from solver import Demand, Scenario
from solver.model.communities import Community
from solver.model.needs import importance_of

IMPORTANCE_WORDS = {
    10.0: "Ten times as much",
    5.0: "Five times as much",
    2.0: "Twice as much",
    1.0: "In full",
    0.5: "Half as much",
    0.25: "A quarter as much",
    0.1: "A tenth as much",
}


class SharedNeed(NamedTuple):
    """One need as some communities have it. A value on which they differ is None."""

    service: Service
    needs: list[Demand]
    importance: float | None
    minutes: float | None  # of the longest drive

    @property
    def has_several_limits(self) -> bool:
        """Whether they differ in their longest drive."""
        return len({need.max_hours for need in self.needs}) > 1


def tickable_services(scenario: Scenario) -> list[Service]:
    """The usual four, and any other that somebody needs or a depot offers."""
    offered = sorted({service for depot in scenario.depots for service in depot.offers})
    ids = [*(one.id for one in (*USUAL_SERVICES, *services_of(scenario))), *offered]
    return [service_named(service) for service in dict.fromkeys(ids)]


def is_usual(service: Service) -> bool:
    """Whether its name is Roadmend's own word, and not the user's text."""
    return any(usual.id == service.id for usual in USUAL_SERVICES)


def shared_need(communities: Sequence[Community], service: Service) -> SharedNeed:
    """What these communities have in common in their need of a service."""
    needs = [need for community in communities if (need := community.need(service.id))]
    importances = {importance for need in needs if (importance := importance_of(need)) is not None}
    limits = {need.max_hours for need in needs}
    hours = limits.pop() if len(limits) == 1 else None
    importance = importances.pop() if len(importances) == 1 else None
    return SharedNeed(service, needs, importance, None if hours is None else round(60 * hours, 6))


def importance_words(importance: float) -> str:
    """Such as "Twice as much", or "3 times as much" for a figure from a file."""
    return IMPORTANCE_WORDS.get(importance, f"{importance:.3g} times as much")
