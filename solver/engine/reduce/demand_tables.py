"""Turns demands and their repair sets into the tables of a Problem."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table
from solver.engine.problem import DEMAND, REPAIR_SET_NODE
from solver.model.members import Demand
from solver.model.scenario import Scenario

PricedRepairSets = tuple[tuple[tuple[int, ...], float], ...]  # sorted pairs of sites and the cost of driving


class DemandTables(NamedTuple):
    demands: Table
    repair_sets: Table
    fixed: float


@dataclass
class _DemandGroup:
    repair_sets: PricedRepairSets
    golden: float
    weight: float = 0
    weight_after: float = 0
    penalty: float = 0


def tabulate(scenario: Scenario, families: Iterable[tuple[Demand, Mapping[tuple[int, ...], float]]]) -> DemandTables:
    """A family takes each set of sites that opens its demand to the driving hours of that path.

    Demands that always open together become one, and those that no plan affects a constant.
    """
    isolation = scenario.weight("isolation")
    travel = scenario.weight("relief_travel")
    groups: dict[object, _DemandGroup] = {}
    fixed = 0.0
    for demand, family in families:
        rate = travel * demand.weight
        least = min(family.values())
        fixed += rate * least
        if () in family and rate * (family[()] - least) == 0:
            continue
        repair_sets = tuple(sorted((sites, rate * (hours - least)) for sites, hours in family.items()))
        golden = INF if demand.golden_hours is None else demand.golden_hours
        # Where paths differ in their driving, each demand may prefer another.
        key = demand.id if any(extra for _, extra in repair_sets) else (repair_sets, golden)
        group = groups.setdefault(key, _DemandGroup(repair_sets, golden))
        group.weight += isolation * demand.weight
        later = demand.weight if demand.weight_after is None or golden == INF else demand.weight_after
        group.weight_after += isolation * later
        group.penalty += isolation * demand.golden_penalty

    tree = _RepairSetForest(always_finished=len(scenario.sites))
    rows = [(tree.add(g.repair_sets), g.weight, g.golden, g.weight_after, g.penalty) for g in groups.values()]
    return DemandTables(np.array(rows, DEMAND), tree.table(), fixed)


class _RepairSetForest:
    def __init__(self, always_finished: int) -> None:
        self._always_finished = always_finished
        self._nodes: list[tuple[int, int, int]] = []
        self._ends: list[int] = []
        self._extras: list[float] = []
        self._branch: list[int] = []

    def add(self, repair_sets: PricedRepairSets) -> int:
        """Returns the root. Sorted repair sets share their beginning with the one before, if with any."""
        root = len(self._nodes)
        previous: tuple[int, ...] = ()
        self._extend(self._always_finished)
        for sites, extra in repair_sets:
            shared = 0
            while shared < min(len(sites), len(previous)) and sites[shared] == previous[shared]:
                shared += 1
            self._cut_back(shared + 1)
            for site in sites[shared:]:
                self._extend(site)
            self._extras[self._branch[-1]] = extra
            previous = sites
        self._cut_back(0)
        return root

    def table(self) -> Table:
        table = np.empty(len(self._nodes), REPAIR_SET_NODE)
        table["site"], table["depth"], table["parent"] = np.array(self._nodes, np.int64).reshape(-1, 3).T
        table["end"] = self._ends
        table["extra"] = self._extras
        return table

    def _extend(self, site: int) -> None:
        self._nodes.append((site, len(self._branch), self._branch[-1] if self._branch else NONE))
        self._branch.append(len(self._ends))
        self._ends.append(NONE)
        self._extras.append(INF)

    def _cut_back(self, length: int) -> None:
        while len(self._branch) > length:
            self._ends[self._branch.pop()] = len(self._nodes)
