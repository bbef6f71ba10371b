"""The engine's `auto`, in the shape that the catalogue asks for."""

from solver.engine import methods
from solver.model.plan import Plan
from solver.model.record import Record
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario


class Parameters(Record):
    """It has none."""


def uncovered(scenario: Scenario) -> str | None:
    return None


def run(snapped: SnappedScenario, request: methods.SolveRequest, parameters: Parameters) -> Plan:
    return methods.auto(snapped, request)
