"""Every method by name. Importing this loads none of them: Numba and SCIP are slow to import.

A method's module has:

- `PARAMETERS`, a Record class with its paper's defaults;
- `run(snapped, request, parameters)`, which gives a Plan;
- `load_kernels()`, if it has kernels of its own.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from solver.engine.support import EVALUATOR
from solver.errors import InputError
from solver.methods.support import BENDERS_MASTER, GIANT_TOUR, PRIORITY_DECODER, ROLLING_HORIZON, WHOLE_MODEL
from solver.model.features import Support, features_of
from solver.model.plan import Plan
from solver.model.record import Record, suggest
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario

if TYPE_CHECKING:
    from solver.engine.methods import SolveRequest


@dataclass(frozen=True)
class Method:
    """One entry of the catalogue: what the user sees of a method, what it supports, and where its code is."""

    name: str
    summary: str
    source: str  # the paper and its sections
    module_name: str  # within this package
    support: Support

    @property
    def module(self) -> Any:
        """The method's code, imported on first use."""
        return import_module(f"{__package__}.{self.module_name}")

    def parameters(self, changes: Mapping[str, Any] | None = None) -> Record:
        """The method's default parameters with some changed. Raises InputError for a bad name or value."""
        model: type[Record] = self.module.PARAMETERS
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
                "\n".join(f"parameters of {self.name}: {line}" for line in str(error).split("\n"))
            ) from None

    def first_unsupported(self, scenario: Scenario) -> str | None:
        """The name of a rule of the scenario that this method does not keep, or None."""
        return self.support.first_unsupported(features_of(scenario))

    def require_cover(self, scenario: Scenario) -> None:
        """Raises InputError, naming the rule, unless the method keeps every rule of the scenario."""
        if rule := self.first_unsupported(scenario):
            has_cover = EVALUATOR.covers(features_of(scenario))
            cure = "Choose auto, which covers every rule." if has_cover else "No method covers all of this scenario."
            raise InputError(f"method: {self.name} does not cover {rule}. {cure}")

    def load_kernels(self) -> None:
        """Compiles or loads the method's own kernels, so that this does not count as search time."""
        if load := getattr(self.module, "load_kernels", None):
            load()

    def run(self, snapped: SnappedScenario, request: "SolveRequest", parameters: Record) -> Plan:
        """Plans a scenario that the method covers."""
        plan: Plan = self.module.run(snapped, request, parameters)
        return plan


_THESIS = "Moreno 2020"
CATALOGUE = {
    method.name: method
    for method in (
        Method("auto", "Searches and proves at once. The one to choose.", "Roadmend", "auto", EVALUATOR),
        Method("nearest", "Each free crew takes the nearest site.", "Common practice", "nearest", EVALUATOR),
        Method(
            "local-search",
            "Builds one order, then improves it until no small change helps.",
            f"{_THESIS}, 4.2.8",
            "moreno.local_search",
            GIANT_TOUR,
        ),
        Method(
            "annealing",
            "Changes the order at random, and accepts ever fewer setbacks.",
            f"{_THESIS}, 5.3.2, 7.3.5",
            "moreno.annealing",
            GIANT_TOUR,
        ),
        Method("genetic", "Breeds a population of orders.", f"{_THESIS}, 5.3.1", "moreno.genetic", GIANT_TOUR),
        Method(
            "benders",
            "Proves the best order by branch-and-cut. For small cases.",
            f"{_THESIS}, 4.2, 5.4, 7.3",
            "moreno.benders",
            BENDERS_MASTER,
        ),
        Method(
            "mip",
            "Solves one mixed-integer model. For very small cases.",
            f"{_THESIS}, 6.2, 6.3, 7.2; Kim, Chen and Kira et al.",
            "mip",
            WHOLE_MODEL,
        ),
        Method(
            "ants", "An ant colony that learns from its best-ranked plans.", "Kim et al. 2018", "kim.ants", GIANT_TOUR
        ),
        Method(
            "insertion-ants",
            "Cheapest insertion, then an ant colony, as sites come in reach.",
            "Chen et al. 2011",
            "chen.insertion_ants",
            ROLLING_HORIZON,
        ),
        Method(
            "indirect",
            "Improves each crew's list of priorities; crews may join forces.",
            "Kira et al. 2017",
            "kira.indirect",
            PRIORITY_DECODER,
        ),
    )
}


def method_named(name: str) -> Method:
    """The catalogue's entry. Raises InputError, with the nearest name, if there is none."""
    if not isinstance(name, str) or name not in CATALOGUE:
        raise InputError(f"method: {name!r} is not known. {suggest(str(name), list(CATALOGUE))}")
    return CATALOGUE[name]
