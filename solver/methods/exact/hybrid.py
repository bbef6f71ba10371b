"""The thesis's annealing, before the tree and inside it (5.4)."""

from solver.engine.arrays import INF
from solver.engine.evaluate.solution import Solution
from solver.engine.limits import SearchLimits
from solver.methods import annealing
from solver.methods.exact.proof import Proof

MOVES_FOR_A_NODE = 100  # where nodes are counted, the root's share of them is this many moves each
FREE_CALLS = 100  # after these, the annealing gets a turn at one node in NODES_FOR_A_CALL
NODES_FOR_A_CALL = 10


def anneal(proof: Proof, share: float, runs: int | None = 1) -> None:
    """Improves the best plan for at most a share of the whole allowance."""
    allowance = proof.allowance.part(share)
    if allowance.is_over() or proof.allowance.nodes == 0:
        return
    moves = None if allowance.nodes == INF else int(MOVES_FOR_A_NODE * allowance.nodes)
    limits = SearchLimits(allowance.seconds_left, moves, allowance.stop)
    parameters = annealing.Parameters(runs=runs)
    offered = INF

    def report(solution: Solution, cost: float, seconds: float) -> None:
        nonlocal offered
        if cost < offered:
            offered = cost
            proof.offer(solution)

    proof.offer(annealing.best_draft(proof.instance, limits, allowance.seed, parameters, [proof.solution], report))


class NodeAnnealing:
    """Short coolings, in turn from the node's schedule and from the best plan. Runs on SCIP's thread."""

    def __init__(self, proof: Proof, moves: int) -> None:
        self._proof = proof
        self._moves = moves
        self._calls = 0
        usual = annealing.Parameters()
        temperatures = max(1, moves / (usual.solutions * usual.inner_iterations))
        rate = (usual.minimum_temperature / usual.initial_temperature) ** (1 / temperatures)
        self._parameters = usual.replace(runs=1, cooling_rate=min(rate, usual.cooling_rate))

    def __call__(self, solution: Solution, nodes: int) -> Solution | None:
        proof = self._proof
        if self._calls >= FREE_CALLS + nodes // NODES_FOR_A_CALL:
            return None
        self._calls += 1
        limits = SearchLimits(proof.allowance.seconds_left, self._moves, lambda: proof.has_stopped)
        start = solution if self._calls % 2 else proof.solution
        seed = proof.allowance.seed + self._calls
        return annealing.best_draft(proof.instance, limits, seed, self._parameters, [start])
