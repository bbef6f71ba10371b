"""A plan: who repairs what, when, by which way, and how relief gets through.

Times and costs may be left out of a plan that is written by hand; `check` fills them in.
"""

from typing import Any, Literal

from pydantic import ConfigDict, Field

from solver.model.record import Document, Id, Number, Record, Text
from solver.model.scenario import Scenario, Term

OPTIMALITY_TOLERANCE = 1e-6

# Other programs may add fields to a plan; they do not change what it says.
_OPEN = ConfigDict(extra="ignore")


class Stop(Record):
    model_config = _OPEN

    site: Id
    path: tuple[Id, ...]
    arrive: Number | None = None
    start: Number | None = None
    finish: Number | None = None


class Route(Record):
    """One crew's work."""

    model_config = _OPEN

    id: Id
    stops: tuple[Stop, ...]
    return_path: tuple[Id, ...] | None = None


class Relief(Record):
    """How and when one demand is reached. Both are None where no repair opens it."""

    model_config = _OPEN

    id: Id
    opens: Number | None = None
    path: tuple[Id, ...] | None = None
    reason: Text | None = None


class Unrepaired(Record):
    model_config = _OPEN

    id: Id
    reason: Text


class Plan(Document):
    model_config = _OPEN

    method: Text = "manual"
    seed: int = 0
    seconds: Number = 0
    status: Literal["optimal", "feasible"] = "feasible"
    cost: Number | None = None
    bound: Number | None = None
    terms: dict[Term, Number] = Field(default={})
    crews: tuple[Route, ...]
    demands: tuple[Relief, ...] = ()
    unrepaired: tuple[Unrepaired, ...] = ()
    warnings: tuple[Text, ...] = ()
    made_for: dict[Id, Text] = Field(default={})  # the scenario's fingerprint

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most, or None without a bound."""
        if self.cost is None or self.bound is None:
            return None
        return max(0.0, 1 - self.bound / self.cost) if self.cost > 0 else 0.0

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")


def standing_plan(scenario: Scenario) -> Plan | None:
    """The orders that an advanced scenario carries, as a start for a search: no paths, and ranks for times."""
    if scenario.past is None:
        return None
    stops: dict[str, list[Stop]] = {}
    for rank, order in enumerate(scenario.past.orders):
        for crew in order.crews:
            stops.setdefault(crew, []).append(Stop(site=order.site, path=(), finish=rank))
    return Plan(crews=tuple(Route(id=crew, stops=tuple(own)) for crew, own in stops.items()))
