"""Every method by name. Importing this loads none of them: Numba and SCIP are slow to import.

A method's module has:

- `Parameters`, a Record with its paper's defaults;
- `uncovered(scenario)`, which names the first rule that it does not cover, or gives None;
- `run(flat, request, parameters)`, which gives a Plan;
- `load_kernels()`, if it has kernels of its own.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from solver.errors import InputError
from solver.model.plan import Plan
from solver.model.record import Record, suggest
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario

if TYPE_CHECKING:
    from solver.engine.methods import SolveRequest


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    source: str

    @property
    def module(self) -> Any:
        return import_module(f"{__package__}.{self.name.replace('-', '_')}")

    def parameters(self, changes: Mapping[str, Any] | None = None) -> Record:
        """Its defaults, with some changed."""
        model: type[Record] = self.module.Parameters
        if not isinstance(changes, Mapping | None):
            raise InputError(f"parameters: must map names to values, not {changes!r:.60}.")
        known = list(model.model_fields)
        for name in (name for name in changes or {} if name not in known):
            cure = suggest(str(name), known) if known else "It has none."
            raise InputError(f"parameters: {name!r} is not a parameter of {self.name}. {cure}")
        try:
            return model.from_dict(dict(changes or {}))
        except InputError as error:
            raise InputError(
                "\n".join(f"parameters of {self.name}: {timeline}" for timeline in str(error).split("\n"))
            ) from None

    def uncovered(self, scenario: Scenario) -> str | None:
        rule: str | None = self.module.uncovered(scenario)
        return rule

    def require_cover(self, scenario: Scenario) -> None:
        if rule := self.uncovered(scenario):
            raise InputError(f"method: {self.name} does not cover {rule}. Choose auto, which covers every rule.")

    def load_kernels(self) -> None:
        if load := getattr(self.module, "load_kernels", None):
            load()

    def run(self, snapped: SnappedScenario, request: "SolveRequest", parameters: Record) -> Plan:
        plan: Plan = self.module.run(snapped, request, parameters)
        return plan


_THESIS = "Moreno 2020"
CATALOGUE = {
    method.name: method
    for method in (
        Method("auto", "Searches and proves at once. The one to choose.", "Roadmend"),
        Method("nearest", "Each free crew takes the nearest site.", "Common practice"),
        Method("local-search", "Builds one order, then improves it until no small change helps.", f"{_THESIS}, 4.2.8"),
        Method(
            "annealing", "Changes the order at random, and accepts ever fewer setbacks.", f"{_THESIS}, 5.3.2, 7.3.5"
        ),
        Method("genetic", "Breeds a population of orders.", f"{_THESIS}, 5.3.1"),
        Method("benders", "Proves the best order by branch-and-cut. For small cases.", f"{_THESIS}, 4.2, 5.4, 7.3"),
        Method("mip", "Solves one mixed-integer model. For very small cases.", f"{_THESIS}, 6.2, 6.3, 7.2"),
        Method("ants", "An ant colony that learns from its best-ranked plans.", "Kim et al. 2018"),
        Method("insertion-ants", "Cheapest insertion, then an ant colony, as sites come in reach.", "Chen et al. 2011"),
        Method("indirect", "Improves each crew's list of priorities; crews may join forces.", "Kira et al. 2017"),
    )
}


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name not in CATALOGUE:
        raise InputError(f"method: {name!r} is not known. {suggest(str(name), list(CATALOGUE))}")
    return CATALOGUE[name]
