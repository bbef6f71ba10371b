"""A plan: who repairs what, when, by which way, and how relief gets through.

Times and costs may be left out of a plan that is written by hand; `check` fills them in.
"""

from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from solver.model.record import Document, Flag, Id, Number, Record, Text
from solver.model.scenario import Scenario, Term

PROVISIONAL = "This plan is provisional: it keeps every rule, but each crew only goes to the nearest damage."
OPTIMALITY_TOLERANCE = 1e-6

# Plans stored before the field `incomplete` existed say so only in a warning.
_FORMER_SIGN_OF_INCOMPLETE = "leaves something out"

# Other programs may add fields to a plan; they do not change what it says.
_OPEN = ConfigDict(extra="ignore")


class Stop(Record):
    """One repair on a crew's route: the path there, as node ids, and its times in hours."""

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
    """A site that the plan leaves, and why."""

    model_config = _OPEN

    id: Id
    reason: Text


class Plan(Document):
    """Each crew's stops and each demand's relief path, with their cost and a proven lower bound if one is known."""

    model_config = _OPEN

    method: Text = "manual"
    seed: int = 0
    seconds: Number = 0  # spent searching
    status: Literal["optimal", "feasible"] = "feasible"
    cost: Number | None = None
    bound: Number | None = None
    terms: dict[Term, Number] = Field(default={})
    crews: tuple[Route, ...]
    demands: tuple[Relief, ...] = ()
    unrepaired: tuple[Unrepaired, ...] = ()
    incomplete: Flag = False  # no plan was found that does all that is asked; this one gives reasons for the rest
    warnings: tuple[Text, ...] = ()
    made_for: dict[Id, Text] = Field(default={})  # the scenario's fingerprint

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most, or None without a bound."""
        if self.cost is None or self.bound is None:
            return None
        return optimality_gap(self.cost, self.bound)

    def with_bound(self, bound: float | None) -> Self:
        """The plan with a proven lower bound, and the status that follows from it.

        A bound holds only among plans that do all that is asked, so an incomplete plan takes none.
        """
        if bound is None or self.cost is None or self.incomplete:
            return self
        status = "optimal" if meets_bound(self.cost, bound) else "feasible"
        return self.replace(bound=min(bound, self.cost), status=status)

    def to_dict(self) -> dict[str, Any]:
        """Every field as JSON values, defaults included."""
        return self.model_dump(mode="json")

    @model_validator(mode="before")
    @classmethod
    def _migrate_incomplete(cls, fields: Any) -> Any:
        if not isinstance(fields, dict) or "incomplete" in fields:
            return fields
        warnings = fields.get("warnings")
        if not isinstance(warnings, list | tuple):
            return fields
        return fields | {"incomplete": any(_FORMER_SIGN_OF_INCOMPLETE in str(warning) for warning in warnings)}


def meets_bound(cost: float, bound: float) -> bool:
    """Whether a lower bound proves a cost optimal."""
    return bound >= cost * (1 - OPTIMALITY_TOLERANCE)


def optimality_gap(cost: float, bound: float) -> float:
    """The share of a cost that lies above a lower bound."""
    return max(0.0, 1 - bound / cost) if cost > 0 else 0.0


def standing_plan(scenario: Scenario) -> Plan | None:
    """The orders that an advanced scenario carries, as a start for a search: no paths, and ranks for times."""
    if scenario.past is None:
        return None
    stops: dict[str, list[Stop]] = {}
    for rank, order in enumerate(scenario.past.orders):
        for crew in order.crews:
            stops.setdefault(crew, []).append(Stop(site=order.site, path=(), finish=rank))
    return Plan(crews=tuple(Route(id=crew, stops=tuple(own)) for crew, own in stops.items()))
