"""The `auto` method: annealing workers and a prover work in rounds, and share the best plan between rounds."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from solver.engine.bounds.lagrangian.bound import LagrangianBound, has_prices, problem_to_price
from solver.engine.bounds.release import release_bound
from solver.engine.compilation import KernelSet, compilation
from solver.engine.evaluate.pricing import SAME_COST, evaluate
from solver.engine.evaluate.solution import Solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.exact.prover import NoProver, Prover
from solver.engine.exact.suffix_search import SuffixSearch
from solver.engine.instance import Instance, core_of
from solver.engine.limits import Pacer, SearchLimits, Stopwatch
from solver.engine.search.dispatch import dispatch
from solver.engine.search.greedy import constructive_starts
from solver.engine.search.incumbent import Incumbent
from solver.engine.search.polish import polish
from solver.engine.search.resuming import from_plan
from solver.engine.search.worker import Candidate, SearchWorker
from solver.model.plan import Plan

Report = Callable[[Solution, float, float | None, float], None]  # the best solution, its cost, the bound, seconds
RoundTask = Callable[[], object]

POLISH_SHARE = 0.06
SUFFIX_SHARE = 1 / 3  # of the prover's time
ROUNDS = 40
SHORTEST_ROUND, LONGEST_ROUND = 0.004, 0.2  # seconds
SLICE_SECONDS = 0.01
COUNTED_WORKERS = 4  # with a count of iterations, the plan must not depend on the machine
COUNTED_ROUND = 2000
STARTS_SHARE = 0.2  # of the time
OFFERING_SHARE = 0.1
PRICES_FROM = 0.05  # of the budget: by then small cases are proven, and others have a plan to take scales from
PRICES_TRIAL = 0.35  # of the budget; after it they go on only if their bound leads the prover's, or is catching up
PRICES_SHARE = 0.6  # of one thread, while their bound rises
PRICED_SITES_A_SECOND = 200  # a shorter search would end before the first bound
MOVES_PER_PRICE_STEP = 50
RUNS_WITHOUT_HOPE = 8  # once it is proven that no plan can do all that is asked


def _prover_of(instance: Instance) -> Prover | NoProver:
    if not instance.problem.fast_paths.bounds:
        return NoProver(0.0)
    return Prover(instance.relaxation) if instance.reduction.is_small else NoProver(release_bound(instance.problem))


class AutoSearch:
    """One run of `auto`. Afterwards `incumbent` has the best plan, and `bound` says how good that is."""

    def __init__(
        self, instance: Instance, limits: SearchLimits, seed: int, workers: int, start: Plan | None = None
    ) -> None:
        self._instance = instance
        self._limits = limits
        self._seed = seed
        self._workers = workers
        self.watch = Stopwatch()
        self._timeline = new_timeline(instance.problem)
        self.prover = _prover_of(instance)
        self.incumbent = Incumbent(instance)
        for priorities in from_plan(instance.problem, instance.scenario, start) if start else ():
            self.incumbent.offer(priorities)
        for constructed in constructive_starts(core_of(instance.problem), self._timeline):
            self.incumbent.offer(constructed)
            if self.watch.seconds > self._deadline * STARTS_SHARE and self._may_cut_starts_short():
                break
        self._uses_core = self.incumbent.is_feasible
        self._shared = self._from_incumbent()
        self._offered = self._shared
        self._offering_seconds = 0.0
        count = workers if limits.iterations is None else COUNTED_WORKERS
        self.search_workers = [SearchWorker(self._shared, seed, number) for number in range(count)]
        self._pacers = [Pacer(20) for _ in self.search_workers]
        self._suffix_search: SuffixSearch | None = None
        self._proof_pacer = Pacer(1)
        self._suffix_pacer = Pacer(1)
        self._proof_credit = 0.0  # seconds; one step of a large proof can overdraw it
        self._prices: LagrangianBound | None = None
        is_long_enough = limits.seconds * PRICED_SITES_A_SECOND >= len(instance.problem.sites)
        self._wants_prices = has_prices(instance) and is_long_enough
        self._price_credit = 0.0
        self._began = min(self.watch.seconds, self._deadline)

    @property
    def bound(self) -> float | None:
        """No plan costs less. None where the bounds do not support the scenario."""
        return self._best_bound if self._instance.problem.fast_paths.bounds else None

    @property
    def _best_bound(self) -> float:
        return max(self.prover.bound, self._prices.bound if self._prices else 0.0)

    def run(self, report: Report) -> None:
        """Searches until a limit or a proof, and reports after each round."""
        with ThreadPoolExecutor(self._workers) as pool:
            while True:
                if self.incumbent.is_feasible:
                    report(self.incumbent.solution, self.incumbent.cost, self.bound, self.watch.seconds)
                if self._is_over():
                    break
                self._aim_suffix_search()
                self._open_prices()
                jobs = self._timed_round() if self._limits.iterations is None else self._counted_round()
                for job in [pool.submit(job) for job in jobs]:
                    job.result()
                self._share_candidates()
            self._offer_shared()
            self._polish(pool)

    def _may_cut_starts_short(self) -> bool:
        return self.watch.seconds > self._deadline or (self.incumbent.is_feasible and self._limits.iterations is None)

    @property
    def _deadline(self) -> float:
        return self._limits.seconds * (1 - POLISH_SHARE)

    def _spent(self) -> float:
        if (iterations := self._limits.iterations) is None:
            return (self.watch.seconds - self._began) / max(self._deadline - self._began, 1e-9)
        return sum(worker.moves for worker in self.search_workers) / iterations if iterations else 1

    def _is_proven(self) -> bool:
        return self.incumbent.is_feasible and self._best_bound >= self.incumbent.cost * (1 - SAME_COST)

    def _is_over(self) -> bool:
        hopeless = math.isinf(self.prover.bound) and self.search_workers[0].runs > RUNS_WITHOUT_HOPE
        out_of_time = self.watch.seconds >= self._deadline or self._spent() >= 1
        return self._is_proven() or hopeless or out_of_time or self._limits.stop()

    def _counted_round(self) -> list[RoundTask]:
        iterations = self._limits.iterations or 1
        spent = self._spent()
        moves = 1 + min(COUNTED_ROUND, iterations // (ROUNDS * len(self.search_workers)))
        steps = 1 + 8 * moves // (1 + self._shared.problem.usual.size)
        exact = [partial(one.advance, steps, self.incumbent.cost) for one in (self.prover, self._suffix_search) if one]
        prices = [partial(self._prices.advance, 1 + moves // MOVES_PER_PRICE_STEP)] if self._prices else []
        return [*exact, *prices, *(partial(worker.advance, moves, spent) for worker in self.search_workers)]

    def _timed_round(self) -> list[RoundTask]:
        """The last worker lends its thread to the prices and to the prover for a part of each round."""
        now = self.watch.seconds
        length = min(max(min(now / 2, self._limits.seconds / ROUNDS), SHORTEST_ROUND), LONGEST_ROUND)
        end = min(now + length, self._deadline)
        price_share = self._price_share()
        self._price_credit = min(self._price_credit, 0) + (end - now) * price_share
        self._proof_credit = min(self._proof_credit, 0) + (end - now) * (1 - price_share) * self._proof_share()
        *others, last = range(len(self.search_workers))
        return [*(partial(self._search, number, end) for number in others), partial(self._prove_and_search, last, end)]

    def _price_share(self) -> float:
        if self._prices is None or self._prices.is_over:
            return 0
        if self._spent() > PRICES_TRIAL and not self._prices.is_catching_up(self.prover.bound):
            return 0
        return PRICES_SHARE if self._workers > 1 else PRICES_SHARE / 2

    def _proof_share(self) -> float:
        """A whole thread where a proof is in sight; else only enough to keep the bound rising."""
        size = len(self._shared.solution.sites)
        gap = 1 - self.prover.bound / max(self.incumbent.cost, 1e-9)
        if size <= 20 or (size <= 45 and gap < 0.3):
            return 1 if self._workers > 1 else 0.5
        return 0.1 if size <= 80 or len(self._shared.problem.crews) == 1 else 0.03

    def _prove_and_search(self, number: int, end: float) -> None:
        self._raise_prices(min(self.watch.seconds + self._price_credit, end))
        if compilation.is_over(KernelSet.PROOFS):
            self._prove(min(self.watch.seconds + self._proof_credit, end))
        self._search(number, end)

    def _raise_prices(self, end: float) -> None:
        began = self.watch.seconds
        while self._prices and not self._prices.is_over and self.watch.seconds < end:
            self._prices.advance(1)
        self._price_credit -= self.watch.seconds - began

    def _prove(self, end: float) -> None:
        known_cost = self.incumbent.cost
        suffixes = self._suffix_search
        began = self.watch.seconds
        suffix_end = began + SUFFIX_SHARE * (end - began)
        while suffixes and not suffixes.is_idle and self.watch.seconds < suffix_end:
            self._suffix_pacer.run(lambda steps: suffixes.advance(steps, known_cost), self._slice(suffix_end))
        while self.watch.seconds < end and not self.prover.is_over and not self._is_proven():
            self._proof_pacer.run(lambda steps: self.prover.advance(steps, known_cost), self._slice(end))
        self._proof_credit -= self.watch.seconds - began

    def _search(self, number: int, end: float) -> None:
        worker = self.search_workers[number]
        while self.watch.seconds < end and not self._is_proven():
            self._pacers[number].run(lambda moves: worker.advance(moves, self._spent()), self._slice(end))

    def _slice(self, end: float) -> float:
        return min(max(end - self.watch.seconds, SLICE_SECONDS / 10), SLICE_SECONDS)

    def _aim_suffix_search(self) -> None:
        problem, solution, _ = self._shared
        if not (problem.fast_paths.tour and self.incumbent.is_feasible):
            self._suffix_search = None
            return
        if self._suffix_search is None or self._suffix_search.problem is not problem:
            self._suffix_search = SuffixSearch(problem)
        self._suffix_search.follow(solution)

    def _open_prices(self) -> None:
        is_due = self._spent() >= PRICES_FROM or (self._limits.iterations is None and self.watch.seconds >= 1)
        if self._wants_prices and is_due and self.incumbent.is_feasible and compilation.is_over(KernelSet.PRICES):
            self._wants_prices = False
            core = core_of(self._instance.problem)
            plan = dispatch(core, self._timeline, self.incumbent.solution, only_needed=True)
            self._prices = LagrangianBound(problem_to_price(self._instance), plan)

    def _follow_prices(self) -> None:
        """The first worker's next run starts from the order that the prices favour, if that is good enough."""
        if self._prices and (priorities := self._prices.take_candidate()) is not None:
            problem = self._shared.problem
            solution = dispatch(problem, self._timeline, priorities, only_needed=self._uses_core)
            self.search_workers[0].propose(
                Candidate(problem, solution, evaluate(problem, solution, self._timeline).cost)
            )

    def _share_candidates(self) -> None:
        self._follow_prices()
        cost_before = self.incumbent.cost
        for exact in (self.prover, self._suffix_search):
            if exact and (priorities := exact.take_candidate()) is not None:
                self.incumbent.offer(priorities)
        candidate = min((worker.best for worker in self.search_workers), key=lambda candidate: candidate.cost)
        if candidate.cost < min(self._shared.cost, self.incumbent.evaluation.cost) * (1 - SAME_COST):
            self._shared = candidate
        is_affordable = self._offering_seconds <= OFFERING_SHARE * self.watch.seconds
        if is_affordable or self._limits.iterations is not None:
            self._offer_shared()
        if self.incumbent.cost < min(cost_before, self._shared.cost * (1 - SAME_COST)):
            self._shared = self._offered = self._from_incumbent(self._shared)
        for worker in self.search_workers:
            worker.suggest(self._shared)

    def _offer_shared(self) -> None:
        """Completes the workers' best solution to a whole plan. With thousands of sites that takes a while."""
        if self._offered is self._shared:
            return
        watch = Stopwatch()
        cost = self.incumbent.offer(self._shared.solution).cost
        # A plan of the core can leave a crew where the rest cannot be done. Workers then need the whole problem.
        if cost > self._shared.cost * (1 + SAME_COST) and self._uses_core:
            self._uses_core = False
            self._shared = self._from_incumbent()
        self._offered = self._shared
        self._offering_seconds += watch.seconds

    def _from_incumbent(self, like: Candidate | None = None) -> Candidate:
        """The part of the best plan that counts, as a start for the workers."""
        whole = self._instance.problem
        problem = like.problem if like else core_of(whole) if self._uses_core else whole
        solution = dispatch(problem, self._timeline, self.incumbent.solution, only_needed=self._uses_core)
        cost = evaluate(problem, solution, self._timeline).cost
        # Later repairs can open better ways, or open them sooner.
        if cost > self.incumbent.evaluation.cost * (1 + SAME_COST):
            solution = self.incumbent.solution.clone()
            cost = evaluate(problem, solution, self._timeline).cost
        return Candidate(problem, solution, cost)

    def _polish(self, pool: ThreadPoolExecutor) -> None:
        limits = self._limits
        incumbent = self.incumbent
        began = self.watch.seconds
        seconds = min(limits.seconds - began, limits.seconds / 4)
        if not incumbent.is_feasible or not len(incumbent.solution.sites) or seconds <= 0 or limits.iterations == 0:
            return

        def spent() -> float:
            return 1 if limits.stop() else min(1, (self.watch.seconds - began) / seconds)

        moves = None if limits.iterations is None else 1 + limits.iterations // 10
        job = partial(
            polish, self._instance.problem, incumbent.solution, incumbent.evaluation, most_moves=moves, spent=spent
        )
        for solution in list(pool.map(job, range(self._seed, self._seed + (2 if moves else self._workers)))):
            incumbent.offer(solution)
