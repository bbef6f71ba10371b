"""When a demand opens, and what that costs, from its tree of repair sets."""

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table, inline
from solver.model.graph import Floats
from solver.model.members import ROUNDING


@inline
def harm(demand: Table, opens: float) -> float:
    """What a demand's isolation costs if it opens at this time."""
    if opens <= demand.golden + ROUNDING:
        return float(demand.weight * opens)
    return float(demand.weight * demand.golden + demand.weight_after * (opens - demand.golden) + demand.penalty)


@inline
def demand_cost(repair_sets: Table, demand: Table, finish: Floats, branch: Floats) -> float:
    """The cost of its cheapest repair set; INF if none opens."""
    best = INF
    index = demand.root
    end = repair_sets[demand.root].end
    branch[0] = 0
    while index < end:
        node = repair_sets[index]
        opens = max(branch[node.depth], finish[node.site])
        cost = harm(demand, opens) if opens < INF else INF
        if cost < best:
            best = min(best, cost + node.extra)
            branch[node.depth + 1] = opens
            index += 1
        else:
            index = node.end
    return best


@inline
def first_repair_set(repair_sets: Table, root: int, finish: Floats, branch: Floats, before: float) -> tuple[int, float]:
    """The last node of the repair set that opens first, and when. NONE if none opens before `before`."""
    chosen = NONE
    index = root
    end = repair_sets[root].end
    branch[0] = 0
    while index < end:
        node = repair_sets[index]
        opens = max(branch[node.depth], finish[node.site])
        if opens >= before:
            index = node.end
        elif node.extra < INF:
            chosen = index
            before = opens
            index = node.end
        else:
            branch[node.depth + 1] = opens
            index += 1
    return chosen, before
