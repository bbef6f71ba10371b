"""Plans road repairs after a disaster: `solve(Scenario.read("valley.json"))`."""

from solver.errors import BrokenRuleError, InputError
from solver.model.members import Crew, Demand, Depot, Rules, Site
from solver.model.network import Network
from solver.model.plan import Plan
from solver.model.progress import Progress
from solver.model.scenario import Scenario
from solver.planning import check, solve
from solver.roads.flatten import flatten

__all__ = [
    "BrokenRuleError",
    "Crew",
    "Demand",
    "Depot",
    "InputError",
    "Network",
    "Plan",
    "Progress",
    "Rules",
    "Scenario",
    "Site",
    "check",
    "flatten",
    "solve",
]
