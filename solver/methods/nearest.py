"""The engine's `nearest`, in the shape that the catalogue asks for."""

from solver.engine import methods
from solver.methods.shared.parameters import NoParameters
from solver.model.plan import Plan
from solver.model.snapped import SnappedScenario

PARAMETERS = NoParameters


def run(snapped: SnappedScenario, request: methods.SolveRequest, parameters: NoParameters) -> Plan:
    """Plans the scenario by `nearest`."""
    return methods.nearest(snapped, request)
