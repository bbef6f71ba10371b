"""The solver's front door: puts a scenario on its roads, then solves or checks."""

from solver.model.audit import audit
from solver.model.flat import Flat
from solver.model.plan import Plan
from solver.model.scenario import Scenario
from solver.roads.flatten import flatten

METHODS = ("auto", "nearest")
DEFAULT_SECONDS = 10.0


def check(scenario: Scenario | Flat, plan: Plan) -> Plan:
    """The plan with its true times and cost. Raises BrokenRuleError, naming the rules that it breaks."""
    return audit(_flat(scenario), plan)


def _flat(scenario: Scenario | Flat) -> Flat:
    return scenario if isinstance(scenario, Flat) else flatten(scenario)
