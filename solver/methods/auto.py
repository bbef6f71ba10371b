"""The engine's `auto`, in the shape that the catalogue asks for."""

from solver.engine import methods
from solver.model.flat import Flat
from solver.model.plan import Plan
from solver.model.record import Record
from solver.model.scenario import Scenario


class Parameters(Record):
    """It has none."""


def uncovered(scenario: Scenario) -> str | None:
    return None


def run(flat: Flat, request: methods.Request, parameters: Parameters) -> Plan:
    return methods.auto(flat, request)
