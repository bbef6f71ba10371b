"""Annealing before the tree and inside it (Moreno 2020, 5.4)."""

from solver.engine.arrays import INF
from solver.engine.evaluate.solution import Solution, new_solution
from solver.engine.limits import SearchLimits
from solver.engine.problem import Problem
from solver.methods.exact.exact_run import ExactRun
from solver.methods.moreno import annealing
from solver.methods.shared.giant_tour import Population

MOVES_FOR_A_NODE = 100  # where nodes are counted, the root's share of them is this many moves each
FREE_CALLS = 100  # after these, the annealing gets a turn at one node in NODES_FOR_A_CALL
NODES_FOR_A_CALL = 10


def anneal(exact_run: ExactRun, share: float, runs: int | None = 1) -> None:
    """Improves the best plan for at most a share of the whole budget."""
    budget = exact_run.budget.part(share)
    if budget.is_over() or exact_run.budget.nodes == 0:
        return
    moves = None if budget.nodes == INF else int(MOVES_FOR_A_NODE * budget.nodes)
    limits = SearchLimits(budget.seconds_left, moves, budget.stop)
    parameters = annealing.AnnealingParameters(runs=runs)
    offered = INF

    def report(solution: Solution, cost: float, seconds: float) -> None:
        nonlocal offered
        if cost < offered:
            offered = cost
            exact_run.offer(solution)

    exact_run.offer(
        annealing.best_solution(exact_run.instance, limits, budget.seed, parameters, [exact_run.solution], report)
    )


class NodeAnnealing:
    """Short coolings, in turn from the node's schedule and from the best plan. Runs on SCIP's thread."""

    def __init__(self, exact_run: ExactRun, moves: int, plans_per_site: int) -> None:
        self._proof = exact_run
        self._moves = moves
        sites = int(exact_run.instance.problem.sites["plannable"].sum())
        self._other_plans = max(0, plans_per_site * sites - 1)  # besides the best
        self._calls = 0
        usual = annealing.AnnealingParameters()
        temperatures = max(1, moves / (usual.solutions * usual.inner_iterations))
        rate = (usual.minimum_temperature / usual.initial_temperature) ** (1 / temperatures)
        self._parameters = usual.replace(runs=1, cooling_rate=min(rate, usual.cooling_rate))

    def __call__(self, solution: Solution, nodes: int) -> list[Solution]:
        """The best plan of one cooling, and then the cheapest others that it held. Empty if it has had its share."""
        exact_run = self._proof
        if self._calls >= FREE_CALLS + nodes // NODES_FOR_A_CALL:
            return []
        self._calls += 1
        limits = SearchLimits(exact_run.budget.seconds_left, self._moves, lambda: exact_run.has_stopped)
        start = solution if self._calls % 2 else exact_run.solution
        seed = exact_run.budget.seed + self._calls
        problem = exact_run.instance.problem
        costs: dict[tuple[int, ...], float] = {}  # by giant tour

        def collect(population: Population) -> None:
            for vector, cost in zip(population.vectors.tolist(), population.costs.tolist(), strict=True):
                if problem.objective.is_feasible(cost):
                    costs[tuple(vector)] = cost

        observe = collect if self._other_plans else None
        best = annealing.best_solution(exact_run.instance, limits, seed, self._parameters, [start], observe=observe)
        cheapest = sorted(costs, key=costs.__getitem__)[: self._other_plans]
        return [best, *(_priorities(problem, tour) for tour in cheapest)]


def _priorities(problem: Problem, giant_tour: tuple[int, ...]) -> Solution:
    """The tour's routes, interleaved by turn."""
    routes: list[list[int]] = [[]]
    for entry in giant_tour:
        if entry < len(problem.sites):
            routes[-1].append(entry)
        else:
            routes.append([])
    stops = sorted((turn, crew, site) for crew, route in enumerate(routes[:-1]) for turn, site in enumerate(route))
    solution = new_solution(problem, [site for _, _, site in stops])
    solution.lead[solution.sites] = [crew for _, crew, _ in stops]
    return solution
