"""A plain rival for floods: from all that is reached, open the path with most people for its work, and repeat."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solver.engine.evaluate.solution import new_solution
from solver.engine.instance import Instance
from solver.engine.search.incumbent import Incumbent
from solver.model.snapped import SnappedScenario

FREE = 1e-9  # SciPy takes a length of 0 for no road


def greedy_cost(snapped: SnappedScenario) -> float:
    """Each site in the rule's order goes to the crew that would finish it first, by its soonest way."""
    instance = Instance(snapped)
    return Incumbent(instance).offer(new_solution(instance.problem, greedy_order(snapped))).cost


def greedy_order(snapped: SnappedScenario) -> list[int]:
    """The sites, by index. It takes one site at a node, and heeds no distance limit."""
    graph = snapped.graph
    size = len(graph.node_ids)
    site_at = {snapped.site_nodes[site.id]: index for index, site in enumerate(snapped.scenario.sites)}
    work = np.full(size, FREE)
    work[list(site_at)] += [snapped.scenario.sites[index].repair_hours for index in site_at.values()]
    people = np.zeros(size)
    for demand in snapped.scenario.demands:
        people[snapped.demand_nodes[demand.id]] += demand.weight
    tail = np.concatenate([graph.tail, graph.head[~graph.oneway]])
    head = np.concatenate([graph.head, graph.tail[~graph.oneway]])
    tail, head = np.unique(np.column_stack([tail, head]), axis=0).T
    order: list[int] = []
    while True:
        roads = csr_array((work[head], (tail, head)), shape=(size, size))
        hours, before, _ = dijkstra(roads, indices=snapped.supply_nodes, min_only=True, return_predecessors=True)
        people[(hours < size * FREE) | np.isinf(hours)] = 0
        if not people.any():
            return order
        node = _best_end(hours, before, people)
        path = []
        while node >= 0:
            path += [site_at[node]] if work[node] > FREE else []
            work[node] = FREE
            node = before[node]
        order += reversed(path)


def _best_end(hours: np.ndarray, before: np.ndarray, people: np.ndarray) -> int:
    """The node whose path has most people for its work. Everyone along the path counts."""
    along = np.append(people, 0)
    ancestor = np.append(np.where(before < 0, len(people), before), len(people))
    while (ancestor < len(people)).any():  # each round doubles the length that is added up
        along = along + along[ancestor]
        ancestor = ancestor[ancestor]
    return int(np.argmax(np.where(people > 0, along[:-1] / np.maximum(hours, FREE), 0)))
